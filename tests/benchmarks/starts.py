"""Queensferry from the file's start and 19 seeded random ones."""

import statistics

from fleetopt.store.reader import Reader
from tests.benchmarks.measuring import measured, spread
from tests.support.system import COMMAND, CONFIGS

STARTS = 20


def rows(options, scratch):
    store = scratch / "starts"
    file = CONFIGS / "queensferry.yaml"
    run = measured([*COMMAND, "run", file, "--store", store, "--starts", STARTS])
    reader = Reader(store)
    state = reader.optimiser_state(reader.iteration(None))
    done = [i for i in range(STARTS) if state[f"start {i}/outcome"] == "converged"]
    optima, counts = (
        [state[f"start {i}/{key}"].item() for i in done] for key in ("objective", "iteration")
    )
    yield (
        f"`--starts {STARTS}` of `queensferry`",
        f"{len(done)} converge, at {statistics.median(optima):.1f} m³ "
        f"({min(optima):.1f} to {max(optima):.1f}) after {spread(counts, 'iterations')}; "
        f"{run.seconds:.0f} s in all",
        "",
        "",
    )
