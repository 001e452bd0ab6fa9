"""Forces, stresses and displacements at any point along beam elements.

Each result is the part due to the ends' movement plus that of the clamped element under its
own load, so it is exact. It has shape (rows, dofs + scenarios): weights on the element's
displacements, then each scenario's offset. Iₙ(s) is the load integrated n times up to s = ξL.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fleetopt.arrays import Floats, Indices, Numbers

if TYPE_CHECKING:
    from fleetopt.model.beams import BeamElements, Bending


class BeamCut:
    def __init__(self, beams: BeamElements, rows: Indices, along: Floats, fibre: Indices) -> None:
        self.beams, self.rows, self.fibre = beams, rows, fibre
        self.along = along[:, None]
        self.length = beams.length[rows, None]

    def axial_force(self) -> Numbers:
        return _offset(self._end_force(0), self.clamped_axial_force())

    def stress(self) -> Numbers:
        """N/A - Σ c M/I, with c the fibre's offset in the direction of deflection."""
        section = {key: values[self.rows] for key, values in self.beams.section.items()}
        offsets = (
            np.where(self.fibre % 2, -section["bottom"], section["top"]),
            np.where(self.fibre // 2, -section["side"], section["side"]),
        )
        stress = self.axial_force() / section["area"][:, None]
        for plane, offset in zip(self.beams.bending, offsets, strict=False):
            stress = stress - (offset / plane.inertia[self.rows])[:, None] * self.moment(plane)
        return stress

    def ux(self) -> Numbers:
        return self._displacement(0)

    def uy(self) -> Numbers:
        return self._displacement(1)

    def uz(self) -> Numbers:
        return self._displacement(2)

    def moment_y(self) -> Numbers:
        """Positive when it sags: the bottom is in tension."""
        return self.moment(self.beams.bending[0])

    def moment_z(self) -> Numbers:
        return self.moment(self.beams.bending[1])

    def shear_z(self) -> Numbers:
        return self.shear(self.beams.bending[0])

    def shear_y(self) -> Numbers:
        return self.shear(self.beams.bending[1])

    def torsion(self) -> Numbers:
        return self._end_force(5)

    def moment(self, plane: Bending) -> Numbers:
        """EI times the curvature."""
        first, second = self._end_force(plane.row), self._end_force(plane.row + 1)
        return _offset((self.along - 1) * first + self.along * second, self.clamped_moment(plane))

    def shear(self, plane: Bending) -> Numbers:
        """The moment's slope."""
        ends = self._end_force(plane.row) + self._end_force(plane.row + 1)
        return _offset(ends / self.length, self.clamped_shear(plane))

    def clamped_axial_force(self) -> Numbers:
        """I₂(L)/L - I₁(s)."""
        axis = self.beams.axis
        return np.asarray(self._whole(2, axis) / self.length - self._part(1, axis))

    def clamped_moment(self, plane: Bending) -> Numbers:
        """I₂(s) - (6 - 12ξ) I₄(L)/L² - (6ξ - 2) I₃(L)/L."""
        xi, length, across = self.along, self.length, plane.across
        return np.asarray(
            self._part(2, across)
            - (6 - 12 * xi) * self._whole(4, across) / length**2
            - (6 * xi - 2) * self._whole(3, across) / length
        )

    def clamped_shear(self, plane: Bending) -> Numbers:
        """The slope of the clamped moment."""
        length, across = self.length, plane.across
        return np.asarray(
            self._part(1, across)
            + 12 * self._whole(4, across) / length**3
            - 6 * self._whole(3, across) / length**2
        )

    def _displacement(self, axis: int) -> Numbers:
        beams, rows, xi, length = self.beams, self.rows, self.along, self.length
        chord = np.zeros((len(rows), 12))
        chord[:, axis], chord[:, 6 + axis] = 1 - xi[:, 0], xi[:, 0]
        stretch = xi * self._whole(2, beams.axis) - self._part(2, beams.axis)
        stretch = stretch * (beams.axis[:, axis] / beams.axial_stiffness)[rows, None]
        moved = _joined(chord[:, beams.columns], stretch)
        for plane in beams.bending:
            first, second = (beams.compatibility[rows, plane.row + end] for end in (0, 1))
            bow = length * xi * (1 - xi) * ((1 - xi) * first - xi * second)
            sag = (
                self._part(4, plane.across)
                - xi**2 * (3 - 2 * xi) * self._whole(4, plane.across)
                - xi**2 * (xi - 1) * length * self._whole(3, plane.across)
            ) / plane.stiffness[rows, None]
            moved = moved + plane.across[rows, axis, None] * _joined(bow, sag)
        return moved

    def _end_force(self, number: int) -> Numbers:
        beams, rows = self.beams, self.rows
        weights = np.einsum("rb,rbd->rd", beams.rigidity[rows, number], beams.compatibility[rows])
        return _joined(weights, beams.initial[rows, number])

    def _part(self, order: int, direction: Numbers) -> Numbers:
        distance = (self.along * self.length)[:, 0]
        return self.beams.loads.integral(order, self.rows, distance, direction[self.rows])

    def _whole(self, order: int, direction: Numbers) -> Numbers:
        return self.beams.loads.integral(order, self.rows, self.length[:, 0], direction[self.rows])


def _offset(form: Numbers, offsets: Numbers) -> Numbers:
    count = offsets.shape[1]
    return _joined(form[:, :-count], form[:, -count:] + offsets)


def _joined(weights: Numbers, offsets: Numbers) -> Numbers:
    return np.concatenate([weights, offsets], axis=1)
