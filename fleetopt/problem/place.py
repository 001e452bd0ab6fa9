"""Where in a file something stands, and how mistakes there are reported."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches

from fleetopt.errors import InputError

MOST_MISTAKES_SHOWN = 25


@dataclass(frozen=True)
class Place:
    file: str
    line: int
    keys: tuple[str | int, ...] = ()

    def say(self, message: str) -> str:
        path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in self.keys)
        key = f" {path.removeprefix('.')}:" if path else ""
        return f"{self.file}:{self.line}:{key} {message}"

    def error(self, message: str) -> InputError:
        return InputError(self.say(message))


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the likely intention, or the choices."""
    by_case = {choice.lower(): choice for choice in known}
    if near := get_close_matches(name.lower(), by_case, n=3):
        return "; did you mean " + " or ".join(f"'{by_case[choice]}'" for choice in near) + "?"
    if 0 < len(by_case) <= 16:
        return "; the choices are " + ", ".join(by_case.values())
    return ""


class Mistakes:
    """Collects errors, so that one reading of a file reports many."""

    def __init__(self) -> None:
        self.messages: dict[str, None] = {}

    def add(self, error: InputError) -> None:
        self.messages[str(error)] = None

    @contextmanager
    def noted(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error)

    def raise_any(self) -> None:
        shown = list(self.messages)[:MOST_MISTAKES_SHOWN]
        if hidden := len(self.messages) - len(shown):
            shown.append(f"and {hidden} more")
        if shown:
            raise InputError("\n".join(shown))
