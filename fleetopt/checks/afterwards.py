"""Warnings about a converged design: limits exceeded between nodes, and mass left unshaken."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fleetopt.analysis.capture import seismic_warnings
from fleetopt.arrays import Floats
from fleetopt.checks.gathering import Gathering, Spread
from fleetopt.checks.inspection import Inspection
from fleetopt.optimise.functions import NO_ROWS

WORTH_A_WARNING = 1e-3


def final_warnings(
    inspection: Inspection, design: Floats, share: Callable[[Inspection], Spread]
) -> list[str]:
    problem = inspection.problem
    beams = {beam.name for beam in problem.structure.beams}
    solved = {scenario.name for scenario in problem.scenarios if scenario.solver}
    limits = tuple(  # a solver answers only at the stations that it was written for
        replace(limit, between_nodes=True, scenarios=own)
        if own and beams.intersection(limit.of.members) and limit.quantity not in ("rx", "ry", "rz")
        else limit
        for limit in problem.limits
        for own in [tuple(name for name in limit.scenarios if name not in solved)]
    )
    seismic = list(seismic_warnings(inspection.system(design)))
    if limits == problem.limits:
        return seismic
    finer = Inspection(replace(problem, limits=limits), inspection.sizes)
    found = Gathering(finer, share(finer)).values(design, NO_ROWS)
    constraints, warnings = finer.constraints, {}
    for i in np.argsort(-found.values)[: np.count_nonzero(found.values > WORTH_A_WARNING)]:
        source = constraints.source(found.rows[i])
        if source.rule < 0 and source.limit not in warnings:
            warnings[source.limit] = limits[source.limit].place.say(
                f"holds at the nodes, but is exceeded by {found.values[i]:.1%} between them: "
                f"{constraints.label(found.rows[i])}. Add `between_nodes: true` to impose it there"
            )
    return [*warnings.values(), *seismic]
