import pytest

import fleetopt
from tests.support.problems import saved, small_bridge
from tests.support.system import DaskPrograms


@pytest.fixture(scope="session")
def scheduler():
    """The address of a real scheduler with one worker, which saves each run its start-up."""
    programs = DaskPrograms()
    yield programs.address
    programs.close()


@pytest.fixture(scope="session")
def bridge_file(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("bridge"), small_bridge(), "bridge.yaml")


@pytest.fixture(scope="session")
def finished(bridge_file):
    """The store of an unbroken run on the embedded cluster. Copy it before changing it."""
    store = bridge_file.with_suffix(".zarr")
    assert fleetopt.run(bridge_file, store, workers=1).state == "converged"
    return store
