"""A problem as every later layer sees it: names resolved, values in SI, nothing left to check."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from fleetopt.problem.expression import Expression
from fleetopt.problem.place import Place
from fleetopt.problem.units import Dimension

DOFS = ("ux", "uy", "uz", "rx", "ry", "rz")
PLANE_DOFS = ("ux", "uz", "ry")

ONE = Expression(1.0)

Point = tuple[Expression, Expression, Expression]
Range = tuple[Expression, Expression]


@dataclass(frozen=True)
class Variable:
    name: str
    start: float
    lower: float
    upper: float
    dimension: Dimension | None


@dataclass(frozen=True)
class Material:
    name: str
    modulus: Expression
    shear_modulus: Expression
    density: Expression
    price: Expression | None  # per m³


@dataclass(frozen=True)
class Section:
    name: str
    material: Material
    shape: str
    sizes: Mapping[str, Expression]  # only those that the file gives


@dataclass(frozen=True)
class Node:
    position: Point
    reach: tuple[float, float]  # x stays within this for every allowed design
    listed: bool = True  # the user named it, so `analyse` shows it


@dataclass(frozen=True)
class Beam:
    """A straight stretch. A member such as `deck` is several stretches of one name."""

    name: str
    nodes: tuple[str, str]
    sections: tuple[Section, Section]
    divisions: int
    # How far each end is from the first section (0) towards the second (1).
    taper: Range = (Expression(0.0), Expression(0.0))
    # If set, the stretch is cut into equal parts of at most this length, and `divisions`
    # is the most that any design needs.
    longest: float | None = None

    @property
    def material(self) -> Material:
        return self.sections[0].material


@dataclass(frozen=True)
class Bar:
    """A bar or a stay."""

    name: str
    nodes: tuple[str, str]
    material: Material
    area: Expression
    prestress: Expression


@dataclass(frozen=True)
class Selection:
    nodes: tuple[str, ...] = ()
    members: tuple[str, ...] = ()


@dataclass(frozen=True)
class Rule:
    """A condition on the design alone, which needs no analysis: `margin` is at least zero."""

    label: str
    margin: Expression
    scale: Expression
    limit: int = -1  # the limit in the file that it comes from, if any


@dataclass(frozen=True)
class Structure:
    planar: bool
    nodes: Mapping[str, Node]
    supports: Mapping[str, tuple[str, ...]]
    ties: tuple[tuple[tuple[str, ...], tuple[str, ...]], ...]  # nodes, and the dofs they share
    masses: Mapping[str, Expression]
    beams: tuple[Beam, ...]
    bars: tuple[Bar, ...]
    groups: Mapping[str, Selection]
    places: Mapping[str, Place]  # of nodes and members; "" is the structure as a whole
    rules: tuple[Rule, ...] = ()

    @property
    def dofs(self) -> tuple[str, ...]:
        return PLANE_DOFS if self.planar else DOFS

    def members(self, names: Iterable[str]) -> list[Beam | Bar]:
        chosen = set(names)
        everything: tuple[Beam | Bar, ...] = (*self.beams, *self.bars)
        return [member for member in everything if member.name in chosen]

    def materials(self, names: Iterable[str]) -> list[Material]:
        return [member.material for member in self.members(names)]

    def resists_rotation(self, node: str, dof: str) -> bool:
        tied = {node}.union(*(nodes for nodes, dofs in self.ties if node in nodes and dof in dofs))
        held = any(dof in self.supports.get(each, ()) for each in tied)
        return held or any(tied.intersection(beam.nodes) for beam in self.beams)


@dataclass(frozen=True)
class NodalLoad:
    node: str
    dof: str
    value: Expression


@dataclass(frozen=True)
class LineLoad:
    members: tuple[str, ...]
    intensity: Point
    between: Range | None


@dataclass(frozen=True)
class SelfWeight:
    members: tuple[str, ...]


@dataclass(frozen=True)
class Prestress:
    members: tuple[str, ...]


Load = NodalLoad | LineLoad | SelfWeight | Prestress


@dataclass(frozen=True)
class Scenario:
    name: str
    factors: Mapping[str, Expression]
    lost: tuple[str, ...] = ()
    # The push on a lost member's anchorages, added to the intact state, over its intact force.
    push: Expression = ONE

    @property
    def kind(self) -> str:
        return "loss" if self.lost else "static"

    @property
    def models(self) -> tuple[str, ...]:
        return tuple(f"{self.name}/{member}" for member in self.lost) or (self.name,)


@dataclass(frozen=True)
class Limit:
    quantity: str
    of: Selection
    lower: Expression | None
    upper: Expression | None
    between: Range | None
    between_nodes: bool
    scenarios: tuple[str, ...]
    label: str
    place: Place


@dataclass(frozen=True)
class Objective:
    measure: str  # volume, mass or cost
    members: tuple[str, ...]


@dataclass(frozen=True)
class Settings:
    method: str
    max_iterations: int
    tolerance: float
    optimality: float


@dataclass(frozen=True)
class Problem:
    name: str
    file: str
    text: str = field(repr=False)
    variables: tuple[Variable, ...]
    structure: Structure
    loads: Mapping[str, tuple[Load, ...]]
    scenarios: tuple[Scenario, ...]
    limits: tuple[Limit, ...]
    rules: tuple[Rule, ...]
    objective: Objective | None
    settings: Settings
    warnings: tuple[str, ...]
