"""The intact structure under one load combination."""

import numpy as np

from fleetopt.analysis.system import System
from fleetopt.arrays import Floats, Indices


class Static:
    def __init__(self, system: System, scenario: int, models: range, stations: Indices) -> None:
        self.system, self.scenario, self.stations = system, scenario, stations
        self.displacements = system.intact[:, [scenario]]
        everywhere = system.recovery @ self.displacements + system.offsets[:, [scenario]]
        self.responses = everywhere[stations]

    def absent(self) -> tuple[Indices, Indices]:
        return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)

    def gradients(self, stations: Indices, models: Indices) -> Floats:
        """∂r/∂x - R K⁻¹ ∂(K u - f)/∂x, solved for the rows or the variables, if fewer."""
        system, tangent, chosen = self.system, self.system.tangent, self.stations[stations]
        pseudo = tangent.pseudo_loads(self.displacements, self.scenario)
        explicit = tangent.explicit(
            system.stations, chosen, self.displacements, models, self.scenario
        )
        entries = tangent.dependence
        if len(chosen) <= entries.count:
            return explicit - tangent.work(*system.adjoints(chosen), pseudo, models)
        forces = np.zeros((len(self.displacements), entries.count))
        forces[entries.equation, entries.variable] = pseudo[:, 0]
        return np.asarray(explicit - system.recovery[chosen] @ system.factor.solve(forces))
