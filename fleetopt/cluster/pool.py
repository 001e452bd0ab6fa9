"""What every kind of cluster offers, and the upkeep that holds it at its size."""

import asyncio
import concurrent.futures
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from fleetopt.cluster.description import Count, Reaching
from fleetopt.cluster.settings import LOOPBACK, NO_DASHBOARD

log = logging.getLogger("fleetopt")

ROUND = 1.0  # seconds between looks at the cluster
IDLE_BEFORE_SHRINKING = 60.0  # a place in a queue is slow to win back

Result = TypeVar("Result")


class Pool(Protocol):
    """A kind's module has `check(entry)`, and `started(entry, waiting)`, which yields this."""

    address: str
    security: Any
    loop: asyncio.AbstractEventLoop

    async def keep(self, wanted: int, present: set[str]) -> None:
        """Moves towards `wanted` workers, given the names of those at hand.

        Raises FleetoptError if none can ever start.
        """


def scheduler_options(entry: Reaching, security: Any) -> dict[str, Any]:
    place = (
        {"interface": entry.interface} if entry.interface else {"host": entry.listen or LOOPBACK}
    )
    return place | {
        "port": entry.port or 0,
        "protocol": "tls://" if security else "tcp://",
        "security": security,
        "dashboard": False,
        "dashboard_address": NO_DASHBOARD,
    }


def worker_host(entry: Reaching) -> str | None:
    """Left to itself, a worker listens on every interface, even for a scheduler on loopback."""
    host = entry.listen or LOOPBACK
    is_loopback = host.startswith("127.") or host in ("localhost", "::1")
    return host if is_loopback and not entry.interface else None


def loopback_hint(entry: Reaching) -> str:
    if not worker_host(entry):
        return ""
    return (
        ". The scheduler listens on loopback, which other machines cannot reach; "
        "for them, give `interface` or `listen`"
    )


def awaited(work: "concurrent.futures.Future[Result]", waiting: Callable[[int], None]) -> Result:
    """Waits while there are no workers yet, ready to be stopped."""
    try:
        while not concurrent.futures.wait([work], 0.2).done:
            waiting(0)
        return work.result()
    finally:
        work.cancel()


@contextmanager
def kept(pool: Pool, size: Count) -> Iterator[Callable[[], None]]:
    """Tends the pool in the background. Yields a function that raises if that has failed."""
    ending = asyncio.Event()
    upkeep = asyncio.run_coroutine_threadsafe(_upkeep(pool, size, ending), pool.loop)

    def check() -> None:
        if upkeep.done():
            upkeep.result()

    try:
        yield check
    finally:
        # Not cancelled: a job that is being submitted must get its number, to be ended by it.
        pool.loop.call_soon_threadsafe(ending.set)
        concurrent.futures.wait([upkeep], 30)
        upkeep.cancel()


async def _upkeep(pool: Pool, size: Count, ending: asyncio.Event) -> None:
    from distributed import Security, rpc

    arguments = (pool.security or Security()).get_connection_args("client")
    wanted, needed_at = max(size.min, 1), time.monotonic()
    async with rpc(pool.address, connection_args=arguments) as scheduler:
        while not ending.is_set():
            try:
                workers = (await scheduler.identity(n_workers=-1))["workers"].values()
                target = await scheduler.adaptive_target(target_duration="1s")
            except OSError:  # a lost scheduler is the farm's to report
                pass
            else:
                target = min(max(target, size.min, 1), size.max)
                if target >= wanted or time.monotonic() - needed_at > IDLE_BEFORE_SHRINKING:
                    wanted, needed_at = target, time.monotonic()
                await pool.keep(wanted, {str(worker["name"]) for worker in workers})
            try:
                await asyncio.wait_for(ending.wait(), ROUND)
            except TimeoutError:
                continue
