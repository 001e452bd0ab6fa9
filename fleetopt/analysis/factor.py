"""The one factorisation of a design's stiffness, and the test for a mechanism."""

from typing import Any, NoReturn

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from fleetopt.arrays import Floats
from fleetopt.errors import Unanalysable
from fleetopt.model.assembly import Assembly

# Softness is the strain energy of the softest motion over the energy that its freedoms would
# hold if each moved alone. A solve loses about (machine precision / softness) of its accuracy.
MECHANISM = 1e-15
NEEDS_REFINING = 1e-9


class Factor:
    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        stiffness = assembly.stiffness()
        self.diagonal = stiffness.diagonal()
        self.refinements = 0
        if not len(self.diagonal):
            return
        if not np.isfinite(stiffness.data).all():
            raise Unanalysable("the stiffness is not finite")
        if (self.diagonal <= 0).any():
            self._mechanism(int(np.argmin(self.diagonal)))
        try:
            self._lu = _factorised(stiffness)
        except RuntimeError:  # exactly singular: stiffen it a little, only to find the motion
            self._lu = _factorised((stiffness + sp.diags_array(1e-13 * self.diagonal)).tocsc())
            self._mechanism(self.most_moved(self._softest()[0]))
        motion, softness = self._softest()
        if not softness > MECHANISM:
            self._mechanism(self.most_moved(motion))
        if softness < NEEDS_REFINING:
            self.refinements = int(np.ceil(np.log(1e-10) / np.log(1e-16 / softness))) - 1

    def solve(self, forces: Floats) -> Floats:
        """Displacements for each column of `forces`; both have the row for held freedoms."""
        displacements = self._solve(forces)
        for _ in range(self.refinements):
            displacements += self._solve(forces - self.assembly.resisting_forces(displacements))
        return displacements

    def most_moved(self, motion: Floats) -> int:
        """The equation to name for a motion: its largest translation, if it has any."""
        translates = np.zeros(len(motion), dtype=bool)
        translates[self.assembly.model.mesh.equations[:, :3]] = True
        size = np.abs(np.nan_to_num(motion)).ravel()
        return int(np.argmax(np.where(translates, 1e3 * size, size).astype(np.float32)))

    def _solve(self, forces: Floats) -> Floats:
        displacements = np.zeros(forces.shape)
        if len(self.diagonal):
            displacements[:-1] = self._lu.solve(forces[:-1])
        return displacements

    def _softest(self) -> tuple[Floats, float]:
        """Inverse iteration. The energy comes from the deformations, so a mechanism's is nil."""
        weights = np.append(self.diagonal, 0.0)
        motion = np.cos(np.arange(len(weights)) ** 2.0) / np.sqrt(np.append(self.diagonal, 1.0))
        with np.errstate(all="ignore"):
            for _ in range(3):
                motion = self._solve(weights * motion)
                motion /= np.sqrt(motion @ (weights * motion))
            strain = self.assembly.compatibility @ motion
            return motion, float(strain @ (self.assembly.rigidity @ strain))

    def _mechanism(self, equation: int) -> NoReturn:
        item, words = self.assembly.model.name_equation(equation)
        raise Unanalysable(f"the structure is a mechanism, or too near one to solve: {words}", item)


def _factorised(stiffness: sp.csc_array) -> Any:
    # K is symmetric and positive definite, so it needs no pivoting.
    options = {"SymmetricMode": True}
    return splu(stiffness, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options=options)
