"""A store's files. A write is whole and durable when it returns, or it has not happened."""

import contextlib
import errno
import os
import uuid
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, BinaryIO, Protocol

from fleetopt.errors import FleetoptError

PARTIAL = ".partial"


class Files(Protocol):
    location: str  # fit to show
    poll: float  # seconds between looks for a change

    def read(self, key: str) -> bytes | None: ...

    def write(self, contents: Mapping[str, bytes]) -> None: ...

    def delete(self, key: str) -> None: ...

    def names(self, folder: str = "") -> list[str]: ...

    def folders(self, folder: str = "") -> list[str]: ...

    def zarr_store(self) -> Any: ...


@contextlib.contextmanager
def reported(location: str, doing: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FleetoptError(f"{location}: cannot {doing}: {error.strerror or error}") from error


class Folder:
    poll = 0.2

    def __init__(self, path: str | Path) -> None:
        self.location, self.path = str(path), Path(path).absolute()

    def read(self, key: str) -> bytes | None:
        with reported(self.location, f"read {key}"):
            try:
                return (self.path / key).read_bytes()
            except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
                return None

    def write(self, contents: Mapping[str, bytes]) -> None:
        paths = {self.path / key: data for key, data in contents.items()}
        with reported(self.location, "write"), ThreadPoolExecutor(8) as pool:
            folders = {path.parent for path in paths}
            for folder in list(folders):
                while not folder.exists():
                    folders.add(folder := folder.parent)
            list(pool.map(_replace, paths, paths.values()))
            list(pool.map(_sync_folder, folders))

    def delete(self, key: str) -> None:
        path = self.path / key
        with reported(self.location, f"delete {key}"):
            path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            path.parent.rmdir()

    def names(self, folder: str = "") -> list[str]:
        with reported(self.location, "list its files"):
            try:
                return sorted(os.listdir(self.path / folder))
            except FileNotFoundError:
                return []
            except NotADirectoryError:
                return [self.path.name]

    def folders(self, folder: str = "") -> list[str]:
        return [name for name in self.names(folder) if os.path.isdir(self.path / folder / name)]

    def zarr_store(self) -> Any:
        from zarr.storage import LocalStore

        return LocalStore(self.path, read_only=True)


def _replace(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{uuid.uuid4().hex}{PARTIAL}")
    try:
        with _created(partial) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, path)
    except BaseException:
        partial.unlink(missing_ok=True)
        raise


def _created(path: Path) -> BinaryIO:
    for _ in range(5):  # another process may remove the folder while it is empty
        with contextlib.suppress(FileNotFoundError):
            return open(path, "wb")
        path.parent.mkdir(parents=True, exist_ok=True)
    return open(path, "wb")


def _sync_folder(path: Path) -> None:
    try:
        handle = os.open(path, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
    except OSError as error:
        # Windows and some network file systems cannot sync a folder, and need not.
        if error.errno in (errno.EIO, errno.ENOSPC, errno.EDQUOT):
            raise
