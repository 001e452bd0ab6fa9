"""What every family of elements offers. Plane and space models share them.

An element is written in natural form: its deformations are `compatibility` · displacements,
and the forces that go with them are `rigidity` · deformations + `initial`. A rigid motion
then causes no force whatever the round-off, which keeps very short elements accurate.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fleetopt.arrays import Flags, Floats, Indices, Numbers
from fleetopt.errors import Unanalysable
from fleetopt.model.loading import LoadTable
from fleetopt.model.parameters import Parameters, Reading
from fleetopt.problem.definition import Bar, Beam, Structure


class Elements(Protocol):
    """Some elements of one family at one design. Arrays have one row per element."""

    ends: Numbers  # (2, 3)
    compatibility: Numbers  # (deformations, dofs)
    rigidity: Numbers  # (deformations, deformations)
    initial: Numbers  # (deformations, scenarios)
    load: Numbers  # (dofs, scenarios)
    measures: "Measures"

    def response(self, quantity: str, rows: Indices, along: Floats, fibre: Indices) -> Numbers:
        """Shape (rows, dofs + scenarios): weights on displacements, then each scenario's offset."""


class Family(Protocol):
    members: list[str]  # the name of each element's member
    nodes: Indices  # (elements, 2)
    dofs: Indices  # (elements, dofs): equation numbers
    slots: Indices  # (elements, any): all that an element reads, but for its loads
    loads: LoadTable
    fibres: tuple[str, ...]
    cut_at_ends: bool  # forces differ between the two ends
    span: Floats  # (elements, 2): where each end lies between the member's own two nodes

    def at(self, read: Reading, elements: Indices) -> Elements: ...


@dataclass(frozen=True)
class Measures:
    volume: Numbers
    mass: Numbers
    cost: Numbers


def common_slots(member: Beam | Bar, structure: Structure, parameters: Parameters) -> list[int]:
    """The two ends (6 slots), then E, G, density and price."""
    material = member.material
    ends = [value for node in member.nodes for value in structure.nodes[node].position]
    own = (material.modulus, material.shear_modulus, material.density, material.price or 0.0)
    return [parameters.slot(value) for value in (*ends, *own)]


def norm(vectors: Numbers) -> Numbers:
    """The length of each row; unlike numpy's, this is complex-safe."""
    return np.asarray(np.sqrt(np.einsum("ri,ri->r", vectors, vectors)))


def require(holds: Flags, members: list[str], elements: Indices, fault: str) -> None:
    if not holds.all():
        member = members[elements[np.argmin(holds)]]
        raise Unanalysable(f"member '{member}' {fault}", member)
