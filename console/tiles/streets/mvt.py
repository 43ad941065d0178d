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

from console.osm.protobuf import Messages, fields
from console.ragged import Integers, offsets_of, owners_of, ranges

POINT, LINE, POLYGON = 1, 2, 3
Properties = dict[str, Any]

_LENGTH_DELIMITED, _LAYER = 2, 3
_NAME, _FEATURE, _KEY, _VALUE, _EXTENT = 1, 2, 3, 4, 5  # the fields of a layer
_TAGS, _TYPE, _GEOMETRY = 2, 3, 4  # the fields of a feature
_MOVE_TO, _CLOSE_PATH = 1, 7
_FEATURE_KEY = _FEATURE << 3 | _LENGTH_DELIMITED
_FEWEST_IN_STEP = 100  # features; for fewer, a plain loop is quicker
_OVERRUN = "a command runs past the end of its geometry"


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
        self._fields, starts, ends = _layer_fields(data)
        self._features = Messages(data, starts, ends)
        self._types = self._features.integers(_TYPE)

    def classes(self, keys: Collection[str]) -> tuple[list[tuple[int, Properties]], Integers]:
        """Return the distinct geometry types with values of `keys`, and which each feature has."""
        names = [str(key, "utf-8", "replace") for key in self._fields[_KEY]]
        used = [name for name in names if name in keys]
        column_of = np.array([used.index(name) if name in keys else -1 for name in names], int)
        table = np.full((len(self._types), len(used) + 1), -1)
        if used:
            tags, offsets = self._features.packed(_TAGS)
            table[owners_of(offsets // 2), column_of[tags[::2]]] = tags[1::2]
        table[:, -1] = self._types  # over the values of the keys that are not wanted
        examples, inverse = _distinct(table)
        decoded = functools.cache(lambda index: _value(self._fields[_VALUE][index]))
        return [
            (
                shape,
                {name: decoded(index) for name, index in zip(used, row, strict=True) if index >= 0},
            )
            for *row, shape in table[examples].tolist()
        ], inverse

    def outlines(self, features: Integers) -> Outlines:
        """Return the geometry of these features, which must be in order."""
        words, offsets = self._features.packed(_GEOMETRY, features)
        positions = _commands(words, offsets)
        commands = words[positions]
        is_step = np.ones(len(words), dtype=bool)
        is_step[positions] = False
        coded = words.astype(np.uint32)[is_step]
        steps = (coded >> 1).view(np.int32) ^ -(coded & 1).view(np.int32)  # undoes the zigzag
        counts = (commands >> 3) * (commands & 7 != _CLOSE_PATH)
        firsts = offsets_of(counts)[positions.searchsorted(offsets)]  # by feature: its first point
        starts = (commands & 7 == _MOVE_TO).repeat(counts).nonzero()[0]
        owners = firsts.searchsorted(starts, "right") - 1
        sizes = np.append(starts[1:], firsts[-1]) - starts
        # As complex numbers, both coordinates are summed in one pass. Features start from 0, 0.
        sums = np.zeros(firsts[-1] + 1, complex)
        sums[1:].view(float)[:] = steps
        sums.cumsum(out=sums)
        is_ring = self._types[features[owners]] == POLYGON
        sizes += is_ring
        order = ranges(starts + 1, sizes)
        order[sizes.cumsum()[is_ring] - 1] = starts[is_ring] + 1
        points = sums.take(order)
        points -= sums[firsts[owners]].repeat(sizes)
        xy = points.view(float).astype(np.float32).reshape(-1, 2)
        xy /= max(self._fields[_EXTENT][-1], 1)
        return Outlines(features[owners], sizes, xy)


def _distinct(table: Integers) -> tuple[Integers, Integers]:
    """Return the index of one example of each distinct row, and which of those each row is."""
    order = np.lexsort(table.T)
    is_new = np.zeros(len(table), dtype=bool)
    is_new[:1] = True
    for column in table.take(order, axis=0).T:
        is_new[1:] |= column[1:] != column[:-1]
    inverse = np.empty_like(order)
    inverse[order] = is_new.cumsum() - 1
    return order[is_new], inverse


def _layer_fields(data: bytes) -> tuple[dict[int, list[Any]], Integers, Integers]:
    """Return a layer's fields by number, and where each of its features starts and ends.

    It is `fields` without a call or a copy for each of 50,000 features.
    """
    found: dict[int, list[Any]] = {number: [] for number in range(16)} | {_EXTENT: [4096]}
    limits, at, end = found[_FEATURE], 0, len(data)
    while at < end:
        key, size, shift = data[at], data[at + 1], 7
        at += 2
        while size >> shift:  # the top bit says that the number goes on
            size += data[at] - 1 << shift
            at, shift = at + 1, min(shift + 7, 63)
        if key == _FEATURE_KEY:
            limits.append(at)
            limits.append(at := at + size)
        elif key & 7 == _LENGTH_DELIMITED:
            found[key >> 3].append(data[at : (at := at + size)])
        elif key & 7 or key >> 3 == _FEATURE:
            raise ValueError("unknown wire type")
        else:
            found[key >> 3].append(size)
    if at > end:
        raise ValueError("a field runs past its layer")
    starts, ends = np.fromiter(limits, np.int64, len(limits)).reshape(-1, 2).T
    return found, starts, ends


def _commands(words: Integers, offsets: Integers) -> Integers:
    """Return the position of every command, in features that start at `offsets`.

    Only a command says where the next is, so all features take a step together while many remain.
    """
    is_command = np.zeros(len(words), dtype=bool)
    places, ends = offsets[:-1], offsets[1:]
    while (is_left := places < ends).sum() >= _FEWEST_IN_STEP:
        places, ends = places[is_left], ends[is_left]
        is_command[places] = True
        commands = words[places]
        places = (
            places + 1 + 2 * (commands >> 3).clip(0, len(words)) * (commands & 7 != _CLOSE_PATH)
        )
        if (places > ends).any():
            raise ValueError(_OVERRUN)
    word_at, marks = words.view(np.uint64).data, is_command.data  # quick to index
    for at, end in zip(places[is_left].tolist(), ends[is_left].tolist(), strict=True):
        while at < end:
            marks[at], word = True, word_at[at]
            at += 1 if word & 7 == _CLOSE_PATH else 1 + 2 * (word >> 3)
        if at > end:
            raise ValueError(_OVERRUN)
    return is_command.nonzero()[0]


def _value(data: bytes) -> str | float | None:
    for number, value in fields(data):
        if number == 1:
            return str(value, "utf-8", "replace")
        if number in (2, 3):
            return float(struct.unpack("<f" if number == 2 else "<d", value)[0])
        return int((value >> 1) ^ -(value & 1) if number == 6 else value)
    return None
