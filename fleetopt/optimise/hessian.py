"""The quasi-Newton model of the Lagrangian's curvature, in scaled variables."""

import numpy as np

from fleetopt.arrays import Floats

FIRST = 1e-4
FLOOR = 1e-8
FORGETTING = 0.7


def first_hessian(count: int) -> Floats:
    return FIRST * np.eye(count)


def updated(hessian: Floats, step: Floats, change: Floats, went_well: bool) -> Floats:
    """Powell's damped BFGS update, for a `change` of the Lagrangian's gradient over `step`.

    Structures have many almost flat directions, and BFGS unlearns too much curvature only
    one direction at a time. So a good step that finds less than expected softens them all.
    """
    pushed = hessian @ step
    expected, found = step @ pushed, step @ change
    if not (expected > 0 and np.isfinite(change).all()):
        return hessian
    if went_well and found < expected:
        softer = max(float(found / expected), FORGETTING)
        hessian, pushed, expected = softer * hessian, softer * pushed, softer * expected
    if found < 0.2 * expected:
        share = 0.8 * expected / (expected - found)
        change = share * change + (1 - share) * pushed
    hessian = (
        hessian + np.outer(change, change) / (step @ change) - np.outer(pushed, pushed) / expected
    )
    return hessian + (FLOOR + 1e-13 * hessian.diagonal().max()) * np.eye(len(step))
