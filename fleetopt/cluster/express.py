"""Brief calls go straight to local workers, over Dask's own connections, as an actor's would.

A task passes the scheduler four times, which takes as long as a linear analysis. This is only a
short cut: whatever does not get through is sent as tasks, which survive any fault.
"""

import asyncio
from collections.abc import Mapping, Sequence
from typing import Any

from distributed.protocol.serialize import ToPickle

from fleetopt.cluster.parcel import call, look_ahead
from fleetopt.errors import FleetoptError

BRIEF = 2.0  # seconds; longer calls gain more from the scheduler's balancing than they lose


def open_door(worker: Any) -> None:
    def answers(parcel: Any, method: str, calls: Sequence[bytes]) -> list[Any] | FleetoptError:
        try:
            return [call(parcel, method, each, worker.address) for each in calls]
        except FleetoptError as error:
            return error

    async def handle(key: str, method: str, calls: Sequence[bytes]) -> Any:
        if (parcel := worker.data.get(key)) is None:  # a task brings it along
            return None
        work = worker.executor.submit(answers, parcel, method, calls)
        reply = ToPickle(await asyncio.wrap_future(work))  # arrays then travel without a copy
        # Only once the reply is on its way, or the two would fight for the interpreter.
        asyncio.get_running_loop().call_soon(worker.executor.submit, look_ahead, parcel)
        return reply

    worker.handlers["fleetopt_express"] = handle


async def express(
    client: Any, keys: Mapping[str, str], method: str, calls: Sequence[bytes], homes: Sequence[str]
) -> list[Any] | None:
    """Each call's result from its home, or None unless every one of those has answered.

    `keys` name each worker's parcel.
    """
    shares: dict[str, list[bytes]] = {}
    for each, home in zip(calls, homes, strict=True):
        shares.setdefault(home, []).append(each)
    asked = (
        client.rpc(home).fleetopt_express(key=keys[home], method=method, calls=own)
        for home, own in shares.items()
    )
    results = {}
    for home, reply in zip(
        shares, await asyncio.gather(*asked, return_exceptions=True), strict=True
    ):
        if isinstance(reply, FleetoptError):
            raise reply
        if reply is None or isinstance(reply, BaseException):
            return None
        results[home] = iter(reply)
    return [next(results[home]) for home in homes]
