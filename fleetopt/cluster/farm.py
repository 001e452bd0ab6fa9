"""Runs a job's methods as Dask tasks, and returns their results in the order of the calls."""

import asyncio
import concurrent.futures
import copy
import itertools
import pickle
import time
import uuid
from collections.abc import Callable, Coroutine, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from distributed import KilledWorker
from distributed.client import ClosedClientError

from fleetopt.cluster.express import BRIEF, express
from fleetopt.cluster.parcel import Parcel, call
from fleetopt.cluster.roll import Roll
from fleetopt.errors import FleetoptError
from fleetopt.version import __version__

POLL = 0.2
ATTEMPTS = 5  # of a task that Dask has given up on because its workers died


class Farm:
    def __init__(
        self, client: Any, waiting: Callable[[int], None], own_workers: bool = False
    ) -> None:
        """`waiting` is called with the number of workers during each wait. It may raise."""
        self.client, self._roll = client, Roll(client, own_workers)
        least = int(own_workers)  # a local worker is always on its way
        self.waiting: Callable[[int], None] = lambda workers: waiting(max(workers, least))
        self._prefix = uuid.uuid4().hex  # runs that share a scheduler never share a task
        self._serial = itertools.count()

    def share(self, job: object) -> Callable[[str, Sequence[tuple[Any, ...]]], list[Any]]:
        """A function of a method's name and its calls, each led by its batch's number."""
        self._await_a_worker()
        payload = pickle.dumps(job)
        parcels: dict[str, Any] = {}  # by worker; the original is under ""
        took: dict[str, float] = {}

        def as_tasks(method: str, calls: Sequence[tuple[Any, ...]]) -> list[Any]:
            for _ in range(ATTEMPTS):
                with self._faults_explained(), suppress(KilledWorker):
                    homes, futures = self._homes(calls), []
                    self._deliver(payload, parcels, homes)
                    for each, home in zip(calls, homes, strict=True):
                        arguments = (parcels[home], method, pickle.dumps(each))
                        futures.append(self._submit(method, home, call, *arguments))
                    return self._awaited(_gathered(futures))
                parcels.clear()
            raise FleetoptError("workers keep dying on one task; they may have too little memory")

        def spread(method: str, calls: Sequence[tuple[Any, ...]]) -> list[Any]:
            began, results = time.monotonic(), None
            if self._roll.own_workers and took.get(method, BRIEF) < BRIEF:
                results = self._express(parcels, method, calls)
            if results is None:
                results = as_tasks(method, calls)
            took[method] = time.monotonic() - began
            return results

        return spread

    def _await_a_worker(self) -> None:
        """One without fleetopt would choke on a task before it could be refused by name."""
        call_for_workers = None
        while not self._roll.workers():
            self.waiting(0)
            if self._roll.taken and call_for_workers is None:  # an adaptive cluster needs a task
                with self._faults_explained():
                    call_for_workers = self.client.submit(int, key=self._key("call"))
            time.sleep(self._roll.pause / 2)

    def _key(self, name: str) -> str:
        return f"fleetopt_{name}-{self._prefix}-{next(self._serial)}"

    def _homes(self, calls: Sequence[tuple[Any, ...]]) -> list[str]:
        """A batch goes back to the worker that holds its factor, if that one is still there."""
        workers = self._roll.workers() or [""]
        return [workers[batch % len(workers)] for batch, *_ in calls]

    def _submit(self, name: str, home: str, function: Any, *arguments: Any) -> Any:
        place = {"workers": [home], "allow_other_workers": True} if home else {}
        return self.client.submit(function, *arguments, key=self._key(name), **place)

    def _deliver(self, payload: bytes, parcels: dict[str, Any], homes: Sequence[str]) -> None:
        """As tasks, not scattered data, parcels outlive the death of every worker.

        Each worker gets its own. Dask drops spare replicas every two seconds, and with them
        would go the compiled model.
        """
        if not parcels:
            parcels[""] = self._submit("problem", "", Parcel, payload, __version__)
        for gone in parcels.keys() - {"", *homes, *self._roll.workers()}:
            del parcels[gone]
        for home in set(homes) - parcels.keys():
            parcels[home] = self._submit("problem", home, copy.copy, parcels[""])

    def _express(
        self, parcels: Mapping[str, Any], method: str, calls: Sequence[tuple[Any, ...]]
    ) -> list[Any] | None:
        homes, packed = self._homes(calls), list(map(pickle.dumps, calls))
        if not all(home and home in parcels for home in homes):
            return None
        keys = {home: parcel.key for home, parcel in parcels.items()}
        with self._faults_explained():
            return self._awaited(express(self.client, keys, method, packed, homes), homes)

    def _awaited(self, work: Coroutine[Any, Any, Any], needed: Sequence[str] = ()) -> Any:
        """None if one of the `needed` workers leaves first."""
        result = asyncio.run_coroutine_threadsafe(work, self.client.loop.asyncio_loop)
        try:
            while set(needed) <= set(workers := self._roll.workers()):
                self.waiting(len(workers))
                if concurrent.futures.wait([result], POLL).done:
                    return result.result()
            return None
        finally:
            result.cancel()

    @contextmanager
    def _faults_explained(self) -> Iterator[None]:
        try:
            yield
        except (_Broken, ClosedClientError, concurrent.futures.CancelledError) as error:
            time.sleep(POLL)  # a lost scheduler fails a request before the client knows of it
            if self.client.status != "running":
                raise self._roll.lost("the connection is closed") from error
            raise FleetoptError(f"the cluster at {self._roll.address} failed: {error}") from error


async def _gathered(futures: list[Any]) -> list[Any]:
    try:
        # The client's own gather leaves tracebacks behind when it is given up.
        return await asyncio.gather(*futures)
    except (FleetoptError, KilledWorker):
        raise
    except Exception as error:
        raise _Broken(f"{type(error).__name__}: {error}") from error


class _Broken(Exception):
    """Dask could not deliver a task or its result."""
