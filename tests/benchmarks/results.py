"""Queries on a long Queensferry store, the report's size, and the exported script's agreement."""

import re
import sys
from dataclasses import replace

import fleetopt
from fleetopt.store import layout
from fleetopt.store.reader import Reader
from fleetopt.store.remote import open_files
from fleetopt.store.responses import StoredResponses
from fleetopt.store.writer import Writer, claimed
from tests.benchmarks.measuring import measured
from tests.support.system import COMMAND, CONFIGS

ITERATIONS = 1000
ONE_RESPONSE = ("--iteration", "all", "--lost", "side.3", "--item", "side.4", "--format", "csv")


def lengthened(store, target):
    """A store of ITERATIONS that goes through a real run's iterations again and again."""
    reader = Reader(store)
    labels = {name: reader.labels(name) for name in layout.LABELS}
    own = [name for name in layout.SERIES if name not in ("response", layout.CHECKSUMS)]
    rows, responses = {name: reader.rows(name) for name in own}, StoredResponses(reader)
    count = reader.record.committed
    with claimed(open_files(target)) as claim:
        writer = Writer.create(claim, replace(reader.record, committed=0), labels)
        for i in ((number - ITERATIONS) % count for number in range(ITERATIONS)):
            row = {name: values[i] for name, values in rows.items()}
            writer.commit(row | {"response": responses.all(i)}, reader.state)
    return target


def rows(options, scratch):
    store = scratch / "queensferry.zarr"
    fleetopt.run(CONFIGS / "queensferry.yaml", store)
    yield from rows_of(store, scratch)


def rows_of(store, scratch):
    long = lengthened(store, scratch / "long.zarr")
    query = measured([*COMMAND, "responses", long, *ONE_RESPONSE])
    assert len(query.output.splitlines()) == 1 + ITERATIONS
    used = f"{max(query.peaks):.0f} MB, {query.seconds:.1f} s"
    yield f"one response over {ITERATIONS:,} iterations", used, "", ""
    for name, each in (("Queensferry report", store), (f"that of {ITERATIONS:,} iterations", long)):
        made = measured([*COMMAND, "report", each, "--output", scratch / "report.html"])
        size = (scratch / "report.html").stat().st_size / 1e6
        yield name, f"{size:.1f} MB, {made.seconds:.1f} s", "", ""
    measured([*COMMAND, "export", store, "--output", scratch / "verify.py"])
    checked = measured([sys.executable, scratch / "verify.py"])
    agreement = re.search(r"\d+ responses; greatest difference \S+", checked.output)[0]
    yield "its exported OpenSees script", agreement, f"{checked.seconds:.0f} s", ""
