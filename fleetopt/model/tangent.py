"""Derivatives of the elements with respect to the design, by complex step.

An element depends on few variables. Each (element, variable) pair is one row of a complex
copy of its family, so one pass through the element code differentiates everything.
"""

import numpy as np
import scipy.sparse as sp

from fleetopt.arrays import Floats, Indices
from fleetopt.model.assembly import Assembly
from fleetopt.model.dependence import NODAL
from fleetopt.model.parameters import derivative
from fleetopt.model.ragged import matches
from fleetopt.model.stations import NODE, Stations


class Tangent:
    def __init__(self, assembly: Assembly) -> None:
        self.assembly, self.model = assembly, assembly.model
        self.dependence = dependence = self.model.dependence
        self.elements = {
            name: family.at(assembly.read.stepped(pairs.variable), pairs.item)
            for name, family in self.model.families.items()
            if len((pairs := dependence.pairs[name]).item)
        }

    def pseudo_loads(self, displacements: Floats, scenario: int | None) -> Floats:
        """∂(K u - f)/∂x at fixed u, for each column u. Shape (entries, columns).

        With a scenario, f is its load; without one there is no load.
        """
        result = np.zeros((len(self.dependence.variable), displacements.shape[1]))
        for name, stepped in self.elements.items():
            pairs = self.dependence.pairs[name]
            moved = displacements[self.model.families[name].dofs[pairs.item]]
            b, db = (
                np.ascontiguousarray(stepped.compatibility.real),
                derivative(stepped.compatibility),
            )
            d, dd = np.ascontiguousarray(stepped.rigidity.real), derivative(stepped.rigidity)
            strain = b @ moved
            force, dforce = d @ strain, dd @ strain + d @ (db @ moved)
            if scenario is not None:
                force += stepped.initial[:, :, scenario, None].real
                dforce += derivative(stepped.initial[:, :, scenario, None])
            change = db.transpose(0, 2, 1) @ force + b.transpose(0, 2, 1) @ dforce
            if scenario is not None:
                change -= derivative(stepped.load[:, :, scenario, None])
            result += pairs.gather @ change.reshape(-1, result.shape[1])
        if scenario is not None:
            pairs = self.dependence.pairs[NODAL]
            given = self.assembly.read.stepped(pairs.variable)(self.model.nodal_slots[pairs.item])
            result -= (pairs.gather @ derivative(given[:, 0] * given[:, 1 + scenario]))[:, None]
        return result

    def push_loads(self, bars: Indices) -> Floats:
        """The change of a unit push along each of these bars. Shape (entries, bars)."""
        if "bars" not in self.elements:
            return np.zeros((len(self.dependence.variable), len(bars)))
        pairs, turn = (
            self.dependence.pairs["bars"],
            derivative(self.elements["bars"].compatibility[:, 0]),
        )
        column, pair = matches(pairs.item, bars)
        change = np.zeros((*turn.shape, len(bars)))
        change[pair, :, column] = turn[pair]
        return np.asarray(pairs.gather @ change.reshape(turn.size, len(bars)))

    def work(self, adjoints: Floats, adjoint: Indices, pseudo: Floats, load: Indices) -> Floats:
        """adjoints[:, adjoint[r]] · pseudo[:, load[r]] by variable. Shape (rows, variables)."""
        dependence = self.dependence
        result = np.zeros((len(adjoint), dependence.count))
        matrix = sp.csr_array(
            (np.zeros(len(pseudo)), dependence.equation, dependence.first_entry),
            shape=(dependence.count, len(adjoints)),
        )
        by_load = np.ascontiguousarray(pseudo.T)
        for column in np.unique(load):
            rows = np.flatnonzero(load == column)
            matrix.data = by_load[column]
            result[rows] = (matrix @ adjoints[:, adjoint[rows]]).T
        return result

    def explicit(
        self,
        stations: Stations,
        chosen: Indices,
        displacements: Floats,
        column: Indices,
        scenario: int | None,
    ) -> Floats:
        """∂response/∂x at fixed displacements[:, column[r]]. Shape (chosen, variables)."""
        result = np.zeros((len(chosen), self.dependence.count))
        for family, quantity, rows in stations.by_kind(chosen):
            if family == NODE or family not in self.elements:
                continue
            pairs = self.dependence.pairs[family]
            which, pair = matches(pairs.item, stations.number[chosen[rows]])
            row, dofs = rows[which], self.model.families[family].dofs[pairs.item[pair]]
            station = chosen[row]
            form = derivative(
                self.elements[family].response(
                    quantity, pair, stations.along[station], stations.fibre[station]
                )
            )
            change = np.einsum(
                "rd,rd->r", form[:, : dofs.shape[1]], displacements[dofs, column[row, None]]
            )
            if scenario is not None:
                change += form[:, dofs.shape[1] + scenario]
            result[row, pairs.variable[pair]] = change
        return result
