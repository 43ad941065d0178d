"""Which records one side holds, in a form that two sides can compare in few bytes.

Each record has a key. A span is the keys that begin with some bits, and its summary is their count
and their exclusive or. Keys begin with the shelter and the hour, so news lies in few spans.
"""

import hashlib
import itertools
import operator
import zlib
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from console.i18n import _
from console.roster.arithmetic import Decoder, Encoder
from console.roster.models import Numbers, Tuples
from console.roster.person import SHELTER, TIME, Person, RosterError

_GROUP_BITS, _DIGEST_BYTES, _CHECK_BITS = 10, 7, 8
KEY_BITS = 2 * _GROUP_BITS + 8 * _DIGEST_BYTES + _CHECK_BITS
MOST_RECORDS = 10_000_000

_LIST_MARK = b"HONBU-HELD-1"

Span = int
"""A one, followed by the bits that its keys begin with. Its halves are 2 * span and one more."""

EVERYTHING: Span = 1


def key_of(person: Person) -> int:
    """Return a record's key: its shelter and hour, a digest, and check bits."""
    key = 0
    for group in (person.extra(SHELTER), person.extra(TIME)[: len("2024-01-01T16")]):
        key = key << _GROUP_BITS | zlib.crc32(group.encode()) % (1 << _GROUP_BITS)
    text = "\0".join(itertools.chain(person[:-1], *person.extras))
    key = key << 8 * _DIGEST_BYTES | int.from_bytes(_hash(text.encode(), _DIGEST_BYTES))
    return key << _CHECK_BITS | _check(key)


def looks_like_a_key(value: int) -> bool:
    """Return whether a value has valid check bits, as an xor of several keys seldom does."""
    return value % (1 << _CHECK_BITS) == _check(value >> _CHECK_BITS)


def _check(value: int) -> int:
    return _hash(b"%x" % value, 1)[0]


def _hash(data: bytes, size: int) -> bytes:
    return hashlib.blake2b(data, digest_size=size).digest()


def width(span: Span) -> int:
    """Return how many bits of a span's keys are free."""
    return KEY_BITS + 1 - span.bit_length()


def first_key(span: Span) -> int:
    """Return the lowest key in a span."""
    return (span << width(span)) - (1 << KEY_BITS)


def alone(key: int) -> Span:
    """Return the span that holds only this key."""
    return key + (1 << KEY_BITS)


def around(key: int) -> Span:
    """Return a span that is shorter to write than the key, and unlikely to hold another."""
    return alone(key) >> _CHECK_BITS + 16


class SpanSummary(NamedTuple):
    """The count and the exclusive or of the keys in a span."""

    size: int
    mixed: int  # the exclusive or of the keys' free bits

    def without(self, part: "SpanSummary", span: Span) -> "SpanSummary":
        """Return what is left for `span` once a part is taken away."""
        return SpanSummary(self.size - part.size, (self.mixed ^ part.mixed) % (1 << width(span)))


class Inventory:
    """One side's records in order of key, ready to be summarised by span."""

    def __init__(self, people: Mapping[int, Person]) -> None:
        self._keys = sorted(people)
        self.people = [people[key] for key in self._keys]
        self._mixed = list(itertools.accumulate(self._keys, operator.xor, initial=0))

    def summary(self, span: Span) -> SpanSummary:
        """Summarise the keys in a span."""
        start, end = self._bounds(span)
        return SpanSummary(
            end - start, (self._mixed[start] ^ self._mixed[end]) % (1 << width(span))
        )

    def within(self, span: Span) -> list[Person]:
        """Return the records in a span."""
        return self.people[slice(*self._bounds(span))]

    def _bounds(self, span: Span) -> tuple[int, int]:
        first = first_key(span)
        return bisect_left(self._keys, first), bisect_left(self._keys, first + (1 << width(span)))

    def listing(self) -> bytes:
        """Return the content of a file that says what is held, by digest and with no names."""
        marks, out = sorted(set(map(_mark, self._keys))), Encoder()
        _gaps().write(out, tuple(b - a for a, b in itertools.pairwise([0, *marks])))
        content = out.finish()
        return _LIST_MARK + zlib.crc32(content).to_bytes(4) + content

    def missing_from(self, listing: bytes) -> list[Person]:
        """Return the records that the other side's listing lacks."""
        held = _listed(listing)
        pairs = zip(self._keys, self.people, strict=True)
        return [person for key, person in pairs if _mark(key) not in held]


def keyed(people: Iterable[Person]) -> dict[int, Person]:
    """Return the people by their keys."""
    return {key_of(person): person for person in people}


def is_listing(data: bytes) -> bool:
    """Return whether the data is a listing of held records."""
    return data.startswith(_LIST_MARK)


def _listed(listing: bytes) -> set[int]:
    checksum, content = listing[len(_LIST_MARK) :][:4], listing[len(_LIST_MARK) + 4 :]
    if not is_listing(listing):
        raise RosterError(_("it is not a list of the records that a shelter holds"))
    try:
        if zlib.crc32(content).to_bytes(4) == checksum:
            return set(itertools.accumulate(_gaps().read(Decoder(content))))
    except ValueError:
        pass
    raise RosterError(_("the list of records held is damaged; ask for it again"))


def _gaps() -> Tuples[int]:
    return Tuples(Numbers(), MOST_RECORDS)


def _mark(key: int) -> int:
    return (key >> _CHECK_BITS) % (1 << 48)
