"""When a run may call itself converged or infeasible. Every method answers to these tests."""

from fleetopt.optimise.state import Tolerances
from fleetopt.optimise.subproblem import Duals, Linearisation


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
