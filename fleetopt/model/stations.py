"""Stations: the points of a model at which a quantity is read."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from fleetopt.arrays import Indices
from fleetopt.model.model import Model
from fleetopt.problem.definition import DOFS, Selection
from fleetopt.problem.quantities import QUANTITIES

NODE = ""
INSIDE = tuple(i / 6 for i in range(1, 6))  # where `between_nodes` looks in each element


class Station(NamedTuple):
    family: str  # NODE, or a family of elements
    quantity: str
    number: int  # of the node or element
    along: float = 0.0
    fibre: int = 0


def stations_of(model: Model, quantity: str, of: Selection, between_nodes: bool) -> list[Station]:
    at_nodes = QUANTITIES[quantity].on == "nodes"
    nodes = dict.fromkeys(model.mesh.node_index[node] for node in of.nodes)
    stations = []
    for name, family in model.families.items():
        elements = model.elements_of(name, of.members)
        points = INSIDE if between_nodes and family.cut_at_ends else ()
        if at_nodes:
            nodes |= dict.fromkeys(family.nodes[elements].ravel().tolist())
        else:
            points = (0.0, *points, 1.0) if family.cut_at_ends else (0.5,)
        fibres = range(len(family.fibres) if QUANTITIES[quantity].at_fibres else 1)
        stations += [
            Station(name, quantity, element, along, fibre)
            for element in elements
            for along in points
            for fibre in fibres
        ]
    return [Station(NODE, quantity, node) for node in nodes] + stations


class Stations:
    """A fixed list of stations, as arrays."""

    def __init__(self, model: Model, stations: Iterable[Station]) -> None:
        self.model, self.all = model, list(stations)
        kinds: dict[tuple[str, str], int] = {}
        self.kind = np.array(
            [kinds.setdefault(s[:2], len(kinds)) for s in self.all], dtype=np.int64
        )
        self.kinds = list(kinds)
        self.number = np.array([station.number for station in self.all], dtype=np.int64)
        self.along = np.array([station.along for station in self.all])
        self.fibre = np.array([station.fibre for station in self.all], dtype=np.int64)

    def __len__(self) -> int:
        return len(self.all)

    def by_kind(self, chosen: Indices) -> Iterator[tuple[str, str, Indices]]:
        """Family, quantity, and the positions in `chosen` that are of that kind."""
        kind = self.kind[chosen]
        for number in np.unique(kind):
            family, quantity = self.kinds[number]
            yield family, quantity, np.flatnonzero(kind == number)

    def equations(self, quantity: str, chosen: Indices) -> Indices:
        return self.model.mesh.equations[self.number[chosen], DOFS.index(quantity)]

    def item(self, index: int) -> str:
        """The node or member that the user knows the station by."""
        family, _, number, *_ = self.all[index]
        model = self.model
        return (
            model.node_items[number][0]
            if family == NODE
            else model.families[family].members[number]
        )

    def detail(self, index: int) -> str:
        """Where on its item the station lies; empty if there is only one place."""
        name, quantity, number, along, fibre = self.all[index]
        if name == NODE:
            return self.model.node_items[number][1]
        family = self.model.families[name]
        if not family.cut_at_ends:
            return ""
        point = {0.0: "start", 1.0: "end"}.get(along, f"at {along:.2f}")
        side = f", {family.fibres[fibre]}" if QUANTITIES[quantity].at_fibres else ""
        return f"element {self.model.ordinals[name][number]} {point}{side}"

    def label(self, index: int) -> str:
        detail = self.detail(index)
        return f"{self.all[index].quantity} of {self.item(index)}" + (
            f" ({detail})" if detail else ""
        )
