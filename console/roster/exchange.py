"""The calling side of an exchange: find what each side lacks, and move only that.

Spans whose summaries differ are halved, until one side has nothing in a span, or the two differ by a
single record, whose key is then the difference of the summaries. So the cost follows the number of
missing records, not the number held.
"""

import socket
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from console.errors import CancelledError
from console.i18n import _
from console.roster import protocol
from console.roster.channel import Channel, check_privacy
from console.roster.frames import LARGEST_FRAME
from console.roster.inventory import (
    EVERYTHING,
    MOST_RECORDS,
    Inventory,
    Span,
    SpanSummary,
    alone,
    around,
    first_key,
    looks_like_a_key,
    width,
)
from console.roster.person import Person, RosterError

T = TypeVar("T")

PATIENCE_SECONDS = 600
_ROUNDS = 5  # more than one only if records arrive meanwhile, or a key was guessed wrong
_FIRST_PAGE = 128
_CONNECT_SECONDS, _LONGEST_PAUSE = 10, 10.0


@dataclass(frozen=True)
class ExchangeProgress:
    """How far an exchange has got."""

    received: int = 0
    sent: int = 0
    left: int | None = None  # None while the two sides are being compared
    drops: int = 0
    trouble: str = ""  # why the link is down just now

    def summary(self) -> str:
        """Return the counts and the link's state as one line for staff."""
        text = _("{received:,} received, {sent:,} sent").format(**vars(self))
        if self.trouble:
            return text + _("; no link ({cause}), trying again").format(cause=self.trouble)
        if self.left is None:
            return text + _("; comparing")
        return text + _("; {left:,} to go").format(left=self.left) * bool(self.left)


class RosterExchange:
    """Calls another shelter, and swaps the records that either side lacks.

    Each page of records is stored as it arrives, so whatever stops it, nothing is sent twice over.
    """

    def __init__(
        self,
        holder: protocol.RosterReplica,
        address: tuple[str, int],
        passphrase: str = "",
        *,
        patience: float = PATIENCE_SECONDS,
        stop: threading.Event | None = None,
        report: Callable[[ExchangeProgress], None] = lambda progress: None,
    ) -> None:
        """Prepare an exchange that gives up after `patience` seconds without progress."""
        check_privacy(address[0], passphrase)
        self._holder, self._address, self._passphrase = holder, address, passphrase
        self._patience, self._stop, self._report = patience, stop or threading.Event(), report
        self._channel: Channel | None = None
        self._page = _FIRST_PAGE
        self._progress = ExchangeProgress()

    def run(self) -> ExchangeProgress:
        """Exchange records until both sides hold the same, and return the counts."""
        try:
            for attempt in range(_ROUNDS):
                mine = self._holder.inventory()
                (theirs,) = self._summaries([EVERYTHING])
                if theirs == mine.summary(EVERYTHING):
                    return replace(self._progress, left=0)
                wanted, offered = self._compare(mine, theirs, may_guess=not attempt)
                self._tell(left=len(wanted) + len(offered))
                self._in_pages(wanted, self._fetch)
                self._in_pages(offered, self._give)
        finally:
            self._hang_up()
        message = _("{received:,} received and {sent:,} sent, but the two sides still differ.")
        raise RosterError(message.format(**vars(self._progress)))

    def _compare(
        self, mine: Inventory, whole: SpanSummary, *, may_guess: bool
    ) -> tuple[list[tuple[Span, int]], list[Person]]:
        """Return where each record to fetch is (span and place), and the records to give."""
        wanted: list[tuple[Span, int]] = []
        offered: list[Person] = []
        level = {EVERYTHING: whole}
        while level:
            unclear = []
            for span, theirs in level.items():
                ours = mine.summary(span)
                surplus = theirs.without(ours, span)
                key = first_key(span) + surplus.mixed
                if ours == theirs:
                    continue
                if theirs.size <= 0:
                    offered += mine.within(span)
                elif not ours.size:
                    wanted += [(span, place) for place in range(min(theirs.size, MOST_RECORDS))]
                elif may_guess and surplus.size == 1 and looks_like_a_key(key):
                    wanted.append((around(key), 0))
                elif surplus.size == -1 and mine.within(alone(key)):
                    offered += mine.within(alone(key))
                elif width(span):
                    unclear.append(span)
            halves = self._summaries([2 * span for span in unclear])
            above, level = level, {}
            for span, half in zip(unclear, halves, strict=True):
                level[2 * span] = half
                level[2 * span + 1] = above[span].without(half, 2 * span + 1)
        return sorted(wanted), offered

    def _summaries(self, spans: list[Span]) -> list[SpanSummary]:
        found: list[SpanSummary] = []

        def ask(page: Sequence[Span]) -> None:
            request = protocol.SUMMARISE + protocol.numbers(protocol.steps_between(page))
            values = protocol.numbers_in(self._ask(request))
            found.extend(map(SpanSummary, values[::2], values[1::2]))

        self._in_pages(spans, ask)
        return found

    def _fetch(self, page: Sequence[tuple[Span, int]]) -> None:
        steps = protocol.steps_between(dict.fromkeys(span for span, _place in page))
        answer = self._ask(protocol.FETCH + protocol.numbers([page[0][1], len(page), *steps]))
        news = self._holder.take(protocol.people_in(answer))
        self._moved(len(page), received=self._progress.received + news)

    def _give(self, page: Sequence[Person]) -> None:
        self._ask(protocol.TAKE + protocol.packed(page))
        self._moved(len(page), sent=self._progress.sent + len(page))

    def _in_pages(self, items: Sequence[T], move: Callable[[Sequence[T]], None]) -> None:
        """Move the items a page at a time, reconnecting after a drop.

        Pages shrink after a drop, so that even a link that never stays up long gets through.
        """
        done, pause, last_success = 0, 0.0, time.monotonic()
        while done < len(items):
            page = items[done : done + self._page]
            try:
                move(page)
            except OSError as error:
                self._recover(error, pause, time.monotonic() - last_success)
                pause = min(2 * pause + 0.05, _LONGEST_PAUSE)
                self._page = max(len(page) // 3, 1)
            else:
                done, pause, last_success = done + len(page), 0.0, time.monotonic()
                self._page = min(max(self._page, len(page) * 3 // 2 + 1), LARGEST_FRAME)

    def _recover(self, error: OSError, pause: float, waited: float) -> None:
        was_up = self._channel is not None
        self._hang_up()
        cause = error.strerror or str(error)
        if waited + pause > self._patience:
            message = _(
                "No link to {host}:{port} ({cause}). {received:,} received and {sent:,} sent are"
                " safe; exchange again to go on from there."
            )
            (host, port), counts = self._address, vars(self._progress)
            raise RosterError(
                message.format(host=host, port=port, cause=cause, **counts)
            ) from error
        self._tell(drops=self._progress.drops + was_up, trouble=cause)
        if self._stop.wait(pause):
            raise CancelledError

    def _ask(self, request: bytes) -> bytes:
        if self._channel is None:
            connection = socket.create_connection(self._address, _CONNECT_SECONDS)
            self._channel = Channel(connection, self._stop)
            self._channel.call(self._passphrase)
        self._channel.send(request)
        answer = self._channel.receive()
        if not answer.startswith(protocol.DONE):
            cause = answer[1:].decode(errors="replace")
            raise RosterError(_("The other side could not go on: {cause}").format(cause=cause))
        if self._progress.trouble:
            self._tell(trouble="")
        return answer[1:]

    def _hang_up(self) -> None:
        if self._channel:
            self._channel.close()
            self._channel = None

    def _moved(self, count: int, **changes: int) -> None:
        self._tell(left=(self._progress.left or count) - count, **changes)

    def _tell(self, **changes: object) -> None:
        self._progress = replace(self._progress, **changes)  # type: ignore[arg-type]
        self._report(self._progress)
