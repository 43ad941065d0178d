"""Reads OpenStreetMap's PBF format a block at a time.

A block is decoded into arrays, with no Python object for a node or a way. Libraries that hand over
one object at a time would take most of an atlas's build time.
"""

import zlib
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any, BinaryIO

import numpy as np

from console import ragged
from console.i18n import _
from console.osm.elements import Batch, ExtractError, Nodes, Relation, Tags, Ways
from console.osm.protobuf import Messages, fields, signed, varints
from console.ragged import Floats, Integers

_MAX_HEADER_BYTES, _MAX_BLOCK_BYTES = 2**16, 2**25  # the format's own limits
_KNOWN_FEATURES = {b"OsmSchema-V0.6", b"DenseNodes", b"LocationsOnWays"}
_NODES, _DENSE_NODES, _WAYS, _RELATIONS = 1, 2, 3, 4


def is_pbf(head: bytes) -> bool:
    """Return whether a file that starts with these bytes is an OpenStreetMap PBF."""
    return b"OSMHeader" in head[:32]


def read_date(file: BinaryIO) -> datetime | None:
    """Return the time of the data, if the header gives it. Refuses history and change files."""
    header = list(fields(next(_blocks(file))[1]))
    if needed := {value for number, value in header if number == 4} - _KNOWN_FEATURES:
        message = _("it is not a plain OpenStreetMap extract ({cause})")
        raise ExtractError(message.format(cause=min(needed).decode(errors="replace")))
    seconds = dict(header).get(32)
    return datetime.fromtimestamp(seconds, UTC) if seconds else None


def read_batches(file: BinaryIO, *, ways: bool) -> Iterator[Batch]:
    """Yield the ways of a file, or else its nodes and relations."""
    wanted = (_WAYS,) if ways else (_NODES, _DENSE_NODES, _RELATIONS)
    for kind, data in _blocks(file):
        if kind != b"OSMData":
            continue
        parts = list(fields(data))
        groups = [group for number, group in parts if number == 2 and group]
        if groups := [group for group in groups if group[0] >> 3 in wanted]:
            yield from map(_Block(dict(parts)).read, groups)


def _blocks(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    while prefix := file.read(1):
        size = int.from_bytes(prefix + _exactly(file, 3, 3))
        header = dict(fields(_exactly(file, size, _MAX_HEADER_BYTES)))
        blob = dict(fields(_exactly(file, header[3], _MAX_BLOCK_BYTES)))
        if 1 in blob:
            yield header[1], blob[1]
        elif 3 in blob:
            inflater = zlib.decompressobj()
            data = inflater.decompress(blob[3], _MAX_BLOCK_BYTES)
            if not inflater.eof:
                raise ValueError("a block is incomplete")
            yield header[1], data
        else:
            raise ExtractError(_("its compression is not zlib; download an ordinary .osm.pbf file"))


def _exactly(file: BinaryIO, size: int, limit: int) -> bytes:
    if size > limit:
        raise ValueError("a block is too large")
    if len(data := file.read(size)) < size:
        raise EOFError
    return data


class _Block:
    """The words and the coordinate scale that a block's groups share."""

    def __init__(self, parts: dict[int, Any]) -> None:
        words = [word.decode(errors="replace") for _number, word in fields(parts[1])]
        self._words = np.array(["", *words[1:]], object)
        self._granularity = parts.get(17, 100)
        self._origin = np.array([parts.get(20, 0), parts.get(19, 0)], np.uint64).view(np.int64)

    def read(self, group: bytes) -> Batch:
        kind, messages = group[0] >> 3, [message for _number, message in fields(group)]
        if kind == _DENSE_NODES:
            return self._dense_nodes(dict(fields(messages[0])))
        columns = Messages.of(messages)
        (keys, offsets), (values, _offsets) = columns.packed(2), columns.packed(3)
        tags = self._tags(offsets, keys, values)
        if kind == _NODES:
            ids, lat, lon = (signed(columns.integers(number)) for number in (1, 8, 9))
            return Nodes(ids, self._positions(lon, lat), tags)
        return self._ways(columns, tags) if kind == _WAYS else self._relations(columns, tags)

    def _dense_nodes(self, parts: dict[int, bytes]) -> Nodes:
        ids, lat, lon = (np.cumsum(signed(varints(parts.get(number, b"")))) for number in (1, 8, 9))
        words = varints(parts.get(10, b""))  # keys and values, with a 0 after each node
        is_end = _ends_of_nodes(words, len(ids))
        sizes = np.diff(np.flatnonzero(is_end), prepend=-1) // 2 if len(words) else ids * 0
        keys, values = words[~is_end].reshape(-1, 2).T
        tags = self._tags(ragged.offsets_of(sizes), keys, values)
        if not len(ids) == len(lon) == len(sizes):
            raise ValueError("the nodes' columns differ in length")
        return Nodes(ids, self._positions(lon, lat), tags)

    def _ways(self, columns: Messages, tags: Tags) -> Ways:
        refs, offsets = columns.differences(8)
        (lat, _offsets), (lon, _offsets) = columns.differences(9), columns.differences(10)
        xy = self._positions(lon, lat) if len(lon) == len(refs) else np.full((len(refs), 2), np.nan)
        xy[np.abs(xy[:, 0]) > 180] = np.nan  # how a way that carries its positions marks a gap
        return Ways(columns.integers(1), offsets, refs, xy, tags)

    def _relations(self, columns: Messages, tags: Tags) -> list[Relation]:
        refs, offsets = columns.differences(9)
        types = np.array(["n", "w", "r"], object)[columns.packed(10)[0]]
        members = list(zip(types, refs.tolist(), self._words[columns.packed(8)[0]], strict=True))
        return [
            Relation(number, tags.row(row), members[offsets[row] : offsets[row + 1]])
            for row, number in enumerate(columns.integers(1).tolist())
        ]

    def _tags(self, offsets: Integers, keys: Integers, values: Integers) -> Tags:
        used = np.concatenate([keys, values])
        if len(keys) != len(values) or ((used < 0) | (used >= len(self._words))).any():
            raise ValueError("a tag has no text")
        return Tags(self._words, offsets, keys, values)

    def _positions(self, lon: Integers, lat: Integers) -> Floats:
        return np.asarray((np.column_stack([lon, lat]) * self._granularity + self._origin) / 1e9)


def _ends_of_nodes(words: Integers, count: int) -> ragged.Mask:
    is_end: ragged.Mask = words == 0
    if is_end.sum() > count:  # some writers spell an empty value as 0 too
        position = 0
        is_end = np.zeros(len(words), bool)
        while position < len(words):
            is_end[position] = words[position] == 0
            position += 1 if is_end[position] else 2
    return is_end
