"""The model at one design: its elements, and the global arrays that they add up to.

Vectors have one row more than there are equations. That last row stands for every held
freedom: forces on it are ignored and its displacement is zero.
"""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from fleetopt.arrays import Floats, Indices
from fleetopt.model.model import Model
from fleetopt.model.ragged import total
from fleetopt.model.stations import NODE, Stations


class Assembly:
    def __init__(self, model: Model, design: Floats) -> None:
        self.model, self.rows = model, model.mesh.size + 1
        self.read = model.parameters.at(design)
        self.elements = {
            name: family.at(self.read, np.arange(len(family.members)))
            for name, family in model.families.items()
        }

    @cached_property
    def compatibility(self) -> sp.csr_array:
        """Every element's deformations from the displacements."""
        blocks = [(self.elements[n].compatibility, f.dofs) for n, f in self.model.families.items()]
        return sp.vstack([_rows(block, dofs, self.rows) for block, dofs in blocks], format="csr")

    @cached_property
    def rigidity(self) -> sp.csr_array:
        blocks = []
        for elements in self.elements.values():
            count, each, _ = elements.rigidity.shape
            own = np.arange(count * each).reshape(count, each)
            blocks.append(_rows(elements.rigidity, own, count * each))
        return sp.block_diag(blocks, format="csr")

    def first_deformation(self, family: str) -> int:
        """The row of `compatibility` at which a family begins."""
        before = list(self.elements.values())[: list(self.elements).index(family)]
        return sum(each.rigidity.shape[0] * each.rigidity.shape[1] for each in before)

    def stiffness(self) -> sp.csc_array:
        free = self.compatibility[:, :-1]
        return (free.T @ (self.rigidity @ free)).tocsc()

    def resisting_forces(self, displacements: Floats) -> Floats:
        """K · u, without the round-off that forming K brings."""
        return np.asarray(
            self.compatibility.T @ (self.rigidity @ (self.compatibility @ displacements))
        )

    def loads(self) -> Floats:
        """Shape (rows, scenarios), prestress included."""
        given = self.read(self.model.nodal_slots)
        forces = total(self.model.nodal_equations, given[:, :1] * given[:, 1:], self.rows)
        for name, elements in self.elements.items():
            net = elements.load - elements.compatibility.transpose(0, 2, 1) @ elements.initial
            dofs = self.model.families[name].dofs
            forces += total(dofs.ravel(), net.reshape(dofs.size, -1), self.rows)
        return forces

    def recovery(self, stations: Stations) -> tuple[sp.csr_array, Floats]:
        """Responses are matrix · displacements + offsets, with one column of these per scenario."""
        offsets = np.zeros((len(stations), len(self.model.problem.scenarios)))
        blocks, order = [sp.csr_array((0, self.rows))], [np.zeros(0, dtype=np.int64)]
        for family, quantity, chosen in stations.by_kind(np.arange(len(stations))):
            if family == NODE:
                dofs = stations.equations(quantity, chosen)[:, None]
                weights = np.ones(dofs.shape)
            else:
                number = stations.number[chosen]
                dofs = self.model.families[family].dofs[number]
                form = self.elements[family].response(
                    quantity, number, stations.along[chosen], stations.fibre[chosen]
                )
                weights, offsets[chosen] = np.hsplit(form, [dofs.shape[1]])
            blocks.append(_rows(weights[:, None], dofs, self.rows))
            order.append(chosen)
        return sp.vstack(blocks, format="csr")[np.argsort(np.concatenate(order))], offsets

    def positions(self, stations: Stations) -> Floats:
        """Shape (stations, 3)."""
        nodes = np.full((len(self.model.mesh.equations), 3), np.nan)
        for name, elements in self.elements.items():
            nodes[self.model.families[name].nodes] = elements.ends
        found = np.empty((len(stations), 3))
        for family, _, chosen in stations.by_kind(np.arange(len(stations))):
            if family == NODE:
                found[chosen] = nodes[stations.number[chosen]]
            else:
                ends, along = (
                    self.elements[family].ends[stations.number[chosen]],
                    stations.along[chosen, None],
                )
                found[chosen] = (1 - along) * ends[:, 0] + along * ends[:, 1]
        return found


def _rows(blocks: Floats, columns: Indices, width: int) -> sp.csr_array:
    """Stacks blocks of shape (count, rows, entries), each in its own `columns`."""
    count, rows, entries = blocks.shape
    indices = np.broadcast_to(columns[:, None, :], blocks.shape).ravel()
    pointer = np.arange(count * rows + 1) * entries
    matrix = sp.csr_array((blocks.flatten(), indices.copy(), pointer), shape=(count * rows, width))
    matrix.eliminate_zeros()
    return matrix
