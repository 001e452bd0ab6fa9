"""Encodes arrays with Zarr in memory, so that the writer decides when each file lands."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import zarr
from zarr.codecs import BloscCodec, Crc32cCodec
from zarr.storage import MemoryStore, StorePath

from fleetopt.store import layout
from fleetopt.store.layout import CHECKSUMS, LABELS, SERIES

GROUP = {"zarr_format": 3, "node_type": "group", "attributes": {}}
_EVERY_CHUNK: Any = {"write_empty_chunks": True}  # so that a missing chunk is always a fault


def describe(labels: Mapping[str, Sequence[str]], together: int) -> dict[str, Any]:
    """The metadata of every node of a store that has no iterations yet.

    A worker has the responses of `together` models at a time.
    """
    sizes = {dimension: len(labels[name]) for name, dimension in LABELS.items()}
    sizes["active"] = sizes["variable"] + 1  # no more rows than that are independent
    nodes: dict[str, Any] = {"optimiser": GROUP, "timings": GROUP}
    for name, dimension in LABELS.items():
        nodes[name] = array_metadata(
            "str", {dimension: sizes[dimension]}, [sizes[dimension]], "", ""
        )
    for name, series in SERIES.items():
        if name == CHECKSUMS:
            sizes["piece"] = len(layout.pieces(nodes))
        shape = {"iteration": 0} | {dimension: sizes[dimension] for dimension in series.dimensions}
        chunks = [series.rows_per_chunk, *list(shape.values())[1:]]
        if name == "response":
            chunks[1] = layout.models_per_chunk(chunks[1], chunks[2], together)
        nodes[name] = array_metadata(series.dtype, shape, chunks, series.fill, series.coordinates)
    return nodes


def array_metadata(
    dtype: str, shape: dict[str, int], chunks: list[int], fill: Any, coordinates: str
) -> Any:
    written: dict[str, Any] = {}
    zarr.create_array(
        MemoryStore(written),
        shape=tuple(shape.values()),
        chunks=tuple(max(size, 1) for size in chunks),
        dtype=str if dtype == "str" else dtype,
        fill_value=fill,
        dimension_names=list(shape),
        compressors=[BloscCodec(cname="lz4", shuffle="shuffle"), Crc32cCodec()],
        chunk_key_encoding={"name": "default", "separator": "."},
        attributes={"coordinates": coordinates} if coordinates else {},
    )
    return json.loads(written["zarr.json"].to_bytes())


def open_array(store: Any, name: str, metadata: Any) -> Any:
    return zarr.Array(zarr.AsyncArray(metadata, StorePath(store, name), config=_EVERY_CHUNK))


def encoded_block(
    name: str, metadata: Mapping[str, Any], corner: tuple[int, int], block: Any
) -> dict[str, bytes]:
    """The files of whole chunks within one row, from the place on the second axis in `corner`."""
    row, first = corner
    stage = Stage(name, metadata, row + 1)
    if block.size:
        stage.array[row : row + 1, first : first + len(block)] = block[None]
    return stage.encoded()


class Stage:
    """One array's chunks in memory. Only a chunk that is still filling up stays here."""

    def __init__(self, name: str, metadata: Mapping[str, Any], rows: int | None = None) -> None:
        self.files: dict[str, Any] = {}
        shape = metadata["shape"] if rows is None else [rows, *metadata["shape"][1:]]
        self.array = open_array(MemoryStore(self.files), name, {**metadata, "shape": shape})

    def encode(self, first: int, rows: Any) -> dict[str, bytes]:
        """The files that change when `rows` are put from row `first` on."""
        if first % self.array.chunks[0] == 0:
            self.files.clear()
        if np.size(rows):
            self.array[first : first + len(rows)] = rows
        return self.encoded()

    def encoded(self) -> dict[str, bytes]:
        return {key: buffer.to_bytes() for key, buffer in self.files.items()}
