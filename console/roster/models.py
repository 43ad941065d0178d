"""Models that learn as they code. Writer and reader learn alike, so no table is ever sent."""

import re
from collections import defaultdict
from collections.abc import Hashable
from typing import Generic, Protocol, TypeVar

from console.roster.arithmetic import Decoder, Encoder
from console.roster.person import LONGEST_TEXT

T = TypeVar("T", bound=Hashable)

_SIGHTING = 4  # the weight of seeing a value once
_DISCOUNT = 3  # how much of a first sighting is set aside for values yet to be seen
_RUN = 32  # weights are also summed in runs, so that finding one takes few additions
_NUMBER = re.compile("([1-9][0-9]{0,8})")


class Model(Protocol[T]):
    """Codes values of one type, and may learn from each."""

    def write(self, out: Encoder, value: T) -> None:
        """Encode one value."""

    def read(self, source: Decoder) -> T:
        """Decode one value."""


class Uniform:
    """Whole numbers below a limit, all alike."""

    def __init__(self, limit: int) -> None:
        self._limit = limit

    def write(self, out: Encoder, value: int) -> None:
        """Encode a number below the limit."""
        out.put(value, 1, self._limit)

    def read(self, source: Decoder) -> int:
        """Decode a number below the limit."""
        value = source.peek(self._limit)
        source.take(value, 1)
        return value


BITS = [Uniform(1 << count) for count in range(49)]


class FrequencyModel(Generic[T]):
    """Codes a value in fewer bits the more often it has been seen.

    A new value is left to another model. Chained, these back off from a narrow context to a wide
    one, as in Kneser-Ney smoothing.
    """

    __slots__ = ("_novel", "_places", "_runs", "_seen", "_total", "_values", "_weights")

    def __init__(self, novel: Model[T], like: "FrequencyModel[T] | None" = None) -> None:
        """Leave new values to `novel`, and start out knowing what `like` has learnt."""
        self._novel = novel
        self._places: dict[T, int] = like._places.copy() if like else {}
        self._values: list[T] = like._values.copy() if like else []
        self._weights: list[int] = like._weights.copy() if like else []
        self._runs: list[int] = like._runs.copy() if like else []
        self._seen: int = like._seen if like else 0  # the shares above this mean "new"
        self._total: int = like._total if like else 1

    def write(self, out: Encoder, value: T) -> None:
        """Encode a value, and count it."""
        place = self._places.get(value)
        if place is None:
            out.put(self._seen, self._total - self._seen, self._total)
            self._novel.write(out, value)
            self._add(value)
            return
        start = sum(self._weights[place - place % _RUN : place])
        if place >= _RUN:
            start += sum(self._runs[: place // _RUN])
        out.put(start, self._weights[place], self._total)
        self._count(place, _SIGHTING)

    def read(self, source: Decoder) -> T:
        """Decode a value, and count it."""
        share = source.peek(self._total)
        if share >= self._seen:
            source.take(self._seen, self._total - self._seen)
            self._add(value := self._novel.read(source))
            return value
        start = place = 0
        for weight in self._runs:
            if share < start + weight:
                break
            start, place = start + weight, place + _RUN
        while share >= start + (weight := self._weights[place]):
            start, place = start + weight, place + 1
        source.take(start, weight)
        self._count(place, _SIGHTING)
        return self._values[place]

    def _add(self, value: T) -> None:
        self._places[value] = place = len(self._values)
        self._values.append(value)
        self._weights.append(0)
        if place % _RUN == 0:
            self._runs.append(0)
        self._count(place, _SIGHTING - _DISCOUNT)

    def _count(self, place: int, weight: int) -> None:
        self._weights[place] += weight
        self._runs[place // _RUN] += weight
        self._seen += weight
        self._total += _SIGHTING


class Numbers:
    """Whole numbers below 2**48. It learns their size and first three bits; the rest is noise."""

    def __init__(self) -> None:
        self._sizes = FrequencyModel(Uniform(4 * 45 + 8))

    def write(self, out: Encoder, value: int) -> None:
        """Encode a number."""
        noise = max(value.bit_length() - 3, 0)
        self._sizes.write(out, 4 * noise + (value >> noise))
        if noise:
            BITS[noise].write(out, value & (1 << noise) - 1)

    def read(self, source: Decoder) -> int:
        """Decode a number."""
        size = self._sizes.read(source)
        if size < 8:
            return size
        noise = size // 4 - 1
        return (size - 4 * noise) << noise | BITS[noise].read(source)


class Tuples(Generic[T]):
    """A length, and then that many values."""

    def __init__(self, items: Model[T], longest: int = LONGEST_TEXT) -> None:
        self._lengths, self._items, self._longest = Numbers(), items, longest

    def write(self, out: Encoder, value: tuple[T, ...]) -> None:
        """Encode the length, and then the items."""
        self._lengths.write(out, len(value))
        for item in value:
            self._items.write(out, item)

    def read(self, source: Decoder) -> tuple[T, ...]:
        """Decode a tuple, refusing one that is too long."""
        if (length := self._lengths.read(source)) > self._longest:
            raise ValueError("a value is too long")
        return tuple(self._items.read(source) for _item in range(length))


class Letters:
    """Any text, a character at a time."""

    def __init__(self) -> None:
        self._codes = Tuples(FrequencyModel(Numbers()))

    def write(self, out: Encoder, value: str) -> None:
        """Encode a text."""
        self._codes.write(out, tuple(map(ord, value)))

    def read(self, source: Decoder) -> str:
        """Decode a text."""
        return "".join(map(chr, self._codes.read(source)))


Shape = tuple[str, ...]
"""What stands around the numbers in a text: ("", "-", "") for 123-4."""


def shapes() -> Model[Shape]:
    """Return a new model of the text that stands around numbers."""
    return FrequencyModel(Tuples(FrequencyModel(Letters()), LONGEST_TEXT + 1))


def split_numbers(text: str) -> tuple[Shape, list[int]]:
    """Split a text into its shape and its numbers."""
    parts = _NUMBER.split(text)
    return tuple(parts[::2]), list(map(int, parts[1::2]))


def join_numbers(shape: Shape, numbers: list[int]) -> str:
    """Rebuild a text from its shape and its numbers."""
    return "".join(f"{text}{n}" for text, n in zip(shape, [*numbers, ""], strict=True))


class Figures:
    """Any text, cheap where it is a familiar shape around numbers, as times and addresses are."""

    def __init__(self) -> None:
        self._shapes = shapes()
        self._numbers: defaultdict[int, FrequencyModel[int]] = defaultdict(
            lambda: FrequencyModel(Numbers())
        )

    def write(self, out: Encoder, value: str) -> None:
        """Encode a text as its shape and its numbers."""
        shape, numbers = split_numbers(value)
        self._shapes.write(out, shape)
        for place, number in enumerate(numbers):
            self._numbers[place].write(out, number)

    def read(self, source: Decoder) -> str:
        """Decode a text from its shape and its numbers."""
        shape = self._shapes.read(source)
        return join_numbers(shape, [self._numbers[i].read(source) for i in range(len(shape) - 1)])
