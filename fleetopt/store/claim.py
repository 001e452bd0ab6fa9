"""One writer at a time, on any file system.

A writer puts down a claim and then looks for others, so of two that start together at least
one sees the other. A claim is dead once its process is gone, which the same host can see at
once, or once it has gone unrenewed for a lease, which any host can see.
"""

import contextlib
import json
import os
import random
import socket
import threading
import time
import uuid
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import psutil

from fleetopt.errors import FleetoptError, InputError
from fleetopt.store.files import Files

FOLDER = "claims"
LEASE = 60.0


@dataclass(frozen=True)
class Claimant:
    host: str
    machine: str  # tells apart containers and reboots that share a host name
    pid: int
    born: float
    expires: float

    @property
    def alive(self) -> bool:
        if (self.host, self.machine) != (socket.gethostname(), _machine()):
            return time.time() < self.expires
        try:
            process = psutil.Process(self.pid)
            same = abs(process.create_time() - self.born) < 2
            return bool(same and process.status() != psutil.STATUS_ZOMBIE)
        except psutil.Error:  # gone, or hidden from this user
            return psutil.pid_exists(self.pid) and time.time() < self.expires


def _machine() -> str:
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot}/{os.stat('/proc/self/ns/pid').st_ino}"
    except OSError:
        return ""


def claimants(files: Files) -> dict[str, Claimant | None]:
    """By key; None for a claim that cannot be read."""
    found: dict[str, Claimant | None] = {}
    for key in (f"{FOLDER}/{name}" for name in files.names(FOLDER) if name.endswith(".json")):
        try:
            found[key] = Claimant(**json.loads(files.read(key) or b""))
        except (ValueError, TypeError):
            found[key] = None
    return found


def live_writer(files: Files) -> Claimant | None:
    return next((each for each in claimants(files).values() if each and each.alive), None)


def _lease() -> float:
    text = os.environ.get("FLEETOPT_LEASE", LEASE)
    with contextlib.suppress(ValueError):
        if 1 <= float(text) <= 86400:
            return float(text)
    raise InputError(f"FLEETOPT_LEASE must be 1 to 86400 seconds, and is '{text}'")


class Claim:
    def __init__(self, files: Files) -> None:
        self.files, self.lease = files, _lease()
        self.key = f"{FOLDER}/{uuid.uuid4().hex}.json"
        born = psutil.Process().create_time()
        self.me = Claimant(socket.gethostname(), _machine(), os.getpid(), born, 0.0)
        self._released, self._renewing = threading.Event(), threading.Lock()
        self._acquire()
        self._heart = threading.Thread(target=self._beat, daemon=True, name="fleetopt-claim")
        self._heart.start()

    def check(self) -> None:
        """Raises unless this process may still write. Cheap while the lease is fresh."""
        if self.me.expires - time.time() < self.lease / 2:
            self._renew()

    def release(self) -> None:
        self._released.set()
        self._heart.join()
        with contextlib.suppress(FleetoptError):  # it will lapse
            self.files.delete(self.key)

    def _acquire(self) -> None:
        for _ in range(3):
            if rival := live_writer(self.files):
                break
            self.me = self._put()
            others = {key: each for key, each in claimants(self.files).items() if key != self.key}
            rival = next((each for each in others.values() if each and each.alive), None)
            if rival is None:
                for key in others:  # which tells a writer that was only asleep to give up
                    self.files.delete(key)
                return
            self.files.delete(self.key)
            time.sleep(random.uniform(0.05, 0.5))
        assert rival is not None
        elsewhere = (
            ""
            if rival.machine == self.me.machine and rival.host == self.me.host
            else (
                f"; if it has died, its claim lapses in {max(rival.expires - time.time(), 0):.0f} s"
            )
        )
        raise InputError(
            f"{self.files.location}: another run is writing this store "
            f"(process {rival.pid} on {rival.host}){elsewhere}"
        )

    def _put(self) -> Claimant:
        renewed = replace(self.me, expires=time.time() + self.lease)
        self.files.write({self.key: json.dumps(asdict(renewed)).encode()})
        return renewed

    def _renew(self) -> None:
        with self._renewing:
            if self.files.read(self.key) is not None:
                renewed = self._put()
                # A rival may have found the claim lapsed just before it was renewed.
                if list(claimants(self.files)) == [self.key] or time.time() < self.me.expires:
                    self.me = renewed
                    return
                self.files.delete(self.key)
            raise TakenOver(f"{self.files.location}: another run has taken over this store")

    def _beat(self) -> None:
        while not self._released.wait(self.lease / 6):
            with contextlib.suppress(FleetoptError):  # `check` raises it if it lasts
                self._renew()


class TakenOver(FleetoptError):
    """The claim lapsed and another writer has the store. Nothing more may be written."""
