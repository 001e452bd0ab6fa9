"""The one factorisation of a design's stiffness, and the test for a mechanism."""

from typing import Any, NoReturn

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from fleetopt.analysis.substitution import Substitution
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
        stiffness, self.freedoms = assembly.stiffness, assembly.freedoms
        self.diagonal = stiffness.diagonal()
        self.refinements = 0
        if not len(self.diagonal):
            return
        if not np.isfinite(stiffness.data).all():
            raise Unanalysable("the stiffness is not finite")
        if (self.diagonal <= 0).any():
            self._mechanism(
                self.most_moved(self.freedoms.displacements(1.0 * (self.diagonal <= 0)))
            )
        try:
            self._lu = Substitution(factorised(stiffness))
        except RuntimeError:  # exactly singular: stiffen it a little, only to find the motion
            stiffened = (stiffness + sp.diags_array(1e-13 * self.diagonal)).tocsc()
            self._lu = Substitution(factorised(stiffened))
            self._mechanism(self.most_moved(self._softest()[0]))
        motion, softness = self._softest()
        if not softness > MECHANISM:
            self._mechanism(self.most_moved(motion))
        if softness < NEEDS_REFINING:
            self.refinements = int(np.ceil(np.log(1e-10) / np.log(1e-16 / softness))) - 1

    def solve(self, forces: Floats) -> Floats:
        """Displacements for each column of `forces`; both have the row for held freedoms."""
        if not len(self.diagonal):
            return np.zeros(forces.shape)
        return self.freedoms.displacements(self.solve_unknowns(self.freedoms.forces(forces)))

    def most_moved(self, motion: Floats) -> int:
        """The equation to name for a motion: its largest translation, if it has any."""
        translates = np.zeros(len(motion), dtype=bool)
        translates[self.assembly.model.mesh.equations[:, :3]] = True
        size = np.abs(np.nan_to_num(motion)).ravel()
        return int(np.argmax(np.where(translates, 1e3 * size, size).astype(np.float32)))

    def solve_unknowns(self, forces: Floats) -> Floats:
        """The same over the unknowns alone."""
        unknowns = self._lu.solve(forces)
        for _ in range(self.refinements):
            resisted = self.assembly.resisting_forces(self.freedoms.displacements(unknowns))
            unknowns += self._lu.solve(forces - self.freedoms.forces(resisted))
        return unknowns

    def _softest(self) -> tuple[Floats, float]:
        """Inverse iteration. The energy comes from the deformations, so a mechanism's is nil."""
        motion = np.cos(np.arange(len(self.diagonal)) ** 2.0) / np.sqrt(self.diagonal)
        with np.errstate(all="ignore"):
            for _ in range(3):
                motion = self._lu.solve(self.diagonal * motion)
                motion /= np.sqrt(motion @ (self.diagonal * motion))
            motion = self.freedoms.displacements(motion)
            strain = self.assembly.compatibility @ motion
            return motion, float(strain @ (self.assembly.rigidity @ strain))

    def _mechanism(self, equation: int) -> NoReturn:
        item, words = self.assembly.model.name_equation(equation)
        raise Unanalysable(f"the structure is a mechanism, or too near one to solve: {words}", item)


def factorised(matrix: sp.csc_array, definite: bool = True) -> Any:
    """Pivots stay on the diagonal, which is safe for a definite matrix and reveals its inertia."""
    threshold, options = 0.0 if definite else 0.01, {"SymmetricMode": True}
    return splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=threshold, options=options)


def negative_pivots(factor: Any) -> int:
    """By Sylvester's law, the number of negative eigenvalues."""
    return int(np.count_nonzero(factor.U.diagonal() < 0))
