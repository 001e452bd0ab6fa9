"""The loss of one bar or stay, as a rank-one change to the intact factor.

With b the member's elongation vector, k its stiffness, T its intact force and z = K⁻¹b, the
damaged state is u + αz, where α = cT / (1 - k bᵀz) and c is the scenario's push.
"""

import numpy as np

from fleetopt.analysis.system import System
from fleetopt.arrays import Floats, Indices
from fleetopt.errors import Unanalysable
from fleetopt.model.ragged import matches, total
from fleetopt.model.stations import Station, Stations

# 1 - k bᵀz is the share of a push that the rest of the structure carries.
DOUBTFUL = 1e-4
MECHANISM = 1e-11


class Loss:
    def __init__(self, system: System, scenario: int, models: range, stations: Indices) -> None:
        self.system, self.scenario, self.stations = system, scenario, stations
        model, assembly = system.model, system.assembly
        self.names = model.problem.scenarios[scenario].lost[models.start : models.stop]
        self.bars = bars = np.array(model.elements_of("bars", self.names))
        elements, dofs = assembly.elements["bars"], model.families["bars"].dofs[bars]
        self.intact = system.intact[:, [scenario]]

        count, elongation = len(bars), elements.compatibility[bars, 0]
        own = np.arange(count)[:, None]
        pushes = total(
            (own * assembly.rows + dofs).ravel(), elongation.ravel(), assembly.rows * count
        )
        self.z = system.factor.solve(pushes.reshape(count, -1).T)
        self.stiffness = elements.rigidity[bars, 0, 0]
        self.force = self.stiffness * (elongation * self.intact[dofs, 0]).sum(axis=1)
        self.force += elements.initial[bars, 0, scenario]
        self.share = self._share((elongation * self.z[dofs, own]).sum(axis=1))
        self.push = assembly.read.values[model.push_slots[scenario]]
        self.alpha = self.push * self.force / self.share

        recovery = system.recovery[stations]
        self.influence = recovery @ self.z  # (stations, models)
        self.responses = self.influence * self.alpha
        self.responses += recovery @ self.intact + system.offsets[stations, scenario, None]

    def absent(self) -> tuple[Indices, Indices]:
        stations = self.system.stations
        on_bars = np.array([family == "bars" for family, _ in stations.kinds], dtype=bool)
        candidates = np.flatnonzero(on_bars[stations.kind[self.stations]])
        which, model = matches(self.bars, stations.number[self.stations[candidates]])
        return candidates[which], model

    def gradients(self, stations: Indices, models: Indices) -> Floats:
        """The change of r(u + αz) at fixed α, plus r(z) dα."""
        system, tangent, scenario = self.system, self.system.tangent, self.scenario
        used, column = np.unique(models, return_inverse=True)
        bars, z, alpha, own = (
            self.bars[used],
            self.z[:, used],
            self.alpha[used],
            np.arange(len(used)),
        )
        of_intact = tangent.pseudo_loads(self.intact, scenario)
        of_push = alpha * (tangent.pseudo_loads(z, None) - tangent.push_loads(bars))

        # α = cT + α k bᵀz, and the adjoint of the member's force is k z.
        forces = Stations(system.model, [Station("bars", "axial_force", bar) for bar in bars])
        change = self.push * tangent.explicit(forces, own, self.intact, own * 0, scenario)
        change += tangent.explicit(forces, own, alpha * z, own, None)
        change -= tangent.work(self.stiffness[used] * z, own, self.push * of_intact + of_push, own)
        change += self.force[used, None] * system.assembly.read.gradients(
            system.model.push_slots[[scenario]]
        )
        of_alpha = change / self.share[used, None]

        chosen = self.stations[stations]
        result = tangent.explicit(
            system.stations, chosen, self.intact + alpha * z, column, scenario
        )
        result -= tangent.work(*system.adjoints(chosen), of_intact + of_push, column)
        return result + self.influence[stations, models, None] * of_alpha[column]

    def _share(self, stretch: Floats) -> Floats:
        """1 - k bᵀz. Near zero that cancels, so it is then summed from the others' energy."""
        system, share = self.system, 1 - self.stiffness * stretch
        assembly = system.assembly
        for i in np.flatnonzero(share < DOUBTFUL):
            strain = assembly.compatibility @ self.z[:, i]
            strain[assembly.first_deformation("bars") + self.bars[i]] = 0.0
            share[i] = strain @ (assembly.rigidity @ strain) / stretch[i]
            if share[i] < MECHANISM:
                _, words = system.model.name_equation(system.factor.most_moved(self.z[:, i]))
                scenario = system.model.problem.scenarios[self.scenario].name
                raise Unanalysable(
                    f"losing '{self.names[i]}' in scenario '{scenario}' "
                    f"leaves a mechanism: {words}",
                    self.names[i],
                )
        return share
