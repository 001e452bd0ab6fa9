"""What every analysis of one design shares: its assembly, factor and intact states."""

from functools import cached_property
from typing import Protocol

import numpy as np

from fleetopt.analysis.factor import Factor
from fleetopt.arrays import Floats, Indices
from fleetopt.model.assembly import Assembly
from fleetopt.model.stations import Stations
from fleetopt.model.tangent import Tangent


class System:
    def __init__(self, stations: Stations, design: Floats) -> None:
        self.stations, self.model = stations, stations.model
        self.assembly = Assembly(self.model, design)
        self.factor = Factor(self.assembly)
        self.intact = self.factor.solve(self.assembly.loads())  # (rows, scenarios)
        self.recovery, self.offsets = self.assembly.recovery(stations)

    @cached_property
    def tangent(self) -> Tangent:
        return Tangent(self.assembly)

    def adjoints(self, stations: Indices) -> tuple[Floats, Indices]:
        """K⁻¹ times each distinct station's recovery row, and the column of each station."""
        distinct, column = np.unique(stations, return_inverse=True)
        return self.factor.solve(self.recovery[distinct].toarray().T), column


class Analysis(Protocol):
    """Some of a scenario's models at one design."""

    responses: Floats  # (stations, models)

    def __init__(self, system: System, scenario: int, models: range, stations: Indices) -> None: ...

    def absent(self) -> tuple[Indices, Indices]:
        """The (station, model) positions that have no response, being on a lost member."""

    def gradients(self, stations: Indices, models: Indices) -> Floats:
        """Of responses[stations, models]. Shape (rows, variables)."""
