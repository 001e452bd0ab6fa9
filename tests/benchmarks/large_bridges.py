"""Time per iteration and memory as the bridge grows."""

import fleetopt
from tests.benchmarks.measuring import measured
from tests.support.long_bridges import repeated_queensferry
from tests.support.problems import saved
from tests.support.system import COMMAND

ITERATIONS = {3: 12, 10: 12, 30: 1}


def rows(options, scratch):
    seconds = {}
    for towers, count in ITERATIONS.items():
        file, store = saved(scratch, repeated_queensferry(towers)), scratch / str(towers)
        run = measured(
            [*COMMAND, "run", file, "--store", store, "--max-iterations", count], allowed=(4,)
        )
        seconds[towers] = (
            fleetopt.history(store, timings=True).filter(like="seconds")[1:].sum(axis=1).median()
        )
        if towers > 3:
            yield (
                f"{towers} towers, {fleetopt.status(store).constraints:,} constraints",
                f"{seconds[towers]:.3g} s an iteration; "
                f"master {run.peaks[0]:.0f} MB, {sum(run.peaks):.0f} MB in all",
                f"3 towers: {seconds[3]:.3g} s",
                f"{seconds[towers] / seconds[3]:.3g}×",
            )
