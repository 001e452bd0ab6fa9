"""The ten-bar cantilever truss, the standard test of structural optimisers."""

import pytest

import fleetopt
from tests.support.formulas import solve
from tests.support.problems import functions_of
from tests.support.system import CONFIGS

POUND = 0.45359237


@pytest.mark.parametrize(
    ("name", "kilograms"),
    # The second is SciPy's SLSQP around OpenSees.
    [("ten-bar", 5060.85 * POUND), ("ten-bar-fail-safe", 2971.751)],
)
def test_shipped_configs(name, kilograms, tmp_path, scheduler):
    result = fleetopt.run(CONFIGS / f"{name}.yaml", tmp_path / "run.zarr", scheduler=scheduler)
    assert result.state == "converged"
    assert result.objective == pytest.approx(kilograms, rel=1e-5)


def test_second_published_load_case():
    loads = "fz: -150 kip}\n    - {node: [n1, n3], fz: 50 kip}"
    text = (CONFIGS / "ten-bar.yaml").read_text().replace("fz: -100 kip}", "fz: -150 kip}", 1)
    state = solve(functions_of(text.replace("fz: -100 kip}", loads)))
    assert state.outcome == "converged"
    assert state.objective == pytest.approx(4676.92 * POUND, rel=1e-5)
