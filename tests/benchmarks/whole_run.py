"""Whole commands, cluster start and store included."""

import json
import statistics
import sys

import fleetopt
from tests.benchmarks.measuring import ONE_THREAD, measured, ratio, spread
from tests.benchmarks.scripted import seconds_for_every_loss
from tests.support.system import COMMAND, CONFIGS

FILE = CONFIGS / "queensferry.yaml"


def runs(file, scratch, repeats):
    found = [
        measured([*COMMAND, "run", file, "--store", scratch / f"{file.stem}{i}"])
        for i in range(repeats)
    ]
    return [run.seconds for run in found], [max(run.peaks) for run in found]


def rows(options, scratch):
    ours, bare, theirs, evaluations = [], [], [], []
    for i in range(2 * options.repeats + 1):  # by turns, so that a busy spell slows them all
        ours.append(measured([*COMMAND, "run", FILE, "--store", scratch / str(i)]))
        bare.append(measured([sys.executable, "-m", "tests.benchmarks.bare", FILE], env=ONE_THREAD))
        evaluations.append(seconds_for_every_loss(FILE, False)[1])
        if options.peers and i % 2:
            probe = options.peers / "yardstick.py"
            theirs.append(measured([sys.executable, "-B", probe, FILE], env=ONE_THREAD))
    status, peaks = fleetopt.status(scratch / "0"), [max(run.peaks) for run in ours]
    assert int(bare[0].output) == status.iterations
    seconds, bare, peer = ([run.seconds for run in each] for each in (ours, bare, theirs))
    own = f"{spread(seconds)}, {status.state} at {status.objective:.2f} m³"
    own += f" in {status.iterations} iterations"
    if theirs:
        yield (
            "run of `queensferry`",
            own,
            f"yardstick.py: {spread(peer)}, {json.loads(theirs[0].output)['objective']:.2f} m³",
            f"{ratio(seconds, peer):.2f} of its time",
        )
    else:
        yield "run of `queensferry`", own, "not run: give --peers", ""
    # As if SLSQP needed no more iterations than ours, and its own QP took no time.
    scripted = [each * (status.variables + 1) * status.iterations for each in evaluations]
    hours = spread([each / 3600 for each in scripted], "h")
    yield (
        "the same",
        "",
        f"SLSQP with differences around OpenSees, extrapolated: {hours}",
        f"{ratio(scripted, seconds):,.0f}× faster",
    )
    yield (
        "the same",
        "",
        f"without Dask and Zarr, on one core: {spread(bare)}",
        f"they are {1 - ratio(bare, seconds):.0%} of the run",
    )
    yield "its largest process", spread(peaks, "MB"), "", ""

    paper, peaks = runs(CONFIGS / "negrao.yaml", scratch, options.repeats)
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
    seconds, _ = runs(file, scratch, options.repeats)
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
