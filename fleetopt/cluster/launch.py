"""Starts or joins the cluster that the user asked for, and closes it on every way out."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleetopt.cluster import embedded
from fleetopt.cluster.settings import configured, hurried
from fleetopt.errors import FleetoptError, InputError

if TYPE_CHECKING:
    from fleetopt.cluster.description import Description
    from fleetopt.cluster.farm import Farm

CONNECT_SECONDS = 10
_ADDRESS = re.compile(r"([a-z]+://)?[\w.:\[\]-]+:\d{1,5}/?")


@dataclass(frozen=True)
class Where:
    """Checked when it is made, so that a mistake shows before there is a store."""

    workers: int | None = None
    scheduler: str | None = None
    cluster: str | Path | None = None
    description: "Description | None" = field(default=None, init=False, compare=False, repr=False)
    early: embedded.Workers | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if sum(each is not None for each in (self.workers, self.scheduler, self.cluster)) > 1:
            raise InputError("give only one of --workers, --scheduler and --cluster")
        if self.workers is not None and self.workers < 1:
            raise InputError("--workers must be at least 1")
        if self.scheduler is not None and not _ADDRESS.fullmatch(self.scheduler):
            raise InputError("--scheduler takes an address such as tcp://127.0.0.1:8786")
        if self.cluster is not None:
            from fleetopt.cluster.kinds import usable_description

            object.__setattr__(self, "description", usable_description(self.cluster))

    @property
    def is_local(self) -> bool:
        return self.scheduler is None and self.cluster is None


@contextmanager
def head_start(where: Where, preload: Sequence[str]) -> Iterator[Where]:
    """Lets the first local worker load while the master does, before the problem is read."""
    if where.is_local:
        with closing(embedded.Workers(preload)) as workers:
            yield replace(where, early=workers)
    else:
        yield where


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def launched(
    where: Where, tasks: int, preload: Sequence[str], waiting: Callable[[int], None]
) -> Iterator["Farm"]:
    """`tasks` is how many can run at once, and so the most workers that are of use."""
    with ExitStack() as stack:
        workers = None
        if where.is_local:
            workers = stack.enter_context(closing(where.early or embedded.Workers(preload)))
            workers.grow(where.workers or min(usable_cores(), tasks))
        stack.enter_context(configured())
        from fleetopt.cluster.farm import Farm

        address, security, upkeep = where.scheduler or "", None, None
        if workers:
            address = stack.enter_context(embedded.scheduler()).scheduler_address
            stack.callback(workers.close)  # before the scheduler, which would wait for them
            workers.join(address)
            upkeep = workers.replace_dead
        elif entry := where.description:
            from fleetopt.cluster.kinds import KINDS
            from fleetopt.cluster.pool import kept

            pool = stack.enter_context(KINDS[type(entry)].module.started(entry, waiting))
            address, security = pool.address, pool.security
            upkeep = stack.enter_context(kept(pool, entry.workers))
        client = stack.enter_context(_connected(address, security))
        client.direct_to_workers = workers is not None  # others may be out of the master's reach

        def tend(count: int) -> None:
            if upkeep:
                upkeep()
            waiting(count)

        yield Farm(client, tend, own_workers=workers is not None)


@contextmanager
def _connected(address: str, security: Any) -> Iterator[Any]:
    from distributed import Client, Security

    certificate = (security or Security()).get_tls_config_for_role("client")["cert"]
    if address.startswith("tls://") and not certificate:
        raise InputError(
            f"--scheduler {address} needs a certificate: set DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
            "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY"
        )
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False, security=security)
    except (OSError, RuntimeError) as error:
        cause = f"{error} ({error.__cause__})" if error.__cause__ else error
        raise FleetoptError(f"cannot reach the scheduler at {address}: {cause}") from error
    except ValueError as error:
        raise InputError(f"--scheduler {address}: {error}") from None
    hurried(client.scheduler_comm)
    try:
        yield client
    finally:
        with suppress(OSError):  # a hung scheduler does not say goodbye
            client.close(timeout=5)
