"""The layout of a sweep's store, and its reader. docs/studies.md describes it for users.

Every point has its row from the outset, since points finish in any order. A row counts once its
`state` is no longer pending, and that is written last.
"""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from fleetopt.errors import FleetoptError, InputError
from fleetopt.store import layout
from fleetopt.store.describing import open_array
from fleetopt.store.outcome import PENDING
from fleetopt.store.remote import open_files
from fleetopt.store.root import KEY, Damaged, checksum_of, is_vacant

FORMAT = 1
FORMAT_KEY = "fleetopt_sweep_format"
CHECKSUMS = "integrity/checksums"
# Arrays with one value for each point, and their types.
NARROW = {
    "objective": "float64",
    "max_violation": "float64",
    "iterations": "int64",
    "message": "str",
}
# Arrays with a row for each point, and what labels the row. New labels join at the end.
WIDE = {"design": "variable", "response_min": "response", "response_max": "response"}
PIECES = (*NARROW, *WIDE)


def row_checksum(values: Any) -> int:
    """Gaps do not count, so a row's sum stays the same when later points add labels."""
    values = np.atleast_1d(values)
    return layout.checksum(values[~np.isnan(values)] if values.dtype.kind == "f" else values)


class SweepReader:
    """A sweep as it stood when this was made: live, killed or finished."""

    def __init__(self, location: str | Path) -> None:
        self.files = open_files(location)
        self.location = self.files.location
        self._read_root()
        self.states: list[str] = self.array("state").tolist()
        self._read_root()  # it may have gained labels for the latest of those points
        if "" in self.states:
            raise self._damaged("state")
        self.pending = [i for i, state in enumerate(self.states) if state == PENDING]

    def array(self, name: str) -> Any:
        try:
            return open_array(self.files.zarr_store(), name, self.nodes[name])[...]
        except (ValueError, RuntimeError) as error:  # from a codec
            raise self._damaged(name) from error
        except Exception as error:
            raise FleetoptError(f"{self.location}: cannot read '{name}': {error}") from error

    def labels(self, name: str) -> Any:
        """An array that does not depend on which points have finished."""
        values = self.array(name)
        if layout.checksum(values) != self.attributes["label_checksums"][name]:
            raise self._damaged(name)
        return values

    def results(self, name: str) -> Any:
        """One of `PIECES`, blank at pending points."""
        values, piece = self.array(name), PIECES.index(name)
        for i, state in enumerate(self.states):
            if state != PENDING and row_checksum(values[i : i + 1]) != self.checksums[i, piece]:
                raise self._damaged(name)
        values[self.pending] = layout.Series(NARROW.get(name, "float64")).fill
        return values

    @cached_property
    def checksums(self) -> Any:
        return self.array(CHECKSUMS)

    def _read_root(self) -> None:
        data = self.files.read(KEY)
        if data is None and is_vacant(self.files):
            raise InputError(f"{self.location}: there is no store here")
        try:
            document = json.loads(data or b"")
            attributes = document["attributes"]
            version, stated = attributes[FORMAT_KEY], attributes.pop("checksum", None)
            self.nodes: dict[str, Any] = document["consolidated_metadata"]["metadata"]
        except (ValueError, KeyError, TypeError, AttributeError):
            if "checksums" in self.files.names("integrity"):
                raise Damaged(
                    f"{self.location}: {KEY} is missing or damaged; "
                    "if the sweep was killed as it began, delete the store and begin again"
                ) from None
            raise InputError(f"{self.location}: this is not the store of a sweep") from None
        if version != FORMAT:
            raise InputError(
                f"{self.location}: the sweep has format {version}, and this fleetopt reads "
                f"format {FORMAT}; upgrade fleetopt"
            )
        if stated != checksum_of(document):
            raise self._damaged(KEY)
        self.attributes: dict[str, Any] = attributes

    def _damaged(self, name: str) -> Damaged:
        return Damaged(f"{self.location}: '{name}' is missing or damaged")
