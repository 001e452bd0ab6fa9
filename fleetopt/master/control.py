"""Decides when a run stops early, and tells whoever is watching how it goes."""

import logging
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fleetopt.errors import Abandoned, InputError

if TYPE_CHECKING:
    from fleetopt.optimise.state import State

log = logging.getLogger("fleetopt")

QUIET_WAIT = 8.0  # seconds without workers that are not worth a word


_signals: list[str] = []


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """SIGINT and SIGTERM stop the run at its last commit. A second one acts as usual."""

    def note(number: int, _: object) -> None:
        _signals.append("Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name)
        signal.signal(number, before[number])

    before: dict[int, Any] = {n: signal.signal(n, note) for n in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        _signals.clear()
        for number, handler in before.items():
            signal.signal(number, handler)


def _heed_signals() -> None:
    if _signals:
        raise Abandoned(f"stopped by {_signals[0]}")


@dataclass(frozen=True)
class Progress:
    """An iteration that has just been committed."""

    iteration: int
    objective: float
    max_violation: float
    optimality: float
    seconds: float


@dataclass
class Control:
    max_iterations: int | None = None
    progress: Callable[[Progress], None] | None = None
    began: float = field(default_factory=time.monotonic)
    _had_workers: float = field(default_factory=time.monotonic)
    _said_waiting: bool = False

    def __post_init__(self) -> None:
        if self.max_iterations is not None and self.max_iterations < 0:
            raise InputError("--max-iterations cannot be negative")

    def before_step(self, done: int | None, limit_in_file: int) -> None:
        limit = limit_in_file if self.max_iterations is None else self.max_iterations
        _heed_signals()
        if done is not None and done >= limit:
            more = f"; give --max-iterations above {done} to go on" if done >= limit_in_file else ""
            raise Abandoned(f"the limit of {limit} iterations is reached{more}")

    def waiting(self, workers: int) -> None:
        _heed_signals()
        if workers:
            if self._said_waiting:
                log.info("%d worker(s) at hand; going on", workers)
            self._had_workers, self._said_waiting = time.monotonic(), False
        elif not self._said_waiting and time.monotonic() - self._had_workers > QUIET_WAIT:
            log.warning("there are no workers; waiting for one to join")
            self._said_waiting = True

    def committed(self, state: "State") -> None:
        if self.progress:
            seconds = time.monotonic() - self.began
            self.progress(
                Progress(
                    state.iteration, state.objective, state.violation, state.optimality, seconds
                )
            )
