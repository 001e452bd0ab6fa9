"""What runs on a worker: a job is sent once, and each task calls one of its methods."""

import functools
import pickle
import threading
from typing import Any

from threadpoolctl import ThreadpoolController


class Parcel:
    """A pickled job, opened once on each worker and dropped when Dask forgets the parcel."""

    def __init__(self, payload: bytes) -> None:
        self.payload = payload
        self._lock = threading.Lock()
        self._job: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Parcel, (self.payload,)

    def open(self) -> Any:
        with self._lock:
            if self._job is None:
                self._job = pickle.loads(self.payload)
            return self._job


@functools.cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def call(parcel: Parcel, method: str, arguments: bytes) -> Any:
    job = parcel.open()
    # More threads would sum in another order, and the history must not depend on the worker.
    # The limit stays, since lifting it would reach into other tasks of this worker.
    _thread_pools().limit(limits=1)
    return getattr(job, method)(*pickle.loads(arguments))
