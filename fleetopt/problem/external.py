"""Reads a scenario's `solver`: the user's own code, which runs only by permission."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

from fleetopt.problem.duration import seconds_in
from fleetopt.problem.place import Place

if TYPE_CHECKING:
    from fleetopt.problem.attachments import Attachments
    from fleetopt.problem.document import Text
    from fleetopt.problem.schema import ScenarioEntry

REQUEST, ANSWER, LOG = "input.json", "output.json", "solver.log"
_OWN_ANALYSES = ("earthquake", "traffic", "stages", "mass", "sag")

_allowed = ContextVar("code_allowed", default=False)


@contextmanager
def allowing_code(allowed: bool = True) -> Iterator[None]:
    """Inside this, the solvers that a problem file or a store names may run. Trust them first."""
    token = _allowed.set(allowed or _allowed.get())
    try:
        yield
    finally:
        _allowed.reset(token)


@dataclass(frozen=True)
class Solver:
    command: tuple[str, ...]
    function: str  # as `module:name` or `file.py:name`, if there is no command
    files: tuple[tuple[str, str], ...]  # each one's path in the solver's folder, and its text
    timeout: float
    retries: int
    gradients: str  # exact, central or forward
    step: float
    allowed: bool
    place: Place

    def demand_permission(self) -> None:
        if not self.allowed:
            code = self.function or " ".join(self.command)
            raise self.place.error(
                f"this problem runs code of its own ({code}); if you trust it, give --allow-code"
            )


def read_solver(scenario: "ScenarioEntry", attachments: "Attachments") -> Solver | None:
    if (entry := scenario.solver) is None:
        return None
    for key in _OWN_ANALYSES:
        if getattr(scenario, key):
            raise entry.place.error(f"a solver does the whole analysis; leave out `{key}`")
    if scenario.analysis != "linear":
        raise entry.place.error("a solver does the whole analysis; leave out `analysis`")
    if bool(entry.command) == bool(entry.python):
        raise entry.place.error("give exactly one of `command` and `python`")
    names, function = list(entry.files), str(entry.python or "")
    if entry.python:
        source, _, name = function.rpartition(":")
        if not (re.fullmatch(r".+\.py|[\w.]+", source) and name.isidentifier()):
            raise entry.python.place.error("expected file.py:function or package.module:function")
        if source.endswith(".py"):
            names.append(type(entry.python)(source))
            names[-1].place = entry.python.place
            function = f"{_inside(names[-1])}:{name}"
    files: dict[str, str] = {}
    for given in names:
        path, (text, _) = _inside(given), attachments.read(given)
        if path in (REQUEST, ANSWER, LOG) or files.setdefault(path, text) != text:
            raise given.place.error(f"the name '{path}' is taken in the solver's folder")
    return Solver(
        command=tuple(map(str, entry.command or ())),
        function=function,
        files=tuple(files.items()),
        timeout=_seconds(entry.timeout) if entry.timeout else 3600.0,
        retries=entry.retries,
        gradients=entry.gradients,
        step=entry.step,
        allowed=_allowed.get(),
        place=entry.place,
    )


def _inside(name: str) -> str:
    """A file from outside the problem's folder goes in by its bare name."""
    path = PurePosixPath(name.replace("\\", "/"))
    outside = path.is_absolute() or ".." in path.parts or name.startswith("~") or ":" in name
    return path.name if outside else str(path)


def _seconds(text: "Text") -> float:
    try:
        seconds = float(text) if re.fullmatch(r"[0-9.]+", text) else seconds_in(text)
    except ValueError as error:
        raise text.place.error(str(error)) from None
    if not 0 < seconds <= 20 * 86400:
        raise text.place.error("must be above zero, and at most 20 days")
    return seconds
