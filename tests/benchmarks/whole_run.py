"""`fleetopt run` of Queensferry, cluster start and store included, against the one-core probe."""

import json
import sys

import fleetopt
from tests.benchmarks.measuring import ONE_THREAD, measured, ratio, spread
from tests.support.system import COMMAND, CONFIGS

FILE = CONFIGS / "queensferry.yaml"


def rows(options, scratch):
    ours, theirs = [], []
    for repeat in range(options.repeats):
        ours.append(measured([*COMMAND, "run", FILE, "--store", scratch / f"{repeat}.zarr"]))
        if options.peers:
            theirs.append(
                measured(
                    [sys.executable, "-B", options.peers / "yardstick.py", FILE], env=ONE_THREAD
                )
            )
    status, seconds = fleetopt.status(scratch / "0.zarr"), [run.seconds for run in ours]
    own = f"{spread(seconds)}, {status.state} at {status.objective:.2f} m³"
    if theirs:
        peer, reached = [run.seconds for run in theirs], json.loads(theirs[0].output)["objective"]
        yield (
            "Queensferry run",
            own,
            f"yardstick.py: {spread(peer)}, {reached:.2f} m³",
            f"{ratio(seconds, peer):.2f} of its time",
        )
    else:
        yield "Queensferry run", own, "not run: give --peers", ""
    yield "its largest process", spread([max(run.peaks) for run in ours], "MB"), "", ""
