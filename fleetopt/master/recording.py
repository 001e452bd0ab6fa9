"""Turns a problem and an optimiser's states into what the store holds."""

import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fleetopt.checks.inspection import Inspection
from fleetopt.discrete.account import account_of, warnings_of
from fleetopt.discrete.layouts import UNLABELLED, Layouts
from fleetopt.optimise.state import RUNNING, State
from fleetopt.problem.definition import Variable
from fleetopt.store import layout
from fleetopt.store.root import Record
from fleetopt.store.writer import Writer
from fleetopt.version import __version__


def record_of(inspection: Inspection, responses: str) -> Record:
    problem = inspection.problem
    return Record(
        name=problem.name,
        problem_file=Path(problem.file).name,
        problem=problem.text,
        attachments=dict(problem.attachments),
        measure=inspection.measure.name,
        variables=len(problem.variables),
        constraints=inspection.constraints.count(),
        responses=responses,
        fleetopt_version=__version__,
        limit_sizes={str(limit): size for limit, size in inspection.sizes.items()},
    )


def unit_of(variable: Variable) -> str:
    return variable.dimension.si if variable.dimension else ""


def labels_of(inspection: Inspection) -> dict[str, Sequence[str]]:
    problem, constraints = inspection.problem, inspection.constraints
    stations = constraints.stations
    return {
        "variable": [variable.name for variable in problem.variables],
        "unit": [unit_of(variable) for variable in problem.variables],
        "model": constraints.models,
        "station": [stations.label(i) for i in range(len(stations))],
        "item": [stations.item(i) for i in range(len(stations))],
        "quantity": [station.quantity for station in stations.all],
        "limit": [
            f"{i}. {limit.label} (line {limit.place.line})"
            for i, limit in enumerate(problem.limits, 1)
        ],
        "rule": [rule.label for rule in problem.rules] + [UNLABELLED] * bool(problem.buildable),
    }


class Recorder:
    def __init__(self, layouts: Layouts, writer: Writer) -> None:
        self.layouts, self.writer = layouts, writer
        self._since, self._storing = time.perf_counter(), 0.0

    def commit(self, state: State, warnings: Sequence[str]) -> None:
        functions, keep = self.layouts.whole, self.writer.root.record.responses
        wanted = keep == "all" or (keep == "last" and state.outcome != RUNNING)
        responses = self.layouts.responses(state.design) if wanted else None
        width = len(state.design) + 1
        strongest = np.argsort(-state.multipliers, kind="stable")[:width]
        multipliers, sources = np.full(width, np.nan), np.full((width, len(layout.SOURCES)), -1)
        multipliers[: len(strongest)] = state.multipliers[strongest]
        for slot, source in enumerate(self.layouts.sources(state.design, state.active[strongest])):
            sources[slot] = source

        began, waited = time.perf_counter(), list(functions.seconds.values())
        functions.seconds = dict.fromkeys(functions.seconds, 0.0)
        rows = {
            "objective": state.objective,
            "max_violation": state.violation,
            "optimality": state.optimality,
            "evaluations": state.evaluations,
            "design": state.design,
            "multiplier": multipliers,
            "constraint": sources,
            "response": responses,
            layout.STATE: layout.packed(state.to_arrays()),
            # A commit cannot hold its own duration, so it holds the one before.
            layout.SECONDS: [*waited, began - self._since - sum(waited), self._storing],
        }
        warnings = [*warnings_of(state), *warnings]
        self.writer.commit(rows, state.outcome, warnings, account_of(state, self.layouts))
        self._since = time.perf_counter()
        self._storing = self._since - began
