"""Asks, and records, whether two hospitals' entries or two safety records are one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from enum import Enum

from console import times
from console.i18n import N_, _
from console.layers.bases.matches import Pair, answers, pair_of
from console.operations.entry.recording import first_report, record, withdraw
from console.store import Report, Store

MOST_SHOWN = 300


class MatchDecision(Enum):
    """What has been decided about a pair that may be one subject."""

    OPEN = N_("To decide")
    JOINED = N_("Joined")
    APART = N_("Kept apart")

    @classmethod
    def of(cls, answer: Report) -> "MatchDecision":
        """Return the decision that an answer records."""
        return cls.JOINED if answer.values.get("same") else cls.APART


@dataclass(frozen=True)
class PairComparison:
    """Two subjects that may be one, side by side."""

    pair: Pair
    reason: str
    names: tuple[str, str]
    facts: Mapping[str, tuple[str, str]]  # by label, what each side says
    answer: Report | None = None  # staff's own

    @property
    def why(self) -> str:
        """Why the pair is listed, or who decided on it and when."""
        if self.answer is None:
            return self.reason
        when = times.clock_text(self.answer.time)
        who = self.answer.values.get("message/sender", self.answer.source)
        return _("Decided by {name}, {time}").format(name=who, time=when)


@dataclass(frozen=True)
class Comparisons:
    """The first comparisons of a list, and the list's whole length."""

    first: list[PairComparison]
    total: int


def record_decision(
    store: Store, kind: str, pairs: Iterable[Pair], operator: str, *, same: bool
) -> None:
    """Record that each pair is, or is not, one subject.

    An answer replaces any earlier one on that pair, even one from a clock that runs fast.
    """
    earlier, reports = answers(store, kind), []
    for first, second in (pair_of(*pair) for pair in pairs):
        when = store.now()
        if (before := earlier.get((first, second))) and before.observed:
            when = max(when, before.observed + timedelta(microseconds=1))
        values = {"firstId": first, "secondId": second, "same": same, "observedAt": when}
        reports.append(
            first_report(store, kind, values | {"matchId": _id(first, second)}, operator)
        )
    record(store, operator, *reports)


def withdraw_decision(store: Store, kind: str, pair: Pair, operator: str) -> None:
    """Withdraw every answer on a pair, oldest first so that none comes back into force."""
    for report in store.history(kind, _id(*pair_of(*pair))):
        if report.stands:
            withdraw(store, report, operator)


def _id(first: str, second: str) -> str:
    return f"{first} = {second}"
