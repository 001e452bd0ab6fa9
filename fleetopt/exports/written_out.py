"""A generated bridge, at one design, as the `structure` of a problem file.

A member such as `deck` becomes a group of its stretches, so loads and limits read as before.
"""

import itertools
from collections.abc import Iterator
from typing import Any

from fleetopt.problem.definition import Beam, Structure
from fleetopt.problem.shapes import EXPLICIT

BUILT_IN = ("all", "beams", "bars", "stays")


def written_out(document: dict[str, Any], structure: Structure) -> dict[str, Any]:
    """Nothing in `structure` may vary."""
    axes = (0, 2) if structure.planar else (0, 1, 2)
    nodes = {name: [n.position[k].constant for k in axes] for name, n in structure.nodes.items()}
    sections, beams = dict(document["sections"]), {}
    parts: dict[str, list[str]] = {}
    for beam in structure.beams:
        own = parts.setdefault(beam.name, [])
        for entry in _stretches(beam, len(own) + 1, nodes, sections):
            own.append(f"{beam.name}.part{len(own) + 1}")
            beams[own[-1]] = entry
    stays = set(structure.groups["stays"].members)
    axial: dict[str, dict[str, Any]] = {"bars": {}, "stays": {}}
    for bar in structure.bars:
        axial["stays" if bar.name in stays else "bars"][bar.name] = {
            "nodes": list(bar.nodes),
            "material": bar.material.name,
            "area": bar.area.constant,
            "prestress": bar.prestress.constant,
        }
    written = {
        "nodes": nodes,
        "supports": {node: list(held) for node, held in structure.supports.items()},
        "ties": [
            {"nodes": list(tied), "dofs": list(dofs)} for tied, dofs in structure.ties if dofs
        ],
        "masses": {node: mass.constant for node, mass in structure.masses.items()},
        "beams": beams,
        **axial,
        "groups": parts
        | {
            name: [*group.nodes, *group.members]
            for name, group in structure.groups.items()
            if name not in (*BUILT_IN, *parts) and (group.nodes or group.members)
        },
    }
    replaced = {
        "sections": ("sections", sections),
        "bridge": ("structure", {key: value for key, value in written.items() if value}),
    }
    return dict(replaced.get(key, (key, value)) for key, value in document.items())


def _stretches(
    beam: Beam, number: int, nodes: dict[str, list[float]], sections: dict[str, Any]
) -> Iterator[dict[str, Any]]:
    """A tapered beam is cut into its elements, whose nodes and sections are added."""
    base, top = beam.sections
    if base == top:
        yield {"nodes": list(beam.nodes), "section": base.name, "divisions": beam.divisions}
        return
    names = [f"{beam.name}.part{number + i}" for i in range(beam.divisions)]
    chain = [beam.nodes[0], *(f"{name}.start" for name in names[1:]), beam.nodes[1]]
    first, last = (nodes[node] for node in beam.nodes)
    for i, node in enumerate(chain[1:-1], 1):
        nodes[node] = [_between(a, b, i / beam.divisions) for a, b in zip(first, last, strict=True)]
    for i, (name, ends) in enumerate(zip(names, itertools.pairwise(chain), strict=True)):
        taper = _between(beam.taper[0].constant, beam.taper[1].constant, (i + 0.5) / beam.divisions)
        sections[name] = {
            "material": base.material.name,
            **({} if base.shape == EXPLICIT else {"shape": base.shape}),
            **{
                k: _between(v.constant, top.sizes[k].constant, taper) for k, v in base.sizes.items()
            },
        }
        yield {"nodes": list(ends), "section": name, "divisions": 1}


def _between(first: float, last: float, fraction: float) -> float:
    return first + fraction * (last - first)
