"""The analysis for each kind of scenario, and how its models are cut into batches."""

import math
from dataclasses import dataclass

import numpy as np

from fleetopt.analysis.loss import Loss
from fleetopt.analysis.static import Static
from fleetopt.analysis.system import Analysis, System
from fleetopt.arrays import Indices
from fleetopt.errors import Unanalysable
from fleetopt.problem.definition import Problem

ANALYSES: dict[str, type[Analysis]] = {"static": Static, "loss": Loss}

# A damaged model takes far less time than a Dask round trip, so a task holds many.
MODELS_PER_BATCH = 72


@dataclass(frozen=True)
class Part:
    """A run of one scenario's models."""

    scenario: int
    models: range

    def analyse(self, system: System, stations: Indices) -> Analysis:
        scenario = system.model.problem.scenarios[self.scenario]
        analysis = ANALYSES[scenario.kind](system, self.scenario, self.models, stations)
        if not np.isfinite(analysis.responses).all():
            raise Unanalysable(f"a response in scenario '{scenario.name}' is not finite")
        analysis.responses[analysis.absent()] = np.nan
        return analysis


def batches(problem: Problem) -> list[tuple[Part, ...]]:
    """The intact models, then the damaged ones. The number of workers has no say in this."""
    intact, damaged = [], []
    for number, scenario in enumerate(problem.scenarios):
        count = len(scenario.models)
        if scenario.kind == "static":
            intact.append(Part(number, range(count)))
        else:
            size = math.ceil(count / math.ceil(count / MODELS_PER_BATCH))
            damaged += [(Part(number, range(count)[i : i + size]),) for i in range(0, count, size)]
    return [tuple(intact), *damaged] if intact else list(damaged)
