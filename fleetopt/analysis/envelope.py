"""The least and greatest response of every named node and member, in every model."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fleetopt.analysis.kinds import batches
from fleetopt.analysis.system import System
from fleetopt.model.model import Model
from fleetopt.model.stations import Stations, stations_of
from fleetopt.problem.definition import Selection


class Envelope(NamedTuple):
    """One row of `analyse`, in SI. `scenario` names the model, as in `loss/side.3`."""

    scenario: str
    item: str
    quantity: str
    min: float
    max: float


def envelopes(model: Model) -> Iterator[Envelope]:
    problem, structure = model.problem, model.problem.structure
    moves = [dof for dof in structure.dofs if dof.startswith("u")]
    wanted = [
        (name, quantity, Selection(nodes=(name,)))
        for name, node in structure.nodes.items()
        if node.listed
        for quantity in moves
    ] + [
        (name, quantity, Selection(members=(name,)))
        for name in structure.groups["all"].members
        for quantity in ("axial_force", "stress")
    ]
    groups = [stations_of(model, quantity, of, between_nodes=False) for _, quantity, of in wanted]
    starts = np.cumsum([0, *map(len, groups[:-1])])
    stations = Stations(model, (station for group in groups for station in group))
    system = System(stations, model.parameters.start)
    parts = sorted((part for batch in batches(problem) for part in batch), key=lambda p: p.scenario)
    for part in parts:
        responses = part.analyse(system, np.arange(len(stations))).responses + 0.0  # no -0.0
        lows, highs = (
            ufunc.reduceat(responses, starts).T.tolist() for ufunc in (np.minimum, np.maximum)
        )
        names = problem.scenarios[part.scenario].models[part.models.start : part.models.stop]
        for name, low, high in zip(names, lows, highs, strict=True):
            for (item, quantity, _), least, greatest in zip(wanted, low, high, strict=True):
                if not np.isnan(least):
                    yield Envelope(name, item, quantity, least, greatest)
