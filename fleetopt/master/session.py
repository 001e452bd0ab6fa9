"""Begins a run in a new store, or takes up the one in an old store."""

from dataclasses import replace
from pathlib import Path

from fleetopt.checks.inspection import Inspection
from fleetopt.checks.start import inspect_start
from fleetopt.cluster.launch import Where
from fleetopt.errors import InputError
from fleetopt.master.control import Control, log
from fleetopt.master.loop import optimise
from fleetopt.master.recording import labels_of, record_of
from fleetopt.problem.definition import Problem
from fleetopt.problem.place import Place
from fleetopt.problem.reader import parse_problem
from fleetopt.store.reader import Reader
from fleetopt.store.remote import open_files
from fleetopt.store.root import FINISHED, Record
from fleetopt.store.writer import Writer, claimed, refuse_occupied

RESPONSES = ("all", "last", "none")


def begin(
    problem: Problem, store: str | Path, responses: str, where: Where, control: Control
) -> None:
    if responses not in RESPONSES:
        raise InputError(f"--responses takes {', '.join(RESPONSES)}, not '{responses}'")
    if problem.objective is None:
        raise Place(problem.file, 1).error("the key 'objective' is missing, and a run needs it")
    files = open_files(store)
    refuse_occupied(files)
    inspection = inspect_start(problem)
    if not problem.variables:
        raise Place(problem.file, 1).error(
            "there is no variable to optimise; write one as {start: ..., min: ..., max: ...}"
        )
    with claimed(files) as claim:
        refuse_occupied(files)
        writer = Writer.create(claim, record_of(inspection, responses), labels_of(inspection))
        _announce(writer.root.record, "starting")
        optimise(inspection, writer, None, where, control)


def take_up(store: str | Path, where: Where, control: Control) -> None:
    reader = Reader(store)
    if reader.state in FINISHED:
        log.info("%s has already finished (%s); nothing to resume", reader.location, reader.state)
        return
    with claimed(reader.files) as claim:
        reader = Reader(store)  # as the last writer left it
        record = reader.record
        if record.state in FINISHED:
            return
        inspection = stored_inspection(record)
        if record.committed:
            saved = reader.optimiser_state(record.committed - 1)
            writer = Writer.reopen(claim, reader)
        else:
            afresh = replace(record, state="running", message="")
            saved, writer = None, Writer.create(claim, afresh, labels_of(inspection))
        _announce(
            record, f"resuming after iteration {record.committed - 1}" if saved else "starting"
        )
        optimise(inspection, writer, saved, where, control)


def stored_inspection(record: Record) -> Inspection:
    sizes = {int(limit): size for limit, size in record.limit_sizes.items()}
    return Inspection(parse_problem(record.problem, record.problem_file), sizes)


def _announce(record: Record, doing: str) -> None:
    log.info(
        "%s: %s variables, %s constraints; %s",
        record.name,
        f"{record.variables:,}",
        f"{record.constraints:,}",
        doing,
    )
