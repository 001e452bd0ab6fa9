"""Bars and stays: one axial force, and any load along them goes to their nodes."""

import numpy as np

from fleetopt.arrays import Floats, Indices, Numbers
from fleetopt.model.elements import Measures, common_slots, norm, require
from fleetopt.model.loading import LoadTable, SpanLoads
from fleetopt.model.mesh import Mesh
from fleetopt.model.parameters import Parameters, Reading
from fleetopt.problem.definition import Problem


class Bars:
    cut_at_ends = False

    def __init__(self, problem: Problem, mesh: Mesh, parameters: Parameters) -> None:
        structure = problem.structure
        self.fibres: tuple[str, ...] = ("",)
        self.axes = [0, 2] if structure.planar else [0, 1, 2]
        self.members = [bar.name for bar in structure.bars]
        self.nodes = mesh.bar_nodes
        self.span = np.tile([0.0, 1.0], (len(self.nodes), 1))
        self.dofs = mesh.equations[self.nodes][:, :, self.axes].reshape(len(self.nodes), -1)
        self.slots = np.array(
            [
                [
                    *common_slots(bar, structure, parameters),
                    *parameters.slots((bar.area, bar.prestress)),
                ]
                for bar in structure.bars
            ]
        )
        self.loads = LoadTable.compile(problem, parameters, self.members)

    def at(self, read: Reading, elements: Indices) -> "BarElements":
        return BarElements(self, read, elements)


class BarElements:
    def __init__(self, family: Bars, read: Reading, elements: Indices) -> None:
        given = read(family.slots[elements])
        self.ends = given[:, :6].reshape(-1, 2, 3)
        modulus, _, density, price, self.area, prestress = given[:, 6:].T
        span = self.ends[:, 1] - self.ends[:, 0]
        length = norm(span)
        require(length.real > 1e-9, family.members, elements, "has no length")
        sound = (self.area.real >= 0) & (modulus.real > 0)
        require(sound, family.members, elements, "has a negative area or modulus")

        direction = (span / length[:, None])[:, family.axes]
        self.compatibility = np.concatenate([-direction, direction], axis=1)[:, None, :]
        self.rigidity = (modulus * self.area / length)[:, None, None]
        volume = self.area * length
        self.measures = Measures(volume, density * volume, price * volume)

        loads = SpanLoads(
            family.loads, elements, read, self.ends[:, :, 0], length, density * self.area
        )
        self._prestress = prestress[:, None] * loads.prestress_factor
        self._stress_per_stretch = modulus / length
        self.initial = (self.area[:, None] * self._prestress)[:, None, :]
        rows = np.arange(len(elements))
        whole, lever = (
            np.stack(
                [
                    loads.integral(order, rows, length, np.tile(axis, (len(rows), 1)))
                    for axis in np.eye(3)[family.axes]
                ],
                axis=1,
            )
            for order in (1, 2)
        )
        first = lever / length[:, None, None]
        self.load = np.concatenate([first, whole - first], axis=1)

    def response(self, quantity: str, rows: Indices, along: Floats, fibre: Indices) -> Numbers:
        return np.asarray(getattr(self, quantity)(rows))

    def stress(self, rows: Indices) -> Numbers:
        weights = self._stress_per_stretch[rows, None] * self.compatibility[rows, 0]
        return np.concatenate([weights, self._prestress[rows]], axis=1)

    def axial_force(self, rows: Indices) -> Numbers:
        return np.asarray(self.area[rows, None] * self.stress(rows))
