"""A store's files. A write is whole and durable when it returns, or it has not happened."""

import contextlib
import os
import uuid
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Protocol

from fleetopt.errors import FleetoptError

PARTIAL = ".partial"


class Files(Protocol):
    location: str  # fit to show

    def read(self, key: str) -> bytes | None: ...

    def write(self, contents: Mapping[str, bytes]) -> None: ...

    def delete(self, key: str) -> None: ...

    def names(self, folder: str = "") -> list[str]: ...

    def zarr_store(self) -> Any: ...


@contextlib.contextmanager
def reported(location: str, doing: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FleetoptError(f"{location}: cannot {doing}: {error.strerror or error}") from error


class Folder:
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
            for folder in folders:
                folder.mkdir(parents=True, exist_ok=True)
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

    def zarr_store(self) -> Any:
        from zarr.storage import LocalStore

        return LocalStore(self.path, read_only=True)


def _replace(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{uuid.uuid4().hex}{PARTIAL}")
    try:
        with open(partial, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, path)
    except BaseException:
        partial.unlink(missing_ok=True)
        raise


def _sync_folder(path: Path) -> None:
    # Windows and some network file systems cannot sync a folder, and need not.
    with contextlib.suppress(OSError):
        handle = os.open(path, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
