"""The workers of one SSH host: `python -m fleetopt.cluster.host SCHEDULER`.

It reads their Dask spec from standard input, and ends when that input closes, so it cannot
outlive the connection.
"""

import asyncio
import json
import os
import sys
import threading

import psutil
from distributed.deploy.spec import run_spec


def _end_with_connection() -> None:
    sys.stdin.read()
    for child in psutil.Process().children():
        child.kill()
    os._exit(0)


async def _serve() -> None:
    spec = json.loads(sys.stdin.readline())
    threading.Thread(target=_end_with_connection, daemon=True).start()
    nannies = await run_spec(spec, sys.argv[1])
    await asyncio.gather(*(nanny.finished() for nanny in nannies.values()))


if __name__ == "__main__":
    try:
        asyncio.run(_serve())
    except Exception as error:
        print(f"{error} ({error.__cause__})" if error.__cause__ else error, flush=True)
    os._exit(1)  # the thread that reads the input would hold up an orderly exit
