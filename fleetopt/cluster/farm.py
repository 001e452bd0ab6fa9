"""Runs a job's methods as Dask tasks, and returns their results in the order of the calls."""

import asyncio
import concurrent.futures
import itertools
import pickle
import uuid
from collections.abc import Callable, Coroutine, Sequence
from typing import Any, TypeVar

from distributed import KilledWorker

from fleetopt.cluster.parcel import Parcel, call
from fleetopt.errors import FleetoptError

POLL = 0.2
ROLL_CALL = 1.0  # seconds between looks at who the workers are
ATTEMPTS = 5  # of a task that Dask has given up on because its workers died

Result = TypeVar("Result")


class Farm:
    def __init__(self, client: Any, waiting: Callable[[int], None]) -> None:
        """`waiting` is called with the number of workers during each wait. It may raise."""
        self.client, self.waiting = client, waiting
        self._prefix = uuid.uuid4().hex  # runs that share a scheduler never share a task
        self._serial = itertools.count()
        self._workers: list[str] = []
        self._counting: concurrent.futures.Future[None] | None = None

    def share(self, job: object) -> Callable[[str, Sequence[tuple[Any, ...]]], list[Any]]:
        """A function of a method's name and its calls, each led by its batch's number."""
        payload = pickle.dumps(job)
        # As a task, not scattered data, the parcel can be made again when every worker has died.
        parcel = self.client.submit(Parcel, payload, key=self._key("problem"))

        def spread(method: str, calls: Sequence[tuple[Any, ...]]) -> list[Any]:
            nonlocal parcel
            for _ in range(ATTEMPTS):
                try:
                    return self._gather([self._submit(parcel, method, each) for each in calls])
                except KilledWorker:
                    parcel = self.client.submit(Parcel, payload, key=self._key("problem"))
            raise FleetoptError("workers keep dying on one task; they may have too little memory")

        return spread

    def _key(self, name: str) -> str:
        return f"fleetopt_{name}-{self._prefix}-{next(self._serial)}"

    def _submit(self, parcel: Any, method: str, arguments: tuple[Any, ...]) -> Any:
        # A batch goes back to the worker that holds its factor, if that one is still there.
        workers = self._roll_call()
        home = (
            {"workers": [workers[arguments[0] % len(workers)]], "allow_other_workers": True}
            if workers
            else {}
        )
        return self.client.submit(
            call, parcel, method, pickle.dumps(arguments), key=self._key(method), **home
        )

    def _gather(self, futures: list[Any]) -> list[Any]:
        async def gathered() -> list[Any]:
            return list(await self.client.gather(futures, asynchronous=True))

        results = self._in_background(gathered())
        try:
            while True:
                self.waiting(len(self._roll_call()))
                if concurrent.futures.wait([results], POLL).done:
                    return results.result()
        finally:
            results.cancel()

    def _roll_call(self) -> list[str]:
        """The workers as last heard of. Never blocks: a hung scheduler must not hold up a stop."""

        async def count() -> None:
            self._workers = sorted(await self.client.scheduler.ncores_running())
            await asyncio.sleep(ROLL_CALL if self._workers else POLL / 10)

        if self._counting is None or self._counting.done():
            self._counting = self._in_background(count())
        return self._workers

    def _in_background(
        self, work: Coroutine[Any, Any, Result]
    ) -> "concurrent.futures.Future[Result]":
        return asyncio.run_coroutine_threadsafe(work, self.client.loop.asyncio_loop)
