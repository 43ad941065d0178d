"""Everyone who has registered, ready to be searched and compared."""

import heapq
import threading
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from console import times
from console.i18n import _
from console.layers.bases.matches import Pair, answers, groups
from console.layers.kinds.safety import SafetyLayer
from console.layers.layer import latest_by_subject
from console.layers.picture import PictureLoader
from console.layers.subject import Subject
from console.operations.entry.matching import MOST_SHOWN, Comparisons, MatchDecision, PairComparison
from console.operations.safety.changes import SafetyChanges
from console.roster.duplicates import DuplicateReason, proposals
from console.roster.reports import KIND
from console.roster.search import Fit, SearchKeys, search
from console.store import Report, Store

MATCH_KIND = "safety-match"

_LAYER = SafetyLayer()


@dataclass(frozen=True)
class FoundPerson:
    """One person that a search found, with all of their records."""

    records: tuple[Subject, ...]  # the newest first; more than one once staff have joined them
    fit: Fit
    is_confidential: bool  # it is enough to have asked in one record


@dataclass(frozen=True)
class PersonSearchResult:
    """The first people that a search found, with counts of the rest."""

    first: list[FoundPerson]
    total: int
    everyone: int
    shelters: Counter[str]  # records by shelter
    without_kanji: int
    without_reading: int


class _Stay(NamedTuple):
    shelter: str
    since: float


class SafetyRegister:
    """Searches and compares a store's safety records.

    It is safe to share between threads. It keeps search keys only, and reads what it shows.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._changes = SafetyChanges(store)
        self._loader = PictureLoader(store)
        self._lock = threading.Lock()
        self._keys: dict[str, SearchKeys] = {}
        self._stays: dict[str, _Stay] = {}
        self._proposals: dict[Pair, DuplicateReason] | None = None

    def revisions(self) -> list[int]:
        """Return numbers that change whenever an answer from here could."""
        every, catalogue = self._store.revisions(), self._store.catalogue
        return [every[catalogue.find(kind).name] for kind in (KIND, MATCH_KIND)]

    def find(
        self, text: str = "", shelter: str = "", limit: int = MOST_SHOWN
    ) -> PersonSearchResult:
        """Search for people: the best fits first, and among those the latest to register."""
        with self._lock, self._store.snapshot():
            self._catch_up()
            keys, stays = self._keys, self._stays
            among = {k: keys[k] for k in keys if stays[k].shelter == shelter} if shelter else keys
            fits, joined = search(text, among), self._joined()
            best: dict[tuple[str, ...], Fit] = {}
            for name, fit in fits.items():
                ids = joined.get(name) or (name,)
                best[ids] = min(fit, best.get(ids, fit))
            shown = heapq.nsmallest(limit, best, key=lambda ids: (best[ids], -stays[ids[0]].since))
            records = self._records(name for ids in shown for name in ids)
            people = [
                FoundPerson(tuple(map(records.__getitem__, ids)), best[ids], self._has_asked(ids))
                for ids in shown
            ]
            return PersonSearchResult(
                people,
                len(best),
                len(keys) - len(joined) + len(set(joined.values())),
                Counter(stay.shelter for stay in stays.values() if stay.shelter),
                sum(not key.written for key in among.values()),
                sum(not key.sound for key in among.values()),
            )

    def comparisons(self, standing: MatchDecision, text: str = "") -> Comparisons:
        """Return the pairs of records with this decision, or those still proposed."""
        with self._lock, self._store.snapshot():
            self._catch_up()
            answered = answers(self._store, MATCH_KIND)
            reasons = {
                p: "" for p, answer in answered.items() if MatchDecision.of(answer) is standing
            }
            if standing is MatchDecision.OPEN:
                if self._proposals is None:
                    self._proposals = proposals(self._keys)
                joined = groups(answered)
                reasons = {
                    pair: _(likeness.value)
                    for pair, likeness in self._proposals.items()
                    if pair not in answered and pair[1] not in joined.get(pair[0], ())
                }
            known = [pair for pair in reasons if all(name in self._keys for name in pair)]
            fits = search(text, {name: self._keys[name] for pair in known for name in pair})
            pairs = [pair for pair in known if not fits.keys().isdisjoint(pair)]
            records = self._records(name for pair in pairs[:MOST_SHOWN] for name in pair)
        first = [
            PairComparison(
                pair, reasons[pair], *_compared(*map(records.__getitem__, pair)), answered.get(pair)
            )
            for pair in pairs[:MOST_SHOWN]
        ]
        return Comparisons(first, len(pairs))

    def _catch_up(self) -> None:
        with self._changes.reading() as changed:
            if changed == set():
                return
            self._proposals = None
            for name in list(self._keys) if changed is None else changed:
                self._keys.pop(name, None)
                self._stays.pop(name, None)
            for report in self._store.latest(KIND, subjects=changed):
                since = report.observed.timestamp() if report.observed else 0
                self._keys[report.subject] = SearchKeys.of(report.values)
                self._stays[report.subject] = _Stay(report.values.get("shelter", ""), since)

    def _joined(self) -> dict[str, tuple[str, ...]]:
        """Return, for each record of someone who registered twice, all of theirs, newest first."""
        stays = self._stays
        return {
            name: tuple(
                sorted(group & stays.keys(), key=lambda member: (-stays[member].since, member))
            )
            for name, group in groups(answers(self._store, MATCH_KIND)).items()
            if name in stays
        }

    def _has_asked(self, ids: Iterable[str]) -> bool:
        return any(_is_confidential(self._store.history(KIND, name)) for name in ids)

    def _records(self, ids: Iterable[str]) -> dict[str, Subject]:
        moment = replace(self._loader.moment(), only=frozenset(ids))
        latest = latest_by_subject(moment, KIND)
        return {name: _LAYER.build_subject(reports, moment) for name, reports in latest.items()}


def _is_confidential(history: Sequence[Report]) -> bool:
    """Return whether the person asked that enquirers not be told.

    Only a later no takes the wish back. A later roster that lacks the column does not.
    """
    said = [report for report in history if report.stands and "confidential" in report.values]
    words = [(report.time, report.values["confidential"]) for report in said]
    return bool(words and max(words)[1])


def _compared(one: Subject, other: Subject) -> tuple[tuple[str, str], dict[str, tuple[str, str]]]:
    def when(record: Subject) -> str:
        return times.clock_text(record.observed) if record.observed else _("unknown")

    facts = {_("Full name"): (one.name, other.name)}
    for field in _LAYER.fields:
        if field.column or field.path in one.values or field.path in other.values:
            facts[_(field.label)] = field.text(one), field.text(other)
    facts[_("Registered at")] = when(one), when(other)
    return (one.name, other.name), facts
