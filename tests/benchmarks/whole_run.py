"""Whole commands, cluster start and store included."""

import json
import statistics
import sys

import fleetopt
from tests.benchmarks.measuring import ONE_THREAD, measured, ratio, spread
from tests.benchmarks.scripted import seconds_for_every_loss
from tests.support.system import COMMAND, CONFIGS

FILE = CONFIGS / "queensferry.yaml"
BARE = f"""
from tests.support.formulas import solve
from tests.support.problems import functions_of
solve(functions_of(open({str(FILE)!r}).read()))
"""


def runs(file, scratch, repeats):
    found = [
        measured([*COMMAND, "run", file, "--store", scratch / f"{file.stem}{i}"])
        for i in range(repeats)
    ]
    return (
        [run.seconds for run in found],
        [max(run.peaks) for run in found],
        fleetopt.status(scratch / f"{file.stem}0"),
    )


def rows(options, scratch):
    seconds, peaks, status = runs(FILE, scratch, options.repeats)
    own = f"{spread(seconds)}, {status.state} at {status.objective:.2f} m³"
    if options.peers:
        theirs = [
            measured([sys.executable, "-B", options.peers / "yardstick.py", FILE], env=ONE_THREAD)
            for _ in range(options.repeats)
        ]
        peer, reached = [run.seconds for run in theirs], json.loads(theirs[0].output)["objective"]
        yield (
            "run of `queensferry`",
            own,
            f"yardstick.py: {spread(peer)}, {reached:.2f} m³",
            f"{ratio(seconds, peer):.2f} of its time",
        )
    else:
        yield "run of `queensferry`", own, "not run: give --peers", ""
    # As if SLSQP needed no more iterations than ours, and its own QP took no time.
    _, evaluation = seconds_for_every_loss(FILE, False)
    scripted = [evaluation * (status.variables + 1) * status.iterations]
    yield (
        "the same",
        "",
        f"SLSQP with differences around OpenSees, extrapolated: {scripted[0] / 3600:.1f} h",
        f"{ratio(scripted, seconds):,.0f}× faster",
    )
    bare = [
        measured([sys.executable, "-c", BARE], env=ONE_THREAD).seconds
        for _ in range(options.repeats)
    ]
    yield (
        "the same",
        "",
        f"without Dask and Zarr, on one core: {spread(bare)}",
        f"they add {1 - ratio(bare, seconds):.0%} of the run",
    )
    yield "its largest process", spread(peaks, "MB"), "", ""

    paper, peaks, _ = runs(CONFIGS / "negrao.yaml", scratch, options.repeats)
    yield (
        "run of `negrao`",
        f"{spread(paper)}, {max(peaks):.0f} MB",
        "`queensferry`",
        f"{ratio(paper, seconds):.2f} of its time",
    )
    if options.peers:
        yield _against_slsqp(options, scratch)


def _against_slsqp(options, scratch):
    file = CONFIGS / "footbridge-seismic.yaml"
    seconds, _, _ = runs(file, scratch, options.repeats)
    patience = 31 * statistics.median(seconds)  # it would take a quarter of an hour
    peer = measured(
        ["timeout", patience, sys.executable, "-B", options.peers / "slsqp.py", file],
        allowed=(0, 124),
        env=ONE_THREAD,
    )
    over = "" if peer.output else "over "
    return (
        "run of `footbridge-seismic`",
        spread(seconds),
        f"slsqp.py: {over}{peer.seconds:.0f} s",
        f"{over}{ratio([peer.seconds], seconds):.0f}× faster",
    )
