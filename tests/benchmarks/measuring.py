"""Times a command and watches the memory of all its processes."""

import contextlib
import os
import statistics
import subprocess
import tempfile
import time
import timeit
from dataclasses import dataclass

import psutil
from threadpoolctl import threadpool_limits

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass
class Measured:
    seconds: float
    peaks: list[float]  # MB of each process, the command's own first
    output: str


def measured(command, allowed=(0,), env=None):
    peaks = {}
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        began = time.perf_counter()
        process = psutil.Popen(
            list(map(str, command)), stdout=out, stderr=errors, env=os.environ | (env or {})
        )
        while True:
            with contextlib.suppress(psutil.Error):
                for each in (process, *process.children(recursive=True)):
                    peaks[each.pid] = max(peaks.get(each.pid, 0), _peak(each))
            with contextlib.suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                status = process.wait(0.25)
                break
        seconds = time.perf_counter() - began
        out.seek(0), errors.seek(0)
        if status not in allowed:
            raise RuntimeError(f"{command} ended with {status}:\n{errors.read()[-2000:]}")
        return Measured(seconds, list(peaks.values()), out.read())


def _peak(process):
    """The kernel's high-water mark where there is one, since samples would miss a spike."""
    with contextlib.suppress(OSError, StopIteration), open(f"/proc/{process.pid}/status") as status:
        return int(next(line for line in status if line.startswith("VmHWM")).split()[1]) / 1024
    return process.memory_info().rss / 2**20


def timed(work, repeats):
    """Seconds for each of several calls in this process, on one thread."""
    with threadpool_limits(1):
        return timeit.repeat(work, number=1, repeat=repeats)


def spread(samples, unit="s"):
    """The median, and the range if there is more than one sample."""
    text = f"{statistics.median(samples):.3g} {unit}"
    return text + (f" ({min(samples):.3g} to {max(samples):.3g})" if len(samples) > 1 else "")


def ratio(first, second):
    return statistics.median(first) / statistics.median(second)
