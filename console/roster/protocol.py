"""The requests of an exchange, and their answers. Any of them may safely be made twice."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol

from console.i18n import _
from console.roster.frames import LARGEST_FRAME, pack, unpack
from console.roster.inventory import EVERYTHING, KEY_BITS, Inventory, Span
from console.roster.person import Person, RosterError

SUMMARISE, FETCH, TAKE = b"S", b"F", b"T"
DONE, FAILED = b"+", b"-"


class RosterReplica(Protocol):
    """One side's records, as an exchange reads and adds to them."""

    def inventory(self) -> Inventory:
        """Return the records that are held now."""

    def take(self, people: Sequence[Person]) -> int:
        """Store the people durably, and return how many were new."""


class Answerer:
    """The listening side. It remembers nothing of a caller, so a call can resume at any request."""

    def __init__(self, holder: RosterReplica) -> None:
        self._holder = holder
        self._inventory: Inventory | None = None
        self.received = self.sent = 0

    def answer(self, request: bytes) -> bytes:
        """Carry out one request, and return the answer's content."""
        verb, content = request[:1], request[1:]
        if verb == TAKE:
            self.received += (news := self._holder.take(people_in(content)))
            return numbers([news])
        if verb == SUMMARISE:
            spans = _spans(numbers_in(content))
            inventory = self._current(renew=spans == [EVERYTHING])
            return numbers(n for span in spans for n in inventory.summary(span))
        if verb == FETCH and len(given := numbers_in(content)) > 2:
            skip, limit, *steps = given
            every = itertools.chain.from_iterable(map(self._current().within, _spans(steps)))
            people = list(itertools.islice(every, skip, skip + min(limit, LARGEST_FRAME)))
            self.sent += len(people)
            return packed(people)
        raise RosterError(_("the request is not understood; the versions of Honbu may differ"))

    def _current(self, *, renew: bool = False) -> Inventory:
        """Return the inventory, renewed only when a comparison begins so that it sees one state."""
        if renew or self._inventory is None:
            self._inventory = self._holder.inventory()
        return self._inventory


def packed(people: Sequence[Person]) -> bytes:
    """Pack people for one message."""
    return pack(people, per_frame=LARGEST_FRAME)


def people_in(content: bytes) -> list[Person]:
    """Unpack the people in one message."""
    return unpack(content).people


def steps_between(spans: Iterable[Span]) -> Iterator[int]:
    """Return ascending spans as their differences, which are shorter."""
    return (after - before for before, after in itertools.pairwise([0, *spans]))


def _spans(steps: list[int]) -> list[Span]:
    spans = list(itertools.accumulate(steps))
    if not all(1 <= span.bit_length() <= KEY_BITS + 1 for span in spans):
        raise RosterError(_("the request is not understood; the versions of Honbu may differ"))
    return spans


def numbers(values: Iterable[int]) -> bytes:
    """Encode numbers with seven bits to a byte; the eighth says that more follow."""
    data = bytearray()
    for value in values:
        while value > 127:
            value, low = divmod(value, 128)
            data.append(128 + low)
        data.append(value)
    return bytes(data)


def numbers_in(data: bytes) -> list[int]:
    """Decode what `numbers` encoded."""
    values, value, shift = [], 0, 0
    for byte in data:
        value, shift = value | byte % 128 << shift, min(shift + 7, 2 * KEY_BITS)
        if byte < 128:
            values.append(value)
            value = shift = 0
    return values
