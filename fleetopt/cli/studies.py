"""Commands that work over many runs."""

from collections.abc import Callable

COMMANDS: tuple[Callable[..., None], ...] = ()
