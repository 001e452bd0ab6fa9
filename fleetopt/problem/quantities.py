"""What can be limited. An element's cut offers each member quantity as a method of that name."""

from dataclasses import dataclass
from typing import Literal

from fleetopt.problem.units import ANGLE, FORCE, LENGTH, STRESS, Dimension


@dataclass(frozen=True)
class Quantity:
    dimension: Dimension
    on: Literal["nodes", "members", "layout"]
    in_plane: bool = True
    at_fibres: bool = False


QUANTITIES = {
    "ux": Quantity(LENGTH, "nodes"),
    "uy": Quantity(LENGTH, "nodes", in_plane=False),
    "uz": Quantity(LENGTH, "nodes"),
    "rx": Quantity(ANGLE, "nodes", in_plane=False),
    "ry": Quantity(ANGLE, "nodes"),
    "rz": Quantity(ANGLE, "nodes", in_plane=False),
    "axial_force": Quantity(FORCE, "members"),
    "stress": Quantity(STRESS, "members", at_fibres=True),
    "spacing": Quantity(LENGTH, "layout"),
}
