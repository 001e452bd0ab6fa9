"""Beams and bars against the formulas of elementary structural mechanics."""

import math

import numpy as np
import pytest

from fleetopt.optimise.functions import NO_ROWS
from tests.support.formulas import solve
from tests.support.problems import STEEL, analysed, beam, between, functions_of

EI, L, Q = 2.1e7, 10.0, -3e3
CANTILEVER, SIMPLE = {"a": "fixed"}, {"a": "pinned", "b": ["uz"]}


@pytest.mark.parametrize("divisions", [1, 4, 2000])
def test_cantilever_under_a_tip_load(divisions):
    found = analysed(beam(CANTILEVER, [{"node": "b", "fz": -1e3}], divisions=divisions))
    assert found["load", "b", "uz"][0] == pytest.approx(-1e3 * L**3 / (3 * EI), rel=1e-8)
    # Hogging: the top fibre, 0.1 m up, is in tension.
    assert found["load", "m", "stress"] == pytest.approx(
        (-1e4 * 0.2 / 1e-4, 1e4 * 0.1 / 1e-4), rel=1e-6
    )


@pytest.mark.parametrize("ends", [["a", "b"], ["b", "a"]])
@pytest.mark.parametrize("divisions", [1, 3])
def test_load_that_ends_inside_an_element(ends, divisions):
    spec = beam(
        CANTILEVER,
        [{"member": "m", "qz": Q, "qx": 500, "between": [1.7, 7.9]}],
        divisions=divisions,
    )
    spec["structure"]["beams"]["m"]["nodes"] = ends
    found = analysed(spec)

    def tip(a):  # loaded from the root to a
        return Q * a**3 * (4 * L - a) / (24 * EI)

    assert found["load", "b", "uz"][0] == pytest.approx(tip(7.9) - tip(1.7), rel=1e-10)
    assert found["load", "b", "ux"][0] == pytest.approx(
        500 * (7.9**2 - 1.7**2) / 2 / 2.1e9, rel=1e-10
    )
    assert found["load", "m", "axial_force"][1] == pytest.approx(500 * 6.2, rel=1e-10)


def test_between_nodes_sees_the_middle_of_a_single_element():
    def violation(quantity, size, between_nodes):
        limit = {"quantity": quantity, "of": "m", "within": size, "between_nodes": between_nodes}
        functions = functions_of(
            beam(SIMPLE, [{"member": "m", "qz": Q}], divisions=1, limits=[limit])
        )
        return functions.values(np.zeros(0), NO_ROWS).violation

    sag, stress = -5 * Q * L**4 / (384 * EI), -Q * L**2 / 8 * 0.2 / 1e-4
    assert violation("uz", sag / 2, False) == violation("stress", stress / 2, False) == 0
    assert violation("uz", sag / 2, True) == pytest.approx(1, rel=1e-10)
    assert violation("stress", stress / 2, True) == pytest.approx(1, rel=1e-10)


def pair_of_hangers(impact):
    hanger = {"nodes": ["roof", "hook"], "material": "steel", "area": 1e-3}
    return {
        "materials": {"steel": STEEL},
        "structure": {
            "nodes": {"roof": [0, 5], "hook": [0, 0]},
            "supports": {"roof": "pinned", "hook": ["ux"]},
            "stays": {"left": hanger, "right": hanger},
        },
        "loads": {"weight": [{"node": "hook", "fz": -100}]},
        "scenarios": {"loss": {"loads": {"weight": 1}, "lose": "left", "impact": impact}},
    }


@pytest.mark.parametrize(
    ("impact", "force"),
    [
        (None, 100),
        ({"daf": 1}, 100),
        ({"daf": 2}, 150),
        ({"daf": 2, "factor": 1.1}, 160),
        ({"daf": 2, "base": "damaged"}, 200),
    ],
)
def test_impact_conventions(impact, force):
    found = analysed(pair_of_hangers(impact))
    assert found["loss/left", "right", "axial_force"][0] == pytest.approx(force)
    assert ("loss/left", "left", "axial_force") not in found


def test_prestress_is_the_stress_with_the_ends_held():
    spec = pair_of_hangers(None) | {
        "loads": {"PS": [{"prestress": "left"}]},
        "scenarios": {"s": {"loads": {"PS": 1}}},
    }
    spec["structure"]["stays"]["left"] = spec["structure"]["stays"]["left"] | {"prestress": 2e8}
    assert analysed(spec)["s", "left", "stress"][0] == pytest.approx(1e8)
    spec["structure"]["supports"]["hook"] = "pinned"
    assert analysed(spec)["s", "left", "stress"][0] == pytest.approx(2e8)


@pytest.mark.parametrize(
    ("measure", "per_m3"), [("volume", 1), ("mass", 7850), ("cost", 7850 * 2.5)]
)
def test_two_bar_truss_is_lightest_at_45_degrees(measure, per_m3):
    bar = {"material": "steel", "area": between(1e-2, 1e-5, 1.0)}
    spec = {
        "materials": {"steel": STEEL | {"price_per_kg": 2.5}},
        "structure": {
            "nodes": {"left": [-3, 0], "right": [3, 0], "apex": [0, between(8.0, 0.5, 20.0)]},
            "supports": {"left": "pinned", "right": "pinned"},
            "bars": {end: bar | {"nodes": [end, "apex"]} for end in ("left", "right")},
        },
        "loads": {"P": [{"node": "apex", "fz": -1e6}]},
        "scenarios": {"s": {"loads": {"P": 1}}},
        "limits": [{"quantity": "stress", "of": "bars", "within": 2e8}],
        "objective": {"minimise": measure},
    }
    state = solve(functions_of(spec))
    assert state.outcome == "converged"
    assert state.design == pytest.approx([3, *[1e6 / math.sqrt(2) / 2e8] * 2], rel=1e-3)
    assert state.objective == pytest.approx(per_m3 * 2 * 3 * 1e6 / 2e8, rel=1e-5)
    # The objective is inversely proportional to the allowable stress.
    assert state.multipliers.sum() == pytest.approx(state.objective, rel=1e-3)
