"""Our SQP beside SLSQP and IPOPT, on the same functions and gradients."""

import contextlib
import warnings

import numpy as np
from scipy.optimize import minimize

from tests.support.formulas import solve
from tests.support.problems import functions_of
from tests.support.system import CONFIGS
from tests.validation.test_hock_schittkowski import PROBLEMS

STRUCTURES = {"ten-bar": 2295.5645, "ten-bar-fail-safe": 2971.751, "footbridge-seismic": 81213.4}


def peers():
    found = {
        "SLSQP": lambda *a, **k: minimize(
            *a, method="SLSQP", tol=1e-9, options={"maxiter": 500}, **k
        )
    }
    with contextlib.suppress(ImportError):
        from cyipopt import minimize_ipopt

        found["IPOPT"] = lambda *a, **k: minimize_ipopt(
            *a, tol=1e-7, options={"max_iter": 500, "print_level": 0, "sb": "yes"}, **k
        )
    return found


def by_peer(peer, functions, rows, equalities):
    """Scaled as ours is. Returns the objective, the violation and the designs evaluated."""
    space, seen = functions.space, set()
    rows = rows[np.isfinite(functions.values(space.start, rows).watched)]
    unit = max(abs(functions.values(space.start, rows).objective), 1.0)

    def values(y):
        seen.add(y.tobytes())
        return functions.values(y * space.scale, rows)

    def slopes(y):
        return functions.gradients(y * space.scale, rows)

    plain = len(rows) - 2 * equalities  # ours takes an equality as two rows
    constraints = [
        {
            "type": kind,
            "fun": lambda y, s=part: -values(y).watched[s],
            "jac": lambda y, s=part: -slopes(y).jacobian[s] * space.scale,
        }
        for kind, part in (("ineq", slice(0, plain)), ("eq", slice(plain, plain + equalities)))
        if part.stop > part.start
    ]
    with warnings.catch_warnings(action="ignore"):
        found = peer(
            lambda y: values(y).objective / unit,
            space.start / space.scale,
            jac=lambda y: slopes(y).objective * space.scale / unit,
            bounds=list(zip(space.lower / space.scale, space.upper / space.scale, strict=True)),
            constraints=constraints,
        )
    return values(found.x).objective, values(found.x).violation, len(seen)


def rows(options, scratch):
    cases = [
        (
            optimum,
            each,
            np.arange(len(each.all(each.space.start)) - 1),
            len(each.equal(*each.space.start)),
        )
        for optimum, each in PROBLEMS.values()
    ]
    for name, optimum in STRUCTURES.items():
        functions = functions_of((CONFIGS / f"{name}.yaml").read_text())
        cases.append((optimum, functions, np.arange(functions.constraints.first_row[-1]), 0))

    def solved(results):
        """Evaluations by problem, for those that end feasible at the best known optimum."""
        return {
            i: count
            for i, ((objective, violation, count), case) in enumerate(
                zip(results, cases, strict=True)
            )
            if violation <= 1e-6 and objective - case[0] <= 1e-5 * max(abs(case[0]), 1)
        }

    ours = solved(
        [(s.objective, s.violation, s.evaluations) for s in (solve(case[1]) for case in cases)]
    )
    for name, peer in peers().items():
        theirs = solved([by_peer(peer, *case[1:]) for case in cases])
        mine, other = (
            sum(counts[i] for i in ours.keys() & theirs.keys()) for counts in (ours, theirs)
        )
        yield (
            f"{len(cases)} test problems",
            f"{len(ours)} solved; {mine} evaluations on those that both solve",
            f"{name}: {len(theirs)} solved; {other} evaluations",
            f"{mine / other:.2f} of its evaluations",
        )
