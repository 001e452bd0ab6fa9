"""What runs on a worker: a job is sent once, and each task calls one of its methods."""

import functools
import pickle
import threading
from typing import Any

from threadpoolctl import ThreadpoolController

from fleetopt.cluster.roll import refusal
from fleetopt.errors import FleetoptError
from fleetopt.version import __version__


class Parcel:
    """A pickled job, opened once on each worker and dropped when Dask forgets the parcel."""

    def __init__(self, payload: bytes, version: str) -> None:
        self.payload, self.version = payload, version
        self._lock = threading.Lock()
        self._job: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Parcel, (self.payload, self.version)

    def open(self) -> Any:
        with self._lock:
            if self._job is None:
                self._job = pickle.loads(self.payload)
            return self._job


@functools.cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _this_worker() -> str:
    from distributed import get_worker

    worker = get_worker()
    return worker.address if worker.name == worker.address else f"{worker.name} ({worker.address})"


def look_ahead(parcel: Parcel) -> None:
    """A job may have a use for the time between two calls. No answer may depend on it."""
    getattr(parcel.open(), "look_ahead", bool)()


def call(parcel: Parcel, method: str, arguments: bytes, worker: str = "") -> Any:
    """A task can find out for itself which `worker` it is on."""
    if parcel.version != __version__:  # it joined after the master's last look
        raise refusal(f"the worker {worker or _this_worker()}", __version__, parcel.version)
    try:
        job = parcel.open()
        # More threads would sum in another order, and the history must not depend on the worker.
        # The limit stays, since lifting it would reach into other tasks of this worker.
        _thread_pools().limit(limits=1)
        return getattr(job, method)(*pickle.loads(arguments))
    except FleetoptError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
        raise FleetoptError(f"the worker {worker or _this_worker()} failed: {cause}") from error
