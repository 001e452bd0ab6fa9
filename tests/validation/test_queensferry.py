"""The main job, with OpenSees as the judge of the design. Limits are those of Soto et al."""

import numpy as np
import pytest

import fleetopt
from tests.support.bridges import in_si, written_out
from tests.support.opensees import Reference, assert_agrees
from tests.support.system import CONFIGS


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "constraints"), [("queensferry", 739_888), ("queensferry-intact", 7504)]
)
def test_converges_to_a_design_that_opensees_accepts(name, constraints, tmp_path):
    file = CONFIGS / f"{name}.yaml"
    result = fleetopt.run(file, tmp_path / "run.zarr", responses="last")
    assert (result.state, result.variables, result.constraints) == ("converged", 216, constraints)
    assert result.objective <= 550

    reference = Reference(written_out(in_si(file), result.design))
    assert sum(bar["area"] * bar["length"] for bar in reference.bars) == pytest.approx(
        result.objective
    )
    anchors = sorted(reference.points[bar["ends"][0]][0] for bar in reference.bars)
    assert np.diff(anchors).min() >= 5 - 1e-6
    x = np.array(
        [
            reference.points[end][0]
            for e in reference.beams
            if e["name"] == "deck"
            for end in e["ends"]
        ]
    )
    span = np.where((x > 325) & (x < 1625), 650, 325)
    theirs, used = {}, []
    for model, found in reference.models():
        theirs |= {
            (model, *key): (v.min(), v.max())
            for key, v in found.items()
            if key[1] in ("stress", "axial_force")
        }
        if model in ("dead", "service"):
            ratio, sway = (7500, 0.05) if model == "dead" else (500, 0.9)
            used.append(np.abs(found["deck", "uz"] / (span / ratio)).max())
            used += [abs(found[top, "ux"][0]) / sway for top in reference.groups["tower_tops"]]
        else:
            stays = np.concatenate(
                [found.get((stay, "stress"), []) for stay in reference.groups["stays"]]
            )
            deck = found["deck", "stress"]
            used += [
                stays.max() / 837e6,
                1 - stays.min() / 837e6,
                deck.max() / 300e6,
                deck.min() / -200e6,
            ]
    assert max(used) == pytest.approx(1, abs=1e-5)
    ours = {
        row[:3]: row[3:] for row in fleetopt.analyse(file, result.design).itertuples(index=False)
    }
    assert_agrees(ours, theirs, 1e-6)
