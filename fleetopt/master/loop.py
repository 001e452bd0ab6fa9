"""The master loop."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from fleetopt.checks.between_nodes import excess_between_nodes
from fleetopt.checks.external import shared
from fleetopt.checks.gathering import Gathering
from fleetopt.checks.inspection import Inspection
from fleetopt.checks.start import blamed_on
from fleetopt.cluster.launch import Where, launched
from fleetopt.discrete.layouts import Layouts
from fleetopt.discrete.procedure import method_for, tasks_of_run
from fleetopt.errors import Abandoned, FleetoptError
from fleetopt.master.control import Control
from fleetopt.master.recording import Recorder
from fleetopt.optimise.state import CONVERGED, RUNNING, Tolerances
from fleetopt.store.writer import Writer


def optimise(
    inspection: Inspection,
    writer: Writer,
    saved: dict[str, Any] | None,
    where: Where,
    control: Control,
) -> None:
    """Runs from the start, or from a saved state, until it ends or is told to stop."""
    settings = inspection.problem.settings
    tolerances = Tolerances(settings.tolerance, settings.optimality)
    control.asked_to_stop = lambda: writer.claim.asked_to_stop
    with (
        _ending_recorded(writer),
        threadpool_limits(1),  # more threads would sum in another order
        launched(where, tasks_of_run(inspection), [Inspection.__module__], control.waiting) as farm,
    ):
        functions = Gathering(
            inspection, shared(inspection, farm.share), writer.root.record.responses == "all"
        )
        if start := writer.root.record.start:
            functions.space = replace(functions.space, start=np.array(start))
        layouts = Layouts(functions, farm.share)
        method, recorder = method_for(layouts), Recorder(layouts, writer)
        state = method.state.from_arrays(saved) if saved else None
        while state is None or state.outcome == RUNNING:
            control.before_step(state.iteration if state else None, settings.max_iterations)
            if state:
                state = method.step(state, functions, tolerances)
            else:
                with blamed_on(inspection.problem):  # a solver meets the start only now
                    state = method.start(functions, tolerances)
            warnings = (
                excess_between_nodes(layouts.at(state.design).inspection, state.design, farm.share)
                if state.outcome == CONVERGED
                else []
            )
            recorder.commit(state, warnings)
            control.committed(state)


@contextmanager
def _ending_recorded(writer: Writer) -> Iterator[None]:
    """However the loop ends early, the store says why and stays resumable."""

    def mark(state: str, message: str) -> None:
        if writer.root.record.state == RUNNING:
            writer.mark(state, message)

    try:
        yield
    except Abandoned as stop:
        mark("stopped", str(stop))
    except BaseException as error:
        with suppress(FleetoptError):  # the store itself may be what failed
            if isinstance(error, KeyboardInterrupt):
                mark("stopped", "interrupted from the keyboard")
            else:
                mark("failed", str(error) or type(error).__name__)
        raise
