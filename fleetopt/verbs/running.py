"""`run` and `resume`."""

from collections.abc import Callable
from pathlib import Path

from fleetopt.cluster.launch import Where
from fleetopt.master.control import Control, Progress
from fleetopt.verbs.problems import read_and_warn
from fleetopt.verbs.stores import Result, result_of


def default_store(file: str | Path) -> str:
    return f"{Path(file).stem}.zarr"


def run(
    file: str | Path,
    store: str | Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    max_iterations: int | None = None,
    responses: str = "all",
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Optimises a problem file into a new store, by default `<file's name>.zarr`.

    Check the result's `state`: only "converged" is an optimum. `responses` is "all", "last"
    or "none". `progress` is called after each commit.
    """
    from fleetopt.master.session import begin

    where, control = Where(workers, scheduler), Control(max_iterations, progress)
    store = default_store(file) if store is None else store
    begin(read_and_warn(file), store, responses, where, control)
    return result_of(store)


def resume(
    store: str | Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    max_iterations: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Continues a run from its last commit. A finished run is returned as it is."""
    from fleetopt.master.session import take_up

    take_up(store, Where(workers, scheduler), Control(max_iterations, progress))
    return result_of(store)
