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
    data = np.frombuffer(data, np.uint8) if isinstance(data, bytes) else data
    starts = np.concatenate([[0], np.flatnonzero(data < 128) + 1])[:-1]
    return _varints_at(data, starts)[0]


def signed(values: Integers) -> Integers:
    """Undo the zigzag coding of signed integers."""
    return np.asarray((values.view(np.uint64) >> np.uint64(1)).view(np.int64) ^ -(values & 1))


class Messages:
    """Many messages of one type, whose fields are read as columns.

    Each field may occur once in a message, and is a varint or length-delimited.
    """

    def __init__(self, messages: list[bytes]) -> None:
        self._data = np.frombuffer(b"".join(messages), np.uint8)
        limits = ragged.offsets_of([len(message) for message in messages])
        self._count = len(messages)
        self._values: dict[int, Integers] = {}  # a varint, or the size of a packed field
        self._starts: dict[int, Integers] = {}
        rows = np.flatnonzero(np.diff(limits))
        positions = limits[rows]
        while len(rows):
            positions = self._read_next_fields(rows, positions)
            is_unfinished = positions < limits[rows + 1]
            rows, positions = rows[is_unfinished], positions[is_unfinished]

    def integers(self, number: int) -> Integers:
        """Return a varint field of each message, or 0 where it is absent."""
        return self._values.get(number, np.zeros(self._count, np.int64))

    def packed(self, number: int) -> tuple[Integers, Integers]:
        """Return a packed field of all messages, and the offsets of each message's values."""
        sizes = self.integers(number)
        if sizes.sum() > len(self._data):
            raise ValueError("a field runs past its message")
        data = self._data[ragged.ranges(self._starts.get(number, sizes), sizes)]
        return varints(data), ragged.offsets_of(data < 128)[ragged.offsets_of(sizes)]  # type: ignore[arg-type]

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
        for number in np.unique(keys >> 3).tolist():
            is_it = keys >> 3 == number
            for columns, found in ((self._values, values), (self._starts, positions)):
                column = columns.setdefault(number, np.zeros(self._count, np.int64))
                column[rows[is_it]] = found[is_it]
        return np.asarray(positions + values * is_delimited)


def _varint(data: bytes, position: int) -> tuple[int, int]:
    value = shift = 0
    while (byte := data[position]) >= 128:
        value, shift, position = value | (byte & 127) << shift, shift + 7, position + 1
        if shift >= 7 * _LONGEST_VARINT:
            raise ValueError("a number is too long")
    return value | byte << shift, position + 1


def _varints_at(data: Bytes, starts: Integers) -> tuple[Integers, Integers]:
    """Return the varint at each position, and the position after it."""
    values, ends = (data[starts] & 127).astype(np.int64), starts + 1
    longer = np.flatnonzero(data[starts] >= 128)
    for shift in range(7, 7 * _LONGEST_VARINT, 7):
        if not len(longer):
            break
        byte = data[ends[longer]]
        values[longer] |= (byte & 127).astype(np.int64) << shift
        ends[longer] += 1
        longer = longer[byte >= 128]
    return values, ends
