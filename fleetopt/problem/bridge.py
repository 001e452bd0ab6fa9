"""Expands `bridge` into a plane structure whose mesh follows the anchors."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from fleetopt.problem.definition import (
    DOFS,
    Bar,
    Beam,
    Material,
    Node,
    Rule,
    Section,
    Selection,
    Structure,
)
from fleetopt.problem.document import Text
from fleetopt.problem.expression import Expression
from fleetopt.problem.keypoints import SAME_POINT, KeyLine, KeyPoint
from fleetopt.problem.place import Place
from fleetopt.problem.schema import DECK_JOINTS, BridgeEntry, FanEntry, TowerEntry
from fleetopt.problem.sections import beam_section
from fleetopt.problem.selection import built_in_groups
from fleetopt.problem.structure import read_bar
from fleetopt.problem.units import LENGTH
from fleetopt.problem.values import Values, lookup

TOWER_ELEMENT = 5.0
MOST_TOWER_ELEMENTS = 200  # in a stretch whose length has no useful bound
RESERVED = ("all", "beams", "bars", "stays", "deck", "towers", "tower_tops")
ZERO = Expression()


@dataclass(frozen=True)
class _Tower:
    name: str
    at: Expression
    height: Expression
    sections: tuple[Section, Section]
    entry: TowerEntry


@dataclass(frozen=True)
class _Stay:
    bar: Bar
    fan: str
    tower: str
    x: Expression
    z: Expression
    entry: FanEntry


@dataclass
class _Parts:
    nodes: dict[str, Node] = field(default_factory=dict)
    beams: list[Beam] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    places: dict[str, Place] = field(default_factory=dict)
    node: dict[str, str] = field(default_factory=dict)  # of each key point


def expand_bridge(
    entry: BridgeEntry,
    materials: Mapping[str, Material],
    sections: Mapping[str, Section],
    values: Values,
) -> Structure:
    length = values.positive(entry.deck.length, LENGTH, "deck.length")
    level = values.positive(entry.deck.level, LENGTH, "deck.level", or_zero=True)
    towers, stays = {}, []
    for name, tower in entry.towers.items():
        with values.mistakes.noted():
            towers[str(name)] = _read_tower(name, tower, level, sections, values)
    values.mistakes.raise_any()
    for name, fan in entry.fans.items():
        with values.mistakes.noted():
            for stay in _read_fan(str(name), fan, towers, materials, values):
                stays += [stay, _mirrored(stay, towers, length, values)] if entry.mirror else [stay]
    values.mistakes.raise_any()

    parts = _Parts(places={"": entry.place, "deck": entry.deck.place})
    _lay_deck(parts, entry, length, level, towers, stays, sections, values)
    for each in towers.values():
        _raise_tower(
            parts, each, level, [stay for stay in stays if stay.tower == each.name], values
        )
    node = parts.node
    bars = [replace(s.bar, nodes=(node[s.bar.nodes[0]], node[s.bar.nodes[1]])) for s in stays]
    groups = built_in_groups(parts.beams, [], bars) | {
        "towers": Selection(members=tuple(towers)),
        "tower_tops": Selection(nodes=tuple(node[f"{name}.top"] for name in towers)),
    }
    for name in entry.fans.keys() - {*RESERVED, *towers}:
        groups[str(name)] = Selection(members=tuple(s.bar.name for s in stays if s.fan == name))
    return Structure(
        planar=True,
        nodes=parts.nodes,
        supports={node[f"piers.{i}"]: ("uz",) for i in range(1, len(entry.piers) + 1)}
        | {node[f"{name}.foot"]: DOFS for name in towers},
        ties=tuple(
            ((node[f"{name}.level"], node[f"deck.{name}"]), DECK_JOINTS[tower.entry.deck])
            for name, tower in towers.items()
        ),
        masses={},
        beams=tuple(parts.beams),
        bars=tuple(bars),
        groups=dict(sorted(groups.items())),
        places=parts.places | {stay.bar.name: stay.entry.place for stay in stays},
        rules=tuple(parts.rules),
    )


def _read_tower(
    name: Text,
    entry: TowerEntry,
    level: Expression,
    sections: Mapping[str, Section],
    values: Values,
) -> _Tower:
    if name in RESERVED:
        raise name.place.error(f"'{name}' is a built-in name; call the tower something else")
    base, top = (beam_section(entry.section[i], sections, planar=True) for i in (0, -1))
    if (base.shape, base.material, set(base.sizes)) != (top.shape, top.material, set(top.sizes)):
        raise entry.section[0].place.error(
            "the base and top sections need the same shape, material and keys"
        )
    at = values.read(entry.at, LENGTH, f"{name}.at")
    height = values.positive(entry.height, LENGTH, f"{name}.height")
    if values.at_start(height - level) < 0:
        raise entry.height.place.error("the top is below the deck; height is measured from z = 0")
    return _Tower(str(name), at, height, (base, top), entry)


def _read_fan(
    name: str,
    entry: FanEntry,
    towers: Mapping[str, _Tower],
    materials: Mapping[str, Material],
    values: Values,
) -> Iterator[_Stay]:
    tower = lookup(entry.tower, towers, "tower")
    anchors = values.pair(entry.anchors, f"{name}.anchors")
    heights = values.pair(entry.heights, f"{name}.heights")
    for index in range(entry.count):
        stay, along = f"{name}.{index + 1}", index / max(entry.count - 1, 1)
        x, z = (first + (last - first) * along for first, last in (anchors, heights))
        if not 0 <= values.at_start(z) < values.at_start(tower.height) + SAME_POINT:
            raise entry.heights[0].place.error(
                f"stay {stay} is anchored at z = {values.at_start(z):g} m, "
                f"but tower '{tower.name}' is {values.at_start(tower.height):g} m high"
            )
        bar = read_bar(stay, (f"{stay}.anchor", f"{stay}.head"), entry, materials, values)
        x += values.read(entry.shift, LENGTH, f"{stay}.shift")
        if values.at_start(bar.area) > 0:
            yield _Stay(bar, name, tower.name, x, z, entry)


def _mirrored(
    stay: _Stay, towers: Mapping[str, _Tower], length: Expression, values: Values
) -> _Stay:
    opposite = values.at_start(length - towers[stay.tower].at)
    for twin in towers.values():
        if abs(values.at_start(twin.at) - opposite) < SAME_POINT:
            if values.at_start(stay.z - twin.height) >= SAME_POINT:
                raise twin.entry.height.place.error(f"too low for the mirror of {stay.bar.name}")
            name = f"{stay.bar.name}.mirror"
            bar = replace(stay.bar, name=name, nodes=(f"{name}.anchor", f"{name}.head"))
            return replace(stay, bar=bar, tower=twin.name, x=length - stay.x)
    raise stay.entry.tower.place.error(
        f"`mirror` needs a tower at x = {opposite:g} m, opposite '{stay.tower}'"
    )


def _lay_deck(
    parts: _Parts,
    entry: BridgeEntry,
    length: Expression,
    level: Expression,
    towers: Mapping[str, _Tower],
    stays: list[_Stay],
    sections: Mapping[str, Section],
    values: Values,
) -> None:
    points = [
        KeyPoint("deck.at_start", "the deck's start", ZERO, entry.deck.place),
        KeyPoint("deck.at_end", "the deck's end", length, entry.deck.place),
    ]
    for i, pier in enumerate(entry.piers, 1):
        at = values.read(pier, LENGTH, f"piers.{i}")
        points.append(KeyPoint(f"piers.{i}", f"pier {i}", at, pier.place))
    points += [
        KeyPoint(f"deck.{n}", f"tower {n}", t.at, t.entry.at.place) for n, t in towers.items()
    ]
    points += [
        KeyPoint(s.bar.nodes[0], f"anchor {s.bar.name}", s.x, s.entry.anchors[0].place, anchor=True)
        for s in stays
    ]
    for point in points:
        if (
            not -SAME_POINT
            < (x := values.at_start(point.at))
            < values.at_start(length) + SAME_POINT
        ):
            raise point.place.error(
                f"{point.label} is at x = {x:g} m, off the deck "
                f"(0 to {values.at_start(length):g} m)"
            )
    line = KeyLine(points, values)
    for point, reach in zip(line.points, line.reaches(), strict=True):
        parts.nodes[point.name] = Node((point.at, ZERO, level), reach, listed=False)
    section = beam_section(entry.deck.section, sections, planar=True)
    parts.beams += [
        Beam("deck", (low.name, high.name), (section, section), entry.deck.divisions)
        for low, high in itertools.pairwise(line.points)
    ]
    parts.rules += [*line.order_rules(), *line.clearance_rules()]
    parts.node |= line.node


def _raise_tower(
    parts: _Parts, tower: _Tower, level: Expression, stays: list[_Stay], values: Values
) -> None:
    name, place = tower.name, tower.entry.place
    points = [
        KeyPoint(f"{name}.foot", f"the foot of {name}", ZERO, place),
        KeyPoint(f"{name}.top", f"the top of {name}", tower.height, tower.entry.height.place),
        KeyPoint(f"{name}.level", f"deck level on {name}", level, place),
    ]
    points += [
        KeyPoint(s.bar.nodes[1], f"the head of {s.bar.name}", s.z, s.entry.heights[0].place, True)
        for s in stays
    ]
    line, reach = KeyLine(points, values), parts.nodes[parts.node[f"deck.{name}"]].reach
    for point in line.points:
        parts.nodes[point.name] = Node((tower.at, ZERO, point.at), reach, listed=False)
    for low, high in itertools.pairwise(line.points):
        rise = high.at - low.at
        most = min(rise.largest(values.bounds), MOST_TOWER_ELEMENTS * TOWER_ELEMENT)
        count = max(1, math.ceil(max(most, values.at_start(rise)) / TOWER_ELEMENT - 1e-6))
        taper = (low.at / tower.height, high.at / tower.height)
        ends = (low.name, high.name)
        parts.beams.append(Beam(name, ends, tower.sections, count, taper, TOWER_ELEMENT))
    parts.rules += line.order_rules()
    parts.node |= line.node
    parts.places[name] = place
