"""The runs in a folder. Only a name that is found by listing it is ever opened."""

from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from fleetopt.errors import FleetoptError, InputError
from fleetopt.problem.place import suggestion
from fleetopt.queries.snapshot import Run
from fleetopt.store.files import Folder
from fleetopt.store.reader import Reader
from fleetopt.store.remote import open_files
from fleetopt.store.root import KEY
from fleetopt.views.figures import MEASURES, figure
from fleetopt.views.page.content import RunContent

DEEPEST = 2
MOST_KEPT = 4  # runs whose last analysis stays in memory


class RunFolder:
    def __init__(self, location: str | Path) -> None:
        self.files = open_files(location)
        self.location = self.files.location
        if isinstance(self.files, Folder) and not self.files.path.is_dir():
            raise InputError(f"{self.location}: there is no such folder")
        self._known = list(self._stores("", DEEPEST))
        self._contents: dict[str, RunContent] = {}

    def _stores(self, inside: str, depth: int) -> Iterator[str]:
        try:
            names = self.files.names(inside)
        except FleetoptError:
            if not inside:
                raise
            return
        if KEY in names and self.files.read(f"{inside}/{KEY}".lstrip("/")):
            yield inside or "."
        elif depth:
            for name in (name for name in names if not name.startswith(".")):
                yield from self._stores(f"{inside}/{name}".lstrip("/"), depth - 1)

    def reader(self, name: str) -> Reader:
        if name not in self._known:
            self._known = list(self._stores("", DEEPEST))
        if name not in self._known:
            raise InputError(f"unknown run '{name}'{suggestion(name, self._known)}")
        return Reader(self.location if name == "." else f"{self.location}/{name}")

    def listing(self) -> list[dict[str, str]]:
        self._known = list(self._stores("", DEEPEST))
        return [self._entry(name) for name in self._known]

    def _entry(self, name: str) -> dict[str, str]:
        entry = dict.fromkeys(("link", "iterations", "objective", "violation"), "") | {
            "store": name
        }
        try:
            reader = self.reader(name)
        except FleetoptError as error:
            state = "skipped" if isinstance(error, InputError) else "unreadable"  # a sweep, say
            return entry | {"name": str(error), "state": state}
        record = reader.record
        if record.objective is not None:
            entry["iterations"] = str(record.committed - 1)
            entry["objective"] = figure(record.objective, MEASURES[record.measure], 6)
            entry["violation"] = f"{record.max_violation:.2g}"
        link = f"run?name={quote(name, errors='surrogateescape')}"
        return entry | {"name": record.name, "state": reader.state, "link": link}

    def content(self, name: str, reader: Reader) -> RunContent:
        kept = self._contents.pop(name, None)
        before = kept.run.reader if kept else None
        if not (kept and before and (before.record, before.state) == (reader.record, reader.state)):
            same = (
                before
                and before.state == "running"
                and before.record.problem == reader.record.problem
            )
            kept = RunContent(Run(reader, kept.run.inspection if kept and same else None))
        self._contents = dict(list(self._contents.items())[1 - MOST_KEPT :]) | {name: kept}
        return kept
