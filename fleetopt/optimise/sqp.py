"""Trust-region SQP with an ℓ∞ penalty, over screened constraints."""

from dataclasses import dataclass, replace

import numpy as np

from fleetopt.arrays import Floats, Indices
from fleetopt.optimise.functions import NO_ROWS, Functions
from fleetopt.optimise.hessian import first_hessian, updated
from fleetopt.optimise.search import LARGEST_PENALTY, Accepted, Search
from fleetopt.optimise.state import CONVERGED, INFEASIBLE, RUNNING, STALLED, State, Tolerances
from fleetopt.optimise.subproblem import Duals, Linearisation
from fleetopt.optimise.verdict import conflict, is_optimal

FIRST_RADIUS = 0.3
FIRST_PENALTY = 10.0
MEMORY = 9  # merits that a step is measured against
PATIENCE = 60  # iterations without progress before a run has stalled


@dataclass(frozen=True)
class SqpState(State):
    rows: Indices  # those differentiated at `design`
    bound_multipliers: Floats
    hessian: Floats  # scaled, like the radius and the penalty
    radius: float
    penalty: float
    recent: Floats  # (iterations, 2): objective and violation
    best_design: Floats  # the lowest feasible design so far, or the least infeasible
    best: Floats  # its objective and violation
    idle: int  # iterations since `best` improved


class Sqp:
    state = SqpState

    def start(self, functions: Functions, tolerances: Tolerances) -> SqpState:
        return _fresh(functions, functions.space.start, tolerances)

    def step(self, state: SqpState, functions: Functions, tolerances: Tolerances) -> SqpState:
        here = Linearisation.at(functions, state.design, state.objective, state.rows)
        duals = Duals(state.active, state.multipliers / here.unit, state.bound_multipliers)
        state = replace(state, iteration=state.iteration + 1)
        # Steps that wander without progress must each improve on the last.
        recent = state.recent if state.idle < PATIENCE // 3 else state.recent[-1:]
        # A search may fail through a bad Hessian alone, so a second one starts afresh.
        attempts = ((state.hessian, state.radius), (first_hessian(len(here.size)), FIRST_RADIUS))
        for hessian, radius in attempts if state.idle < PATIENCE else ():
            search = Search(
                functions,
                here,
                hessian,
                radius,
                state.penalty,
                duals,
                recent,
                tolerances.violation,
            )
            accepted = search.run()
            state = replace(state, evaluations=state.evaluations + search.evaluations)
            if accepted:
                return _judged(_advanced(state, search, accepted, tolerances), accepted, tolerances)
            here, duals = search.here, search.duals
        return _ended(state, here, functions, tolerances)


def _fresh(functions: Functions, design: Floats, tolerances: Tolerances) -> SqpState:
    found = functions.values(design, NO_ROWS)
    duals = Duals(NO_ROWS, np.zeros(0), np.zeros(len(design) + 1))
    gap = Linearisation.at(functions, design, found.objective, found.rows).gap(duals)
    return SqpState(
        iteration=0,
        outcome=CONVERGED if is_optimal(found.violation, gap, tolerances) else RUNNING,
        design=design,
        objective=found.objective,
        violation=found.violation,
        optimality=gap,
        active=duals.rows,
        multipliers=duals.weights,
        evaluations=1,
        rows=found.rows,
        bound_multipliers=duals.bounds,
        hessian=first_hessian(len(design)),
        radius=FIRST_RADIUS,
        penalty=FIRST_PENALTY,
        recent=np.array([[found.objective, found.violation]]),
        best_design=design,
        best=np.array([found.objective, found.violation]),
        idle=0,
    )


def _advanced(
    state: SqpState, search: Search, accepted: Accepted, tolerances: Tolerances
) -> SqpState:
    here, there, found, step = search.here, accepted.there, accepted.values, accepted.step
    stretch, shrink = there.size / here.size, here.unit / there.unit
    duals = replace(step.duals, weights=step.duals.weights * shrink)
    change = there.lagrangian(duals) / (stretch * shrink) - here.lagrangian(step.duals)
    hessian = updated(search.hessian, step.change, change, accepted.quality >= 0.7)

    penalty = search.penalty * shrink
    if step.violation > 0.1 * tolerances.violation:
        penalty *= 2
    else:  # a penalty far above the multipliers only shortens steps
        penalty = max(2 * duals.on(there.rows)[~there.exact].sum(), penalty / 2, 1e-3)

    now = np.array([found.objective, found.violation])
    state = replace(
        state,
        design=there.design,
        objective=found.objective,
        violation=found.violation,
        optimality=there.gap(duals),
        active=duals.rows,
        multipliers=duals.weights * there.unit,
        rows=there.rows,
        bound_multipliers=duals.bounds,
        hessian=hessian * (shrink * np.outer(stretch, stretch)),
        radius=search.radius,
        penalty=min(float(penalty), LARGEST_PENALTY),
        recent=np.vstack([state.recent[1 - MEMORY :], now]),
    )
    return _remembered(state, there.unit, tolerances)


def _remembered(state: SqpState, unit: float, tolerances: Tolerances) -> SqpState:
    """Keeps the best design, and counts the iterations that brought nothing."""
    objective, violation = state.best
    if violation > tolerances.violation:
        better = state.violation < violation * (1 - 1e-6)
    else:
        better = (
            state.violation <= tolerances.violation and state.objective < objective - 1e-12 * unit
        )
    if better:
        return replace(state, best_design=state.design, best=state.recent[-1], idle=0)
    # Steps along curved limits are rarely feasible, yet they are progress while the merit falls.
    merits = state.recent @ [1 / unit, state.penalty]
    falling = merits[-1] < merits[:-1].min() - 1e-9
    return replace(state, idle=max(state.idle - 1, 0) if falling else state.idle + 1)


def _judged(state: SqpState, accepted: Accepted, tolerances: Tolerances) -> SqpState:
    if is_optimal(state.violation, state.optimality, tolerances):
        return replace(state, outcome=CONVERGED)
    lately = state.recent[-4:, 1]
    level = len(lately) == 4 and lately.min() > 0.99 * lately.max()
    never_feasible = state.best[1] > tolerances.violation
    if (
        level
        and never_feasible
        and (rows := conflict(accepted.there, state.violation, stuck=False))
    ):
        return replace(state, outcome=INFEASIBLE, active=rows.rows, multipliers=rows.weights)
    return state


def _ended(
    state: SqpState, here: Linearisation, functions: Functions, tolerances: Tolerances
) -> SqpState:
    """No step helps. Reports the best feasible design, if any, and says what it is."""
    worse = state.violation > tolerances.violation or state.objective > state.best[0]
    if worse and state.best[1] <= tolerances.violation:
        back = _fresh(functions, state.best_design, tolerances)
        state = replace(back, iteration=state.iteration, evaluations=state.evaluations + 1)
        here = Linearisation.at(functions, state.design, state.objective, state.rows)
    if state.violation > tolerances.violation:
        if rows := conflict(here, state.violation, stuck=True):
            return replace(state, outcome=INFEASIBLE, active=rows.rows, multipliers=rows.weights)
    elif duals := here.best_duals():
        weights = duals.weights * here.unit
        state = replace(state, optimality=here.gap(duals), active=duals.rows, multipliers=weights)
    optimal = is_optimal(state.violation, state.optimality, tolerances)
    return replace(state, outcome=CONVERGED if optimal else STALLED)
