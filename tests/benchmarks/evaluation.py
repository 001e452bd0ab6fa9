"""One evaluation of every model and constraint, and its gradients, on one core."""

import itertools

from fleetopt.optimise.functions import NO_ROWS
from tests.benchmarks.measuring import ratio, spread, timed
from tests.benchmarks.scripted import seconds_for_every_loss
from tests.support.problems import functions_of
from tests.support.system import CONFIGS


def costs(name, repeats):
    """Seconds for the values and for the screened rows' gradients, each time at a new design."""
    functions, values, gradients = functions_of((CONFIGS / f"{name}.yaml").read_text()), [], []
    for nudge in itertools.islice(itertools.count(1), repeats + 1):
        design, found = functions.space.start * (1 + 1e-9 * nudge), []
        values += timed(lambda d=design, f=found: f.append(functions.values(d, NO_ROWS)), 1)
        gradients += timed(lambda d=design, f=found: functions.gradients(d, f[0].rows), 1)
    return values[1:], gradients[1:]  # the first call also compiles the model


def rows(options, scratch):
    for name, nonlinear in (("queensferry", False), ("queensferry-nonlinear", True)):
        ours, _ = costs(name, 3 * options.repeats)
        file = CONFIGS / f"{name}.yaml"
        solves, theirs = zip(
            *(seconds_for_every_loss(file, nonlinear) for _ in range(options.repeats)), strict=True
        )
        yield (
            f"one evaluation of `{name}`",
            spread(ours),
            f"OpenSees: {spread(theirs)}; solves alone: {spread(solves)}",
            f"{ratio(theirs, ours):.3g}× faster; {ratio(solves, ours):.3g}×",
        )
    values, gradients = costs("negrao", 3 * options.repeats)
    yield (
        "seismic gradients of `negrao`",
        spread(gradients),
        f"its analysis: {spread(values)}",
        f"{ratio(gradients, values):.2g}×",
    )
