"""Who the workers are, whether they run this fleetopt, and whether the scheduler still answers."""

import asyncio
import concurrent.futures
import time
from collections.abc import Callable
from typing import Any

from fleetopt.errors import FleetoptError
from fleetopt.version import __version__

INTERVAL = 1.0
LONGEST_SILENCE = 120.0  # seconds, after which a scheduler counts as lost


def refusal(who: str, version: str | None, wanted: str = __version__) -> FleetoptError:
    found = f"has fleetopt {version}" if version else "has no fleetopt"
    return FleetoptError(
        f"{who} {found}, and this run uses {wanted}; install the same version there"
    )


def _version_reader() -> Callable[..., tuple[str, str | None]]:
    # A local function travels as code, so it also runs where fleetopt is not installed.
    def read(dask_worker: Any = None) -> tuple[str, str | None]:
        name = str(getattr(dask_worker, "name", ""))
        try:
            import fleetopt
        except ImportError:
            return name, None
        return name, getattr(fleetopt, "__version__", None)

    return read


class Roll:
    def __init__(self, client: Any, own_workers: bool) -> None:
        self.client, self.address, self.own_workers = client, client.scheduler.address, own_workers
        self.pause = 0.005 if own_workers else 0.05  # between looks for the first worker
        self.taken = False  # at least once
        self._workers: list[str] = []
        self._approved: set[str] = set()
        self._call: concurrent.futures.Future[None] | None = None
        self._silence, self._asked = 0.0, time.monotonic()

    def workers(self) -> list[str]:
        """As last heard of. Never blocks: a hung scheduler must not hold up a stop."""
        # Time in which this process stood still is not the scheduler's silence.
        self._silence += min(time.monotonic() - self._asked, INTERVAL)
        self._asked = time.monotonic()
        if self.client.status != "running":
            raise self.lost("the connection is closed")
        if self._silence > LONGEST_SILENCE:
            raise self.lost(f"no answer for {LONGEST_SILENCE:.0f} s")
        if self._call is None or self._call.done():
            if self._call and not self._call.cancelled():
                self._call.result()
            self._call = asyncio.run_coroutine_threadsafe(
                self._take(), self.client.loop.asyncio_loop
            )
        return self._workers

    def lost(self, how: str) -> FleetoptError:
        return FleetoptError(f"lost the scheduler at {self.address}: {how}")

    async def _take(self) -> None:
        try:
            present = sorted(await self.client.scheduler.ncores_running())
            self._silence = 0.0
            if not self.own_workers:
                await self._examine([each for each in present if each not in self._approved])
            self._workers, self.taken = present, True
        except OSError:  # the scheduler's silence, or its end, shows in `workers`
            pass
        except FleetoptError:
            raise
        except Exception as error:
            raise FleetoptError(f"the scheduler at {self.address} failed: {error!r}") from error
        await asyncio.sleep(INTERVAL if self._workers else self.pause)

    async def _examine(self, newcomers: list[str]) -> None:
        read = _version_reader()
        if not self.taken and (await self.client.run_on_scheduler(read))[1] is None:
            raise refusal(f"the scheduler at {self.address}", None)
        if not newcomers:
            return
        try:
            asking = self.client.run(read, workers=newcomers, on_error="ignore")
            answers = await asyncio.wait_for(asking, 10)
        except TimeoutError:  # each task checks its worker too
            return
        for address, (name, version) in answers.items():
            if version != __version__:
                known_as = address if name == address else f"{name} ({address})"
                raise refusal(f"the worker {known_as}", version)
            self._approved.add(address)
