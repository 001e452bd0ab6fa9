"""Each optimiser on the same problems, in one process, against the SQP."""

from tests.support.formulas import solve
from tests.support.problems import functions_of, small_bridge
from tests.support.system import CONFIGS
from tests.support.transmission_tower import transmission_tower


def rows(options, scratch):
    shipped = ("ten-bar", "ten-bar-fail-safe")
    problems = {name: (CONFIGS / f"{name}.yaml").read_text() for name in shipped}
    problems |= {"25-bar tower": transmission_tower(), "12-stay bridge": small_bridge()}
    for name, spec in problems.items():
        peer = solve(functions_of(spec))
        for method in ("slp", "minimax", "penalty"):
            state = solve(functions_of(spec), method)
            ratio = f"{state.evaluations / peer.evaluations:.1f} times its evaluations"
            yield f"{name}, {method}", _told(state), f"sqp: {_told(peer)}", ratio


def _told(state):
    work = f"{state.iteration} iterations, {state.evaluations} evaluations"
    return f"{state.outcome} at {state.objective:.7g}, {work}"
