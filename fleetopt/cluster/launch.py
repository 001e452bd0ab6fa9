"""Starts or joins the cluster that the user asked for, and closes it on every way out."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fleetopt.cluster import embedded
from fleetopt.cluster.settings import configured
from fleetopt.errors import FleetoptError, InputError

if TYPE_CHECKING:
    from fleetopt.cluster.farm import Farm

CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Where:
    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            raise InputError("give --workers or --scheduler, not both")
        if self.workers is not None and self.workers < 1:
            raise InputError("--workers must be at least 1")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def launched(
    where: Where, tasks: int, preload: Sequence[str], waiting: Callable[[int], None]
) -> Iterator["Farm"]:
    """`tasks` is how many can run at once, and so the most workers that are of use."""
    with ExitStack() as stack:
        workers = None
        if where.scheduler is None:
            count = where.workers or min(usable_cores(), tasks)
            workers = stack.enter_context(closing(embedded.Workers(count, preload)))
        stack.enter_context(configured())
        from distributed import Client

        from fleetopt.cluster.farm import Farm

        address = where.scheduler
        if workers:
            address = stack.enter_context(embedded.scheduler()).scheduler_address
            stack.callback(workers.close)  # before the scheduler, which would wait for them
            workers.join(address)
        try:
            client = stack.enter_context(
                closing(Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
            )
        except OSError as error:
            raise FleetoptError(f"cannot reach the scheduler at {address}: {error}") from error
        except ValueError as error:
            raise InputError(f"--scheduler {address}: {error}") from None

        def tend(count: int) -> None:
            if workers:
                workers.replace_dead()
            waiting(count)

        yield Farm(client, tend)
