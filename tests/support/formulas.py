"""Small problems written as formulas, behind the interface that the optimisers use."""

import numpy as np

from fleetopt.errors import Unanalysable
from fleetopt.optimise.functions import Gradients, Space, Values
from fleetopt.optimise.methods import METHODS
from fleetopt.optimise.state import RUNNING, Tolerances


class Formulas:
    """Minimise `objective(*x)` with each of `at_least(*x)` >= 0 and each of `equal(*x)` = 0."""

    def __init__(self, objective, start, at_least=None, equal=None, lower=-np.inf, upper=np.inf):
        self.objective = objective
        self.at_least = at_least or (lambda *x: [])
        self.equal = equal or (lambda *x: [])
        lower, upper = (np.broadcast_to(np.asarray(b, float), len(start)) for b in (lower, upper))
        start = np.clip(np.asarray(start, float), lower, upper)
        scale = np.minimum(np.maximum(np.abs(start), 1.0), upper - lower)
        self.space = Space(start, lower, upper, scale, objective_floor=1.0)
        self.calls = 0

    def all(self, x):
        with np.errstate(all="ignore"):
            equal = np.array(self.equal(*x))
            return np.concatenate(
                [[self.objective(*x)], -np.array(self.at_least(*x)), equal, -equal]
            )

    def values(self, design, watch):
        self.calls += 1
        found = self.all(design)
        if not np.isfinite(found).all():
            raise Unanalysable("no value")
        g = found[1:]
        return Values(float(found[0]), float(g.max(initial=0.0)), np.arange(len(g)), g, g[watch])

    def gradients(self, design, rows):
        slopes = np.array(
            [self.all(design + 1e-30j * e).imag / 1e-30 for e in np.eye(len(design))]
        ).T
        return Gradients(
            slopes[0], self.all(design)[1:][rows], slopes[1:][rows], np.zeros(len(rows), bool)
        )


class Misleading(Formulas):
    """The objective's gradient is wrong."""

    def gradients(self, design, rows):
        found = super().gradients(design, rows)
        found.objective[:] = 1.0
        return found


def convex(seed, most=12):
    """The point of eight balls that is nearest to a target, and SLSQP's optimum for it."""
    from scipy.optimize import minimize  # slow to load, and a benchmark times this module

    random = np.random.default_rng(seed)
    count = int(random.integers(2, most))
    target, centres = 3 * random.normal(size=count), random.normal(size=(8, count))
    radii = (centres**2).sum(axis=1) + random.uniform(0.1, 2, 8)

    def objective(*x):
        return ((np.array(x) - target) ** 2).sum()

    def inside(*x):
        return radii - ((np.array(x) - centres) ** 2).sum(axis=1)

    peer = minimize(
        lambda x: objective(*x),
        np.zeros(count),
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda x: inside(*x)},
        tol=1e-10,
    )
    return Formulas(objective, 20 * random.normal(size=count), inside), peer.fun


def solve(functions, method="sqp", most=500, **tolerances):
    method, tolerances = METHODS[method], Tolerances(**tolerances)
    state = method.start(functions, tolerances)
    while state.outcome == RUNNING and state.iteration < most:
        state = method.step(state, functions, tolerances)
    return state
