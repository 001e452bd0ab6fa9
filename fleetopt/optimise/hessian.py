"""The quasi-Newton model of the Lagrangian's curvature, in scaled variables."""

import numpy as np

from fleetopt.arrays import Floats

FIRST = 1e-4
FLOOR = 1e-8
FORGETTING = 0.7


def first_hessian(count: int) -> Floats:
    return FIRST * np.eye(count)


def updated(hessian: Floats, step: Floats, change: Floats) -> Floats:
    """Powell's damped BFGS update, for a `change` of the Lagrangian's gradient over `step`.

    Structures have many almost flat directions, and BFGS unlearns too much curvature only
    one direction at a time. So a step that finds less than expected softens them all.
    """
    pushed = hessian @ step
    expected, found = step @ pushed, step @ change
    if not (expected > 0 and np.isfinite(change).all()):
        return hessian
    if found > expected and np.count_nonzero(hessian) == len(step):
        hessian = _sized(hessian, step, change)
        pushed = hessian @ step
        expected = step @ pushed
    if found < expected:
        softer = max(float(found / expected), FORGETTING)
        hessian, pushed, expected = softer * hessian, softer * pushed, softer * expected
    if found < 0.2 * expected:
        share = 0.8 * expected / (expected - found)
        change = share * change + (1 - share) * pushed
    hessian = (
        hessian + np.outer(change, change) / (step @ change) - np.outer(pushed, pushed) / expected
    )
    return hessian + (FLOOR + 1e-13 * hessian.diagonal().max()) * np.eye(len(step))


def _sized(first: Floats, step: Floats, change: Floats) -> Floats:
    """The first step shows roughly each variable's own curvature, if that variable has moved.

    Without this, BFGS would have to overshoot once in every direction.
    """
    own = change * step / (step**2 + 0.1 * np.mean(step**2))
    return np.diag(np.maximum(own, first.diagonal()))
