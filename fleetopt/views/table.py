"""Rows of plain values, as CSV, JSON, a data frame or aligned text."""

import csv
import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"[=+\-@\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def as_text(cell: Any) -> Any:
    """A spreadsheet would run a name such as =SUM(A1); a leading apostrophe keeps it text."""
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def printable(text: str) -> str:
    """Control characters in a user's names must not reach the terminal."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


@dataclass(frozen=True)
class Table:
    columns: tuple[str, ...]
    rows: Sequence[Sequence[Any]]

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(list(self.rows), columns=list(self.columns))

    def write_csv(self, stream: TextIO) -> None:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(self.columns)
        writer.writerows([as_text(cell) for cell in row] for row in self.rows)

    def write_json(self, stream: TextIO) -> None:
        def valid(cell: Any) -> Any:
            return None if isinstance(cell, float) and not math.isfinite(cell) else cell

        lines = (
            json.dumps(dict(zip(self.columns, map(valid, row), strict=True))) for row in self.rows
        )
        stream.write("[\n" + ",\n".join(lines) + "\n]\n")

    def text(self, indent: str = "") -> str:
        """Columns of numbers go to the right, and others to the left."""
        cells = [self.columns, *([printable(str(cell)) for cell in row] for row in self.rows)]
        columns = list(zip(*cells, strict=True))
        widths = [max(map(len, column)) for column in columns]
        numeric = [
            all(re.match(r"[-+]?\d[\d,.]*($|[e %])|$", cell) for cell in column[1:])
            and not re.match(r"\d+\. ", column[-1])
            for column in columns
        ]
        return "\n".join(
            indent
            + "  ".join(
                cell.rjust(width) if right else cell.ljust(width)
                for cell, width, right in zip(row, widths, numeric, strict=True)
            ).rstrip()
            for row in cells
        )
