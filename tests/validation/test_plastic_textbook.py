"""Collapse loads that any text on plastic theory derives by virtual work."""

import numpy as np
import pytest
from scipy.optimize import linprog, minimize_scalar

from tests.support.formulas import solve
from tests.support.frames import MP, STEEL, by_hand, factor, portal, section
from tests.support.problems import beam, between, functions_of

UNIFORM = [{"member": "m", "qz": -1e3}]


def plastic_beam(supports, loads, own=None, **parts):
    return beam(
        supports, loads, materials={"steel": STEEL}, sections={"s": own or section()}, **parts
    )


@pytest.mark.parametrize("divisions", [1, 3, 4])
@pytest.mark.parametrize(
    ("supports", "coefficient"),
    [
        ({"a": "fixed"}, 2),
        ({"a": "pinned", "b": ["uz"]}, 8),
        ({"a": "fixed", "b": ["uz"]}, 6 + 4 * 2**0.5),  # the hinge is 0.586 of the way along
        ({"a": "fixed", "b": "fixed"}, 16),
    ],
)
def test_beams_under_uniform_load(supports, coefficient, divisions):
    found = factor(plastic_beam(supports, UNIFORM, divisions=divisions))
    assert found == pytest.approx(coefficient * MP / (1e3 * 10**2), rel=1e-8)


def test_load_on_part_of_an_element():
    loads = [{"member": "m", "qz": -1e3, "between": [0, 4]}]
    found = factor(plastic_beam({"a": "pinned", "b": ["uz"]}, loads, divisions=1))
    assert found == pytest.approx(MP / (3.2e3**2 / 2e3), rel=1e-8)  # R² / 2q


def test_unequal_sagging_and_hogging():
    spec = plastic_beam({"a": "fixed", "b": ["uz"]}, UNIFORM, section(plastic_hogging=3 * MP))
    assert factor(spec) == pytest.approx(2 * (1 + (1 + 3) ** 0.5) ** 2, rel=1e-8)


@pytest.mark.parametrize(
    ("sizes", "modulus"),
    [
        ({"shape": "rectangle", "height": 0.3, "width": 0.1}, 0.1 * 0.3**2 / 4),
        ({"shape": "tube", "diameter": 0.2, "thickness": 0.1}, 0.2**3 / 6),
        (
            {"shape": "box", "height": 0.4, "width": 0.2}
            | {"flange_thickness": 0.02, "web_thickness": 0.01},
            0.2 * 0.02 * 0.38 + 0.02 * 0.36**2 / 4,
        ),
        (  # a tee whose flange is just half its area
            {"shape": "I", "height": 0.22, "web_thickness": 0.02, "top_width": 0.2}
            | {"top_thickness": 0.02, "bottom_width": 0.02, "bottom_thickness": 0.02},
            0.004 * (0.01 + 0.1),
        ),
    ],
)
def test_plastic_moduli(sizes, modulus):
    spec = plastic_beam({"a": "fixed"}, [{"node": "b", "fz": -1e3}], {"material": "steel"} | sizes)
    assert factor(spec) == pytest.approx(250e6 * modulus / 1e4, rel=1e-8)


def test_axial_force_and_bending_in_space_add_up():
    own = section(Iz=1e-4, J=1e-4, plastic_moment_z=5e4, plastic_torsion=2e4)
    loads = [{"node": "b", "fx": -5e5, "fy": 1e3, "fz": -3e3, "mx": 2e3}]
    spec = plastic_beam({"a": "fixed"}, loads, own)
    spec["structure"]["nodes"] = {"a": [0, 0, 0], "b": [10, 0, 0]}
    assert factor(spec) == pytest.approx(1 / (0.2 + 0.2 + 0.3 + 0.1), rel=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_fixed_portals(seed):
    random = np.random.default_rng(seed)
    across, down, girder, column = (10 ** random.uniform(4, 5, 4)).tolist()
    knee = min(girder, column)
    expected = by_hand(across, down, column, knee, girder, knee, column).min()
    assert factor(portal(across, down, girder=girder, column=column)) == pytest.approx(expected)


def test_pinned_portal():
    assert factor(portal(2e4, 4e4, feet="pinned")) == pytest.approx(4 * MP / (8e4 + 16e4))


def test_portal_whose_hinge_lies_between_nodes():
    spec = portal(4e4, 0.0)
    spec["loads"]["load"].append({"member": ["first", "second"], "qz": -15e3})

    def combined(x):
        return MP * (2 + 2 * 8 / (8 - x)) / (4e4 * 4 + 15e3 * 8 * x / 2)

    least = minimize_scalar(combined, bounds=(0, 7), options={"xatol": 1e-9})
    assert least.x % 1 > 0.1
    assert factor(spec) == pytest.approx(least.fun, rel=1e-8)


def test_stays_take_no_compression_and_can_be_lost():
    stay = {"material": "steel", "area": 1e-4}
    spec = plastic_beam({"a": "fixed"}, [{"node": "b", "fz": -1e4}])
    spec["structure"]["nodes"] |= {"up": [10, 5], "down": [10, -5]}
    spec["structure"]["supports"] |= {"up": "pinned", "down": "pinned"}
    spec["structure"]["stays"] = {end: stay | {"nodes": ["b", end]} for end in ("up", "down")}
    spec["scenarios"]["loss"] = {"loads": {"load": 1}, "lose": "stays"}
    found = [factor(spec, model=model) for model in ("load", "loss/down", "loss/up")]
    assert found == pytest.approx([3.5, 3.5, 1.0])


@pytest.mark.parametrize(("across", "down"), [(3e4, 6e4), (5e4, 2e4), (2e4, 9e4)])
def test_least_weight_portal_lies_where_mechanisms_tie(across, down):
    """With weight in proportion to plastic moment, Foulkes's problem is itself an LP."""
    spec = portal(across, down)
    spec["variables"] = {name: between(2e5, 1e3, 1e6) for name in ("column", "girder")}
    for name, own in spec["sections"].items():
        own |= {"plastic_moment": name, "area": f"{name} / 1e7"}
    spec |= {
        "limits": [{"quantity": "collapse_factor", "min": 1.5}],
        "objective": {"minimise": "volume"},
    }
    column, girder = np.eye(2)
    rows = [
        by_hand(across, down, column, b, girder, d, column)
        for b in (column, girder)
        for d in (column, girder)
    ]
    best = linprog([8e-7, 8e-7], -np.vstack(rows) * 1e4, np.full(12, -1.5e4))
    state = solve(functions_of(spec))
    assert state.outcome == "converged"
    assert state.objective == pytest.approx(best.fun, rel=1e-5)
