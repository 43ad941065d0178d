"""Decodes Mapbox Vector Tiles into arrays.

GDAL reads them too, but it makes an object of every feature, which takes several times as long as
drawing them. A malformed tile raises ValueError, LookupError, TypeError or struct.error.
"""

import functools
import struct
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from console.osm.protobuf import Messages, fields, signed
from console.ragged import Integers, offsets_of, owners_of, ranges, take_rows

POINT, LINE, POLYGON = 1, 2, 3
Properties = dict[str, Any]

_LENGTH_DELIMITED, _LAYER = 2, 3
_NAME, _FEATURE, _KEY, _VALUE, _EXTENT = 1, 2, 3, 4, 5  # the fields of a layer
_TAGS, _TYPE, _GEOMETRY = 2, 3, 4  # the fields of a feature
_MOVE_TO, _CLOSE_PATH = 1, 7


class Outlines(NamedTuple):
    """The points, lines and closed rings of a layer, from 0 to 1 across and down the tile."""

    features: Integers  # by part
    sizes: Integers
    xy: NDArray[np.float32]


def layers(data: bytes, wanted: Collection[str]) -> Iterator[tuple[str, "VectorLayer"]]:
    """Yield the name and content of each wanted layer of an uncompressed tile."""
    for number, body in fields(data):
        if number == _LAYER:
            name = next((text for field, text in fields(body) if field == _NAME), b"")
            if (name := str(name, "utf-8", "replace")) in wanted:
                yield name, VectorLayer(body)


class VectorLayer:
    """The features of one layer, decoded all at once."""

    def __init__(self, data: bytes) -> None:
        self._fields = _layer_fields(data)
        self._features = Messages(self._fields[_FEATURE])
        self._types = self._features.integers(_TYPE)

    def classes(self, keys: Collection[str]) -> tuple[list[tuple[int, Properties]], Integers]:
        """Return the distinct geometry types with values of `keys`, and which each feature has."""
        names = [str(key, "utf-8", "replace") for key in self._fields[_KEY]]
        used = [name for name in names if name in keys]
        column_of = np.array([used.index(name) if name in keys else -1 for name in names], int)
        tags, offsets = self._features.packed(_TAGS)
        table = np.full((len(self._types), len(used) + 1), -1)
        table[owners_of(offsets // 2), column_of[tags[::2]]] = tags[1::2]
        table[:, -1] = self._types  # over the values of the keys that are not wanted
        rows = table.view(f"V{table.itemsize * table.shape[1]}").ravel()
        _rows, examples, inverse = np.unique(rows, return_index=True, return_inverse=True)
        decoded = functools.cache(lambda index: _value(self._fields[_VALUE][index]))
        return [
            (
                shape,
                {name: decoded(index) for name, index in zip(used, row, strict=True) if index >= 0},
            )
            for *row, shape in table[examples].tolist()
        ], inverse

    def outlines(self, features: Integers) -> Outlines:
        """Return the geometry of these features."""
        words, offsets = self._features.packed(_GEOMETRY)
        chosen, offsets = take_rows(offsets, features)
        positions = _commands(words := words[chosen], offsets)
        owners = np.searchsorted(offsets, positions, "right") - 1
        counts = words[positions] >> 3
        steps = signed(words[ranges(positions + 1, 2 * counts)]).reshape(-1, 2)
        owner = np.repeat(owners, counts)
        firsts = offsets_of(np.bincount(owner, minlength=len(features)))[owner]
        xy = steps.cumsum(axis=0)
        xy -= (xy - steps).take(firsts, axis=0)  # features start from 0, 0
        starts = np.flatnonzero(np.repeat(words[positions] & 7 == _MOVE_TO, counts))
        sizes = np.diff(starts, append=len(xy))
        is_ring = self._types[features[owner[starts]]] == POLYGON
        order = ranges(starts, sizes + is_ring)
        order[np.cumsum(sizes + is_ring)[is_ring] - 1] = starts[is_ring]
        xy = xy.take(order, axis=0) / max(self._fields[_EXTENT][-1], 1)
        return Outlines(features[owner[starts]], sizes + is_ring, xy.astype(np.float32))


def _layer_fields(data: bytes) -> dict[int, list[Any]]:
    """Return a layer's fields by number. It is `fields` without a call for each of 50,000 features."""
    found: dict[int, list[Any]] = {number: [] for number in range(16)} | {_EXTENT: [4096]}
    at, end = 0, len(data)
    while at < end:
        key, size, shift = data[at], data[at + 1], 7
        at += 2
        while size >> shift:  # the top bit says that the number goes on
            size += data[at] - 1 << shift
            at, shift = at + 1, min(shift + 7, 63)
        if key & 7 == _LENGTH_DELIMITED:
            found[key >> 3].append(data[at : (at := at + size)])
        elif key & 7:
            raise ValueError("unknown wire type")
        else:
            found[key >> 3].append(size)
    if at > end:
        raise ValueError("a field runs past its layer")
    return found


def _commands(words: Integers, offsets: Integers) -> Integers:
    """Return the position of every command that has coordinates, in features that start at `offsets`."""
    has_points = words & 7 != _CLOSE_PATH
    strides = (1 + 2 * (words >> 3).clip(0, len(words)) * has_points).data  # quick to index
    found, at, end = [], 0, len(words)
    while at < end:
        found.append(at)
        at += strides[at]
    positions = np.array([*found, at])
    if (positions[np.searchsorted(positions, offsets)] != offsets).any():
        raise ValueError("a command runs past the end of its geometry")
    return np.asarray(positions[:-1][has_points[positions[:-1]]])


def _value(data: bytes) -> str | float | None:
    for number, value in fields(data):
        if number == 1:
            return str(value, "utf-8", "replace")
        if number in (2, 3):
            return float(struct.unpack("<f" if number == 2 else "<d", value)[0])
        return int((value >> 1) ^ -(value & 1) if number == 6 else value)
    return None
