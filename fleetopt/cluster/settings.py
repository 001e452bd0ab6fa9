"""How Dask is set up in every process that fleetopt starts."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

# Dask listens on every interface unless told otherwise, and whoever reaches it can run code.
LOOPBACK = "127.0.0.1"
NO_DASHBOARD = f"{LOOPBACK}:0"  # None would still open port 8787

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

# Else glibc hands each large array back to the system, and faults its pages in again next time.
KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**28)}
QUICK_MESSAGES = 0.0005  # s; Dask holds messages back for up to 10 ms, to send them in bulk

_CONFIG = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.large-graph-warning-threshold": "1GB",
}


@contextmanager
def configured() -> Iterator[None]:
    """Dask's own log is silenced: each fault that matters is reported by the run."""
    import dask
    import distributed  # noqa: F401  (importing it sets the log levels)

    loggers = [
        logging.getLogger(name)
        for name in ("distributed", "distributed.client", "tornado.application")
    ]
    levels = [logger.level for logger in loggers]
    try:
        for logger in loggers:
            logger.setLevel(logging.CRITICAL + 1)
        with dask.config.set(_CONFIG):
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
