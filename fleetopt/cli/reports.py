"""Commands that query, draw and export a run."""

from collections.abc import Callable

COMMANDS: tuple[Callable[..., None], ...] = ()
