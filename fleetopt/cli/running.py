"""`run` and `resume`."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

import fleetopt
from fleetopt.cli.options import File, Store
from fleetopt.master.control import stopping_on_signals
from fleetopt.verbs.stores import open_store
from fleetopt.views.progress import log_in_file_only, log_to_file, shown_progress
from fleetopt.views.summary import summary_lines

EXIT_STATUS = {"converged": 0, "infeasible": 3, "stalled": 3, "stopped": 4}

Workers = Annotated[
    int | None,
    Option(metavar="N", help="Local workers. Default: one for each core that can be used."),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Use a Dask scheduler that is already running.")
]
MaxIterations = Annotated[int | None, Option(metavar="N", help="Stop, resumably, at iteration N.")]
Log = Annotated[
    Path | None, Option(metavar="FILE", help="Also append the progress and summary to this file.")
]


def run(
    file: File,
    store: Annotated[
        str | None, Option(metavar="DIR", help="A new folder or URL. Default: FILE's name + .zarr")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    max_iterations: MaxIterations = None,
    responses: Annotated[
        str, Option(metavar="all|last|none", help="Which iterations keep their responses.")
    ] = "all",
    log: Log = None,
) -> None:
    """Optimise a problem file into a new store."""
    verb = functools.partial(fleetopt.run, file, store, responses=responses)
    _drive(verb, log, workers=workers, scheduler=scheduler, max_iterations=max_iterations)


def resume(
    store: Store,
    workers: Workers = None,
    scheduler: Scheduler = None,
    max_iterations: MaxIterations = None,
    log: Log = None,
) -> None:
    """Continue a run from its last commit."""
    verb = functools.partial(fleetopt.resume, store)
    _drive(verb, log, workers=workers, scheduler=scheduler, max_iterations=max_iterations)


def _drive(verb: Callable[..., fleetopt.Result], log: Path | None, **options: Any) -> None:
    if log:
        log_to_file(log)
    with stopping_on_signals(), shown_progress() as progress:
        result = verb(progress=progress, **options)
    summary = "\n".join(summary_lines(open_store(result.store)))
    print(summary)
    log_in_file_only(summary)
    raise Exit(EXIT_STATUS.get(result.state, 1))


COMMANDS = (run, resume)
