"""Linear analysis against OpenSees, which solves each damaged model separately."""

import numpy as np
import pytest

from tests.support.bridges import written_out
from tests.support.formulas import solve
from tests.support.opensees import Reference, assert_agrees
from tests.support.problems import (
    analysed,
    between,
    design_of,
    functions_of,
    random_frame,
    small_bridge,
)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("space", [False, True], ids=["plane", "space"])
@pytest.mark.parametrize("beams", [False, True], ids=["truss", "frame"])
def test_random_structures(seed, space, beams):
    spec = random_frame(seed, space, beams)
    assert_agrees(analysed(spec), Reference(spec).envelopes(), 1e-8)


def test_ties_in_space():
    spec = random_frame(7, space=True)
    spec["structure"]["ties"] = [{"nodes": ["n20", "n22"], "dofs": ["ux", "rz"]}]
    assert_agrees(analysed(spec), Reference(spec).envelopes(), 1e-8)


@pytest.mark.parametrize(
    ("seed", "joints"), [(0, ("pinned", "sliding")), (1, ("fixed", "free")), (2, ("free", "free"))]
)
def test_bridge_away_from_its_start(seed, joints):
    spec, random = small_bridge(), np.random.default_rng(seed)
    for tower, joint in zip(spec["bridge"]["towers"].values(), joints, strict=True):
        tower |= {"deck": joint, "height": between(45.0, 44.0, 70.0)}
    ranges = {"area": (1e-3, 0.02), "prestress": (0, 6e8), "shift": (-5, 5)}
    design = {
        f"{fan}.{i}.{key}": random.uniform(*ranges[key])
        for fan in ("side", "main")
        for i in (1, 2, 3)
        for key in ranges
    }
    design |= {"west.height": 61.0, "side.1.shift": -21.0}  # past its neighbour
    assert_agrees(analysed(spec, design), Reference(written_out(spec, design)).envelopes(), 1e-7)


def test_optimum_holds_in_opensees_and_touches_its_limits():
    spec = small_bridge()
    functions = functions_of(spec)
    state = solve(functions)
    assert state.outcome == "converged"
    found = Reference(written_out(spec, design_of(functions, state))).envelopes()
    stays = np.array(
        [v for (_, item, what), v in found.items() if what == "stress" and "." in item]
    )
    deck = np.array([v for key, v in found.items() if key[1:] == ("deck", "stress")])
    assert stays.max() == pytest.approx(837e6, rel=1e-5)
    assert stays.min() > -837e6 * 1e-5
    assert deck.min() > -200e6 * (1 + 1e-5)
    assert deck.max() < 250e6 * (1 + 1e-5)
    assert np.abs(found["dead", "deck", "uz"]).max() == pytest.approx(0.03, rel=1e-5)
