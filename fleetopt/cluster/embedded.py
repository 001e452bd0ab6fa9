"""The default cluster: a scheduler in this process, and worker processes on loopback.

The workers are plain subprocesses. Those of Dask's LocalCluster import the caller's script
again, so a script without a `__main__` guard would start runs without end.
"""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from fleetopt.cluster.settings import LOOPBACK, NO_DASHBOARD, ONE_THREAD, hurried
from fleetopt.errors import FleetoptError

MOST_FAILED_STARTS = 5


class Workers:
    """They start loading at once, before there is a scheduler for them."""

    def __init__(self, preload: Sequence[str]) -> None:
        self._command = [sys.executable, "-P", "-m", "fleetopt.cluster.worker", *preload]
        self._address = ""
        self._failures = 0
        self.processes = [self._start()]

    def grow(self, count: int) -> None:
        self.processes += [self._start() for _ in range(len(self.processes), count)]

    def join(self, address: str) -> None:
        self._address = address
        for process in self.processes:
            self._tell(process)

    def replace_dead(self) -> None:
        for i, process in enumerate(self.processes):
            if (status := process.poll()) is not None:
                self._failures += status > 0  # a signal is no fault of the worker's
                if self._failures > MOST_FAILED_STARTS:
                    raise FleetoptError(f"local workers keep failing, with exit status {status}")
                _end(process)
                self.processes[i] = self._start()
                self._tell(self.processes[i])

    def close(self) -> None:
        for process in self.processes:
            _end(process)

    def _start(self) -> "subprocess.Popen[bytes]":
        # The same modules as this process sees, wherever they came from.
        path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        return subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            env=os.environ | ONE_THREAD | {"PYTHONPATH": path},
            start_new_session=True,  # Ctrl-C is for the master to handle
        )

    def _tell(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin
        with contextlib.suppress(BrokenPipeError):
            process.stdin.write(f"{self._address}\n".encode())


def _end(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdin
    process.stdin.close()
    process.kill()
    process.wait()


@contextlib.contextmanager
def scheduler() -> Iterator[Any]:
    from distributed import LocalCluster, SchedulerPlugin

    class Hurry(SchedulerPlugin):
        def add_worker(self, scheduler: Any, worker: str) -> None:
            hurried(scheduler.stream_comms[worker])

        def add_client(self, scheduler: Any, client: str) -> None:
            # Its stream is made just after this returns.
            scheduler.loop.add_callback(lambda: hurried(*scheduler.client_comms.values()))

    with LocalCluster(
        n_workers=0,
        processes=False,
        protocol="tcp://",
        host=LOOPBACK,
        dashboard_address=NO_DASHBOARD,
        scheduler_kwargs={"dashboard": False, "plugins": [Hurry()]},
        silence_logs=False,
    ) as cluster:
        yield cluster
