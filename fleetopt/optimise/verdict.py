"""When a run may call itself converged or infeasible. Every method answers to these tests."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fleetopt.errors import Unanalysable
from fleetopt.optimise.functions import Functions
from fleetopt.optimise.state import Tolerances
from fleetopt.optimise.subproblem import Duals, Linearisation

PROBES = (3e-5, 3e-4, 3e-3) * 12  # how far each goes, in each variable's size


def is_optimal(violation: float, gap: float, tolerances: Tolerances) -> bool:
    return violation <= tolerances.violation and gap <= tolerances.optimality


def conflict(here: Linearisation, violation: float, stuck: bool) -> Duals | None:
    """The rows that together keep the violation where it is, if no step can lower it.

    Unless the search is `stuck` anyway, a far longer step must not help much either.
    """
    near = here.least_violation(1.0)
    if near is None or near[0] < 0.99 * violation:
        return None
    far = near if stuck else here.least_violation(100.0)
    return near[1] if far and far[0] >= 0.5 * violation else None


def gap_across_kinks(
    here: Linearisation, functions: Functions, tolerances: Tolerances
) -> tuple[float, Duals] | None:
    """The least gap and its multipliers, allowing for kinks, as where two frequencies meet.

    One gradient then promises a descent that is not there. So the rows are differentiated again
    a little way along that descent, and those cutting planes are added, until it is gone.
    """
    owners, planes = here.rows, replace(here, rows=np.arange(len(here.rows)))
    best: tuple[float, Duals] | None = None
    for probe in PROBES:
        if (step := planes.steepest()) is None:
            break
        rows, row = np.unique(owners[step.duals.rows], return_inverse=True)
        best = (
            planes.gap(step.duals),
            Duals(
                rows,
                np.bincount(row, step.duals.weights, len(rows)).astype(float),
                step.duals.bounds,
            ),
        )
        if best[0] <= tolerances.optimality or not len(rows):
            break
        change, there = probe * step.change, None
        with suppress(Unanalysable):
            there = functions.gradients(
                functions.space.moved(here.design, change * here.size), rows
            )
        if there is None:
            break
        slopes = there.jacobian * here.size
        # A plane's distance from the row's true value counts against it, on either side.
        actual = here.values[np.searchsorted(here.rows, rows)]
        values = actual - np.abs(there.values - slopes @ change - actual)
        owners = np.concatenate([owners, rows])
        planes = replace(
            planes,
            rows=np.arange(len(owners)),
            values=np.concatenate([planes.values, values]),
            jacobian=np.vstack([planes.jacobian, slopes]),
            exact=np.concatenate([planes.exact, np.zeros(len(rows), dtype=bool)]),
        )
    return best
