"""The Zarr metadata of a store's arrays."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import zarr
from zarr.codecs import BloscCodec, Crc32cCodec
from zarr.storage import MemoryStore, StorePath

from fleetopt.store import layout
from fleetopt.store.layout import CHECKSUMS, LABELS, SERIES

GROUP = {"zarr_format": 3, "node_type": "group", "attributes": {}}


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
    return zarr.Array(zarr.AsyncArray(metadata, StorePath(store, name)))
