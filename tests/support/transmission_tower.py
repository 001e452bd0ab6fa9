"""The 25-bar transmission tower, the standard space truss. Its published optimum is 545.16 lb."""

from tests.support.problems import between

NODES = {
    1: (-37.5, 0, 200),
    2: (37.5, 0, 200),
    3: (-37.5, 37.5, 100),
    4: (37.5, 37.5, 100),
    5: (37.5, -37.5, 100),
    6: (-37.5, -37.5, 100),
    7: (-100, 100, 0),
    8: (100, 100, 0),
    9: (100, -100, 0),
    10: (-100, -100, 0),
}
# Bars that share an area, and their allowed compression in ksi.
GROUPS = [
    ([(1, 2)], 35.092),
    ([(1, 4), (2, 3), (1, 5), (2, 6)], 11.590),
    ([(2, 5), (2, 4), (1, 3), (1, 6)], 17.305),
    ([(3, 6), (4, 5)], 35.092),
    ([(3, 4), (5, 6)], 35.092),
    ([(3, 10), (6, 7), (4, 9), (5, 8)], 6.759),
    ([(3, 8), (4, 7), (6, 9), (5, 10)], 6.959),
    ([(3, 7), (4, 8), (5, 9), (6, 10)], 11.082),
]
KIPS = {
    "twist": {1: (0, 20, -5), 2: (0, -20, -5)},
    "sway": {1: (1, 10, -5), 2: (0, 10, -5), 3: (0.5, 0, 0), 6: (0.5, 0, 0)},
}


def transmission_tower():
    bars = {
        f"b{a}_{b}": {"nodes": [f"n{a}", f"n{b}"], "material": "aluminium", "area": f"a{i}"}
        for i, (ends, _) in enumerate(GROUPS)
        for a, b in ends
    }
    stresses = [
        {"quantity": "stress", "of": [f"b{a}_{b}" for a, b in ends]}
        | {"min": f"-{allowed} ksi", "max": "40 ksi"}
        for ends, allowed in GROUPS
    ]
    moves = [{"quantity": f"u{axis}", "of": "bars", "within": "0.35 in"} for axis in "xyz"]
    return {
        "variables": {f"a{i}": between("2 in^2", "0.01 in^2", "10 in^2") for i in range(8)},
        "materials": {"aluminium": {"E": "10000 ksi", "density": "0.1 lb/in^3"}},
        "structure": {
            "nodes": {f"n{i}": [f"{x} in" for x in at] for i, at in NODES.items()},
            "supports": {f"n{i}": "pinned" for i in (7, 8, 9, 10)},
            "bars": bars,
        },
        "loads": {
            case: [
                {"node": f"n{i}"} | {f"f{a}": f"{f} kip" for a, f in zip("xyz", force, strict=True)}
                for i, force in forces.items()
            ]
            for case, forces in KIPS.items()
        },
        "scenarios": {case: {"loads": {case: 1}} for case in KIPS},
        "limits": stresses + moves,
        "objective": {"minimise": "mass"},
    }
