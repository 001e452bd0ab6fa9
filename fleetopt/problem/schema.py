"""The keys of a problem file. What their values mean is settled by the readers beside this."""

from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field

from fleetopt.problem.definition import DOFS
from fleetopt.problem.fields import Entry, Name, OneOrMore, Value, VariableEntry, keyword
from fleetopt.problem.quantities import QUANTITIES
from fleetopt.problem.shapes import EXPLICIT, SHAPES

FORMAT = 1
METHODS = ("sqp", "slp", "minimax", "penalty")
DECK_JOINTS = {"fixed": ("ux", "uz", "ry"), "pinned": ("ux", "uz"), "sliding": ("uz",), "free": ()}
SUPPORTS = {"fixed": DOFS, "pinned": DOFS[:3]} | {dof: (dof,) for dof in DOFS}

Pair = Annotated[list[Value], Field(min_length=2, max_length=2)]
Ends = Annotated[list[Name], Field(min_length=2, max_length=2)]
Names = Annotated[OneOrMore[Name], Field(min_length=1)]
Count = Annotated[int, Field(ge=1, le=10_000)]
Tolerance = Annotated[float, Field(gt=0, lt=1)]


class MaterialEntry(Entry):
    E: Value
    G: Value | None = None
    density: Value | None = None
    price_per_kg: Value | None = None
    price_per_m3: Value | None = None


class SectionEntry(Entry):
    model_config = ConfigDict(extra="allow")  # the shape decides which sizes belong
    __pydantic_extra__: dict[str, Value]
    material: Name
    shape: Annotated[str, keyword(SHAPES)] = EXPLICIT


class BeamEntry(Entry):
    nodes: Ends
    section: Name
    divisions: Count = 4


class BarEntry(Entry):
    nodes: Ends
    material: Name
    area: Value
    prestress: Value | None = None


class TieEntry(Entry):
    nodes: Annotated[list[Name], Field(min_length=2)]
    dofs: Annotated[OneOrMore[Annotated[str, keyword(DOFS)]], Field(min_length=1)]


class StructureEntry(Entry):
    nodes: Annotated[
        dict[Name, Annotated[list[Value], Field(min_length=2, max_length=3)]], Field(min_length=2)
    ]
    supports: dict[Name, OneOrMore[Annotated[str, keyword(SUPPORTS)]]] = {}
    beams: dict[Name, BeamEntry] = {}
    bars: dict[Name, BarEntry] = {}
    stays: dict[Name, BarEntry] = {}
    masses: dict[Name, Value] = {}
    ties: list[TieEntry] = []
    groups: dict[Name, Names] = {}


class DeckEntry(Entry):
    level: Value
    length: Value
    section: Name
    divisions: Count = 4


class TowerEntry(Entry):
    at: Value
    height: Value
    section: Annotated[OneOrMore[Name], Field(min_length=1, max_length=2)]
    deck: Annotated[str, keyword(DECK_JOINTS)]


class FanEntry(Entry):
    tower: Name
    count: Count
    anchors: Pair
    heights: Pair
    material: Name
    area: Value
    prestress: Value | None = None
    shift: Value | None = None


class BridgeEntry(Entry):
    deck: DeckEntry
    piers: list[Value] = []
    towers: dict[Name, TowerEntry] = {}
    fans: dict[Name, FanEntry] = {}
    mirror: bool = False


class LoadEntry(Entry):
    node: Names | None = None
    member: Names | None = None
    self_weight: Names | None = None
    prestress: Names | None = None
    fx: Value | None = None
    fy: Value | None = None
    fz: Value | None = None
    mx: Value | None = None
    my: Value | None = None
    mz: Value | None = None
    qx: Value | None = None
    qy: Value | None = None
    qz: Value | None = None
    between: Pair | None = None


class ImpactEntry(Entry):
    daf: Value
    factor: Value | None = None
    base: Annotated[str, keyword(("intact", "damaged"))] = "intact"


class ScenarioEntry(Entry):
    loads: dict[Name, Value] = {}
    lose: Names | None = None
    impact: ImpactEntry | None = None
    analysis: Annotated[str, keyword(("linear",))] = "linear"


class LimitEntry(Entry):
    quantity: Annotated[str, keyword(QUANTITIES)]
    of: Names
    min: Value | None = None
    max: Value | None = None
    within: Value | None = None
    between: Pair | None = None
    between_nodes: bool = False
    scenarios: Names | None = Field(None, alias="in")


class ObjectiveEntry(Entry):
    minimise: Annotated[str, keyword(("volume", "mass", "cost"))]
    of: Names | None = None


class OptimiserEntry(Entry):
    method: Annotated[str, keyword(METHODS)] = "sqp"
    max_iterations: Annotated[int, Field(ge=0)] = 1000
    tolerance: Tolerance = 1e-6
    optimality: Tolerance = 1e-4


def _format(value: Any) -> int:
    if value != str(FORMAT):
        raise ValueError(f"this fleetopt reads format {FORMAT}, not '{value}'")
    return FORMAT


class ProblemEntry(Entry):
    format: Annotated[int, BeforeValidator(_format)]
    name: str = ""
    variables: dict[Name, VariableEntry] = {}
    materials: dict[Name, MaterialEntry]
    sections: dict[Name, SectionEntry] = {}
    structure: StructureEntry | None = None
    bridge: BridgeEntry | None = None
    loads: dict[Name, OneOrMore[LoadEntry]] = {}
    scenarios: Annotated[dict[Name, ScenarioEntry], Field(min_length=1)]
    limits: list[LimitEntry] = []
    objective: ObjectiveEntry | None = None
    optimiser: OptimiserEntry = OptimiserEntry.model_construct()
