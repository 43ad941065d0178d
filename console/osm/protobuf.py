"""The wire format of Protocol Buffers, decoded for thousands of messages at once.

Malformed data raises ValueError or IndexError.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from console import ragged
from console.ragged import Integers

Bytes = NDArray[np.uint8]

_VARINT, _LENGTH_DELIMITED = 0, 2
_FIXED_SIZES = {1: 8, 5: 4}
_LONGEST_VARINT = 10
_ALL = slice(None)


def fields(data: bytes) -> Iterator[tuple[int, Any]]:
    """Yield each field of one message: its number, and an integer or its bytes."""
    position, end = 0, len(data)
    while position < end:
        key, position = _varint(data, position)
        if key & 7 == _VARINT:
            value, position = _varint(data, position)
            yield key >> 3, value
            continue
        if key & 7 == _LENGTH_DELIMITED:
            size, position = _varint(data, position)
        elif not (size := _FIXED_SIZES.get(key & 7, 0)):
            raise ValueError("unknown wire type")
        if position + size > end:
            raise ValueError("a field runs past its message")
        yield key >> 3, data[position : position + size]
        position += size


def varints(data: Bytes | bytes) -> Integers:
    """Decode a packed run of varints."""
    return _varints(np.frombuffer(data, np.uint8) if isinstance(data, bytes) else data)[0]


def signed(values: Integers) -> Integers:
    """Undo the zigzag coding of signed integers."""
    return np.asarray((values.view(np.uint64) >> np.uint64(1)).view(np.int64) ^ -(values & 1))


class Messages:
    """Many messages of one type, whose fields are read as columns.

    Each field may occur once in a message, and is a varint or length-delimited.
    """

    def __init__(self, data: bytes, starts: Integers, ends: Integers) -> None:
        """Read the messages that lie at these places in `data`, in order."""
        self._data, self._count = np.frombuffer(data, np.uint8), len(starts)
        self._values: dict[int, Integers] = {}  # a varint, or the size of a packed field
        self._starts: dict[int, Integers] = {}
        rows = np.flatnonzero(starts < ends)
        positions = starts[rows]
        while len(rows):
            positions = self._read_next_fields(rows, positions)
            is_unfinished = positions < ends[rows]
            rows, positions = rows[is_unfinished], positions[is_unfinished]

    @classmethod
    def of(cls, messages: list[bytes]) -> "Messages":
        """Read separate messages."""
        limits = ragged.offsets_of([len(message) for message in messages])
        return cls(b"".join(messages), limits[:-1], limits[1:])

    def integers(self, number: int) -> Integers:
        """Return a varint field of each message, or 0 where it is absent."""
        return self._values.get(number, np.zeros(self._count, np.int64))

    def packed(self, number: int, rows: Integers | slice = _ALL) -> tuple[Integers, Integers]:
        """Return a packed field of the messages in `rows`, and the offsets of each one's values."""
        sizes = self.integers(number)[rows]
        starts = self._starts.get(number, self.integers(number))[rows][sizes > 0]
        edges = np.zeros(2 * len(starts) + 2, np.int64)  # of what to skip and to take, by turns
        edges[1:-1:2], edges[2:-1:2], edges[-1] = starts, starts + sizes[sizes > 0], len(self._data)
        if (lengths := edges[1:] - edges[:-1]).min() < 0:
            raise ValueError("a field runs past its message")
        values, lasts = _varints(self._data[(np.arange(len(lengths)) & 1 == 1).repeat(lengths)])
        return values, lasts.searchsorted(ragged.offsets_of(sizes))

    def differences(self, number: int) -> tuple[Integers, Integers]:
        """Return a packed field in which each value is coded as its step from the one before."""
        steps, offsets = self.packed(number)
        sums = ragged.offsets_of(signed(steps))
        return sums[1:] - np.repeat(sums[offsets[:-1]], np.diff(offsets)), offsets

    def _read_next_fields(self, rows: Integers, positions: Integers) -> Integers:
        keys, positions = _varints_at(self._data, positions)
        values, positions = _varints_at(self._data, positions)
        is_delimited = keys & 7 == _LENGTH_DELIMITED
        if (keys & 5).any() or (keys > 255).any() or (values[is_delimited] < 0).any():
            raise ValueError("unknown field")
        numbers = keys >> 3
        present = np.bincount(numbers).nonzero()[0].tolist()
        for number in present:
            its = _ALL if len(present) == 1 else (numbers == number).nonzero()[0]
            for columns, found in ((self._values, values), (self._starts, positions)):
                if number not in columns:
                    columns[number] = np.zeros(self._count, np.int64)
                columns[number][rows[its]] = found[its]
        return np.asarray(positions + values * is_delimited)


def _varint(data: bytes, position: int) -> tuple[int, int]:
    value = shift = 0
    while (byte := data[position]) >= 128:
        value, shift, position = value | (byte & 127) << shift, shift + 7, position + 1
        if shift >= 7 * _LONGEST_VARINT:
            raise ValueError("a number is too long")
    return value | byte << shift, position + 1


def _varints(data: Bytes) -> tuple[Integers, Integers]:
    """Return a run of varints, and the position of the last byte of each."""
    lasts = (data < 128).nonzero()[0]
    values = data.take(lasts).astype(np.int64)  # the last byte is the highest
    before = np.concatenate([np.zeros(1, np.uint8), data])
    longer = (before.take(lasts) >= 128).nonzero()[0]
    positions = lasts.take(longer)
    for _byte in range(1, _LONGEST_VARINT):
        if not len(longer):
            break
        values[longer] = values.take(longer) << 7 | before.take(positions) & 127
        positions -= 1
        going_on = (before.take(positions) >= 128).nonzero()[0]
        longer, positions = longer.take(going_on), positions.take(going_on)
    return values, lasts


def _varints_at(data: Bytes, starts: Integers) -> tuple[Integers, Integers]:
    """Return the varint at each position, and the position after it."""
    firsts = data.take(starts)
    values, ends, longer = (firsts & 127).astype(np.int64), starts + 1, (firsts >= 128).nonzero()[0]
    for shift in range(7, 7 * _LONGEST_VARINT, 7):
        if not len(longer):
            break
        byte = data[ends[longer]]
        values[longer] |= (byte & 127).astype(np.int64) << shift
        ends[longer] += 1
        longer = longer[byte >= 128]
    return values, ends
