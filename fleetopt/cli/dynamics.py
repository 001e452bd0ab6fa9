"""Commands about vibration."""

from typing import Annotated

from typer import Option

from fleetopt.cli.options import Design, File, Format, Shown, show
from fleetopt.problem.units import ACCELERATION, FREQUENCY, TIME
from fleetopt.verbs.dynamics import modes_table, spectra_table
from fleetopt.views.figures import figure
from fleetopt.views.table import Table


def modes(
    file: File,
    design: Design = None,
    scenario: Annotated[
        str | None,
        Option(metavar="NAME", help="Whose mass and stiffness. Default: the first earthquake's."),
    ] = None,
    count: Annotated[
        int | None, Option(metavar="N", help="Default: those that it uses, or 10.")
    ] = None,
    shown: Shown = Format.table,
) -> None:
    """List frequencies, periods and participation."""

    def readable(table: Table) -> Table:
        first = 3 + (len(table.columns) - 3) // 3  # the factors themselves say little to a reader
        rows = [
            (
                row[0],
                figure(row[1], FREQUENCY, 4),
                figure(row[2], TIME, 4),
                *(f"{share:.1%}" for share in row[first:]),
            )
            for row in table.rows
        ]
        return Table(table.columns[:3] + table.columns[first:], rows)

    show(modes_table(file, design, scenario, count), shown, readable)


def spectra(
    file: File,
    period: Annotated[list[float] | None, Option(metavar="SECONDS", help="Repeatable.")] = None,
    shown: Shown = Format.table,
) -> None:
    """List the ordinates of a problem's spectra."""

    def readable(table: Table) -> Table:
        return Table(
            table.columns,
            [(name, figure(t, TIME, 3), figure(a, ACCELERATION, 4)) for name, t, a in table.rows],
        )

    show(spectra_table(file, period), shown, readable)


COMMANDS = (modes, spectra)
