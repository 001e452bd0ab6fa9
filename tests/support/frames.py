"""Portal frames for plastic collapse, and their mechanisms worked out by hand."""

import numpy as np

from tests.support.problems import analysed

MP = 1e5
STEEL = {"E": 210e9, "density": 7850.0, "strength": 250e6}


def section(moment=MP, **more):
    return {"material": "steel", "area": 0.01, "Iy": 1e-4, "plastic_moment": moment} | more


def portal(across, down, span=8.0, height=4.0, feet="fixed", girder=MP, column=MP, **collapse):
    """Feet `a` and `e`, knees `b` and `d`; pushed sideways at `b`, and down at midspan `c`."""
    ends = {"left": "ab", "first": "bc", "second": "cd", "right": "ed"}
    nodes = [[0, 0], [0, height], [span / 2, height], [span, height], [span, 0]]
    return {
        "materials": {"steel": dict(STEEL)},
        "sections": {"column": section(column), "girder": section(girder)},
        "structure": {
            "nodes": dict(zip("abcde", nodes, strict=True)),
            "supports": {"a": feet, "e": feet},
            "beams": {
                name: {"nodes": list(own), "section": "girder" if "c" in own else "column"}
                for name, own in ends.items()
            },
        },
        "loads": {"load": [{"node": "b", "fx": across}, {"node": "c", "fz": -down}]},
        "scenarios": {"load": {"loads": {"load": 1}}},
        "collapse": {"axial_force": False} | collapse,
    }


def by_hand(across, down, a, b, c, d, e, span=8.0, height=4.0):
    """The beam, sway and combined mechanisms of a fixed portal, from its five plastic moments."""
    sway, sag = across * height, down * span / 2
    return np.array(
        [(b + 2 * c + d) / sag, (a + b + d + e) / sway, (a + 2 * c + 2 * d + e) / (sway + sag)]
    )


def factor(spec, quantity="collapse_factor", model="load", design=None):
    return analysed(spec, design, [quantity])[model, "1", quantity][0]
