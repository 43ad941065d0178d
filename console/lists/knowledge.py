"""All that a store knows about the lists of one kind, worked out once for each change."""

import weakref
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from console.lists import editions, joins
from console.lists.editions import Edition, Listing
from console.lists.joins import Pair, pair_of
from console.lists.sites import SITE_RULES, stored_sites
from console.store import Report, Store, import_records
from console.store.import_records import CLAIM_DIGITS, ImportRecord

MATCH_KIND, KEPT_KIND = "subject-match", "kept-subject"

# Hospitals are matched by rules of their own, and are not ended by a register that drops them.
LISTED_KINDS = SITE_RULES.keys() - {"hospital", "hospital-status"} | {"evacuation-order"}
JOINABLE_KINDS = LISTED_KINDS & SITE_RULES.keys()


@dataclass(frozen=True, eq=False)
class ListKnowledge:
    """The editions of one kind, and staff's answers on them. It is replaced when they change."""

    editions: Sequence[Edition] = ()
    members: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the main id first
    kept: Mapping[tuple[str, str], datetime] = field(default_factory=dict)  # by subject, edition
    parted: Sequence[Pair] = ()  # that staff have told apart
    _listings: dict[int, dict[str, Listing]] = field(default_factory=dict)
    _claims: dict[str, set[str]] = field(default_factory=dict)

    def ids_of(self, subject: str) -> tuple[str, ...]:
        """Return all the ids of a subject. The first is the one that it goes by."""
        return self.members.get(subject, (subject,))

    def with_members(self, subjects: Iterable[str]) -> set[str]:
        """Return these ids, and those that they are joined with or were parted from."""
        named = set(subjects)
        named |= {s for pair in self.parted if not named.isdisjoint(pair) for s in pair}
        return {member for subject in named for member in self.ids_of(subject)}

    def is_kept(self, subject: str, dropped_by: Edition, until: datetime | None) -> bool:
        """Return whether staff had said, by a time, that a subject holds in spite of an edition."""
        answers = (self.kept.get((member, dropped_by.id)) for member in self.ids_of(subject))
        return any(time and (until is None or time <= until) for time in answers)

    def listings(self, until: datetime | None) -> dict[str, Listing]:
        """Return each subject's listing by its main id, from the editions up to a time."""
        if not self.editions:
            return {}
        known = [edition for edition in self.editions if until is None or edition.time <= until]
        if (found := self._listings.get(len(known))) is None:
            found = editions.listings(map(self._under_main_ids, known))
            if len(self._listings) > 1:  # the live picture's, and one replay's
                self._listings.clear()
            self._listings[len(known)] = found
        return found

    def current(self, store: Store, tied: list[Report], listing: Listing) -> list[Report]:
        """Return tied reports without those that a later edition of their list has rewritten."""
        edition = listing.last
        if not edition.record.time_is_stated:
            return tied
        listed = [report for report in tied if self._has_brought(store, edition, report)]
        times = {report.observed for report in listed}
        return [
            report
            for report in tied
            if report in listed
            or report.source not in listing.earlier_files
            or report.observed not in times
        ]

    def correction(self, store: Store, latest: Report, listing: Listing) -> Report | None:
        """Return the newest edition's row, if it puts back the start that dates an earlier one's."""
        edition = listing.last
        if not (edition.record.time_is_stated and is_dated_by_its_start(latest)):
            return None
        if latest.source not in listing.earlier_files or self._has_brought(store, edition, latest):
            return None
        ids = self.ids_of(latest.subject)
        history = (report for member in ids for report in store.history(latest.type.name, member))
        listed = [r for r in history if r.stands and self._has_brought(store, edition, r)]
        last = max(listed, key=lambda report: (report.time, report.id), default=None)
        return replace(last, subject=ids[0]) if last and corrects_start(last, latest) else None

    def _has_brought(self, store: Store, edition: Edition, report: Report) -> bool:
        if edition.id not in self._claims:
            records = import_records.standing(store, edition.record.kind)
            own = (import_records.claims(store, r) for r in records if r.id == edition.id)
            self._claims[edition.id] = next(own, set())
        return report.id[:CLAIM_DIGITS] in self._claims[edition.id]

    def _under_main_ids(self, edition: Edition) -> Edition:
        if not (joined := edition.subjects & self.members.keys()):
            return edition
        subjects = edition.subjects - joined | {self.members[subject][0] for subject in joined}
        return Edition(edition.id, edition.record, subjects)


def is_dated_by_its_start(report: Report) -> bool:
    """Return whether a report is of a regulation in force, and has no time but that of its start."""
    get = report.values.get
    has_ended = (
        get("regulationClassification") == "規制なし"
        or get("end/determinate")
        or get("end/partial")
    )
    return bool(report.observed) and report.observed == get("start/determinate") and not has_ended


def corrects_start(row: Report, earlier_row: Report) -> bool:
    """Return whether a later edition's row is the older report only because of its start."""
    is_by_starts = is_dated_by_its_start(row) and is_dated_by_its_start(earlier_row)
    return is_by_starts and row.time < earlier_row.time


@dataclass
class _Cached:
    revisions: Hashable
    knowledge: ListKnowledge
    awaits_reports: bool  # a record has come before the reports that it names


_NOTHING = ListKnowledge()
_caches: weakref.WeakKeyDictionary[Store, dict[str, _Cached]] = weakref.WeakKeyDictionary()


def list_knowledge(store: Store, kind: str) -> ListKnowledge:
    """Return what is known about a kind's lists: the same object for as long as that holds."""
    if kind not in LISTED_KINDS:
        return _NOTHING
    store = getattr(store, "unredacted", store)  # it holds ids, and nothing that is restricted
    cache = _caches.setdefault(store, {})
    with store.snapshot():
        every, catalogue, cached = store.revisions(), store.catalogue, cache.get(kind)
        sources = (*import_records.KINDS, MATCH_KIND, KEPT_KIND, kind)
        revisions = [every[catalogue.find(name).name] for name in sources]
        if not any(revisions[:-1]):
            return _NOTHING
        if cached and cached.revisions == (
            *revisions[:-1],
            cached.awaits_reports and revisions[-1],
        ):
            return cached.knowledge
        before = cached.knowledge if cached else _NOTHING
        knowledge, awaits = _worked_out(store, kind, before)
    cache[kind] = _Cached((*revisions[:-1], awaits and revisions[-1]), knowledge, awaits)
    return knowledge


def stored_editions(store: Store, kind: str, known: Iterable[Edition] = ()) -> list[Edition]:
    """Return the editions of a kind, oldest first, reading only those that are not `known`."""
    read = {edition.id: edition for edition in known}
    alike = {edition.subjects: edition.subjects for edition in read.values()}  # to save memory
    found = []
    for record in import_records.standing(store, kind):
        if record.id not in read:
            subjects = frozenset(import_records.listed(store, record, "subjects"))
            shared = alike.setdefault(subjects, subjects)
            read[record.id] = Edition(record.id, ImportRecord.of(record), shared)
        found.append(read[record.id])
    return sorted(found, key=lambda edition: edition.order)


def staff_answers(store: Store, kind: str) -> dict[Pair, Report]:
    """Return the latest answer on each pair. Where two tie in time, the pair stays apart."""
    latest = sorted(store.latest(MATCH_KIND), key=lambda r: (not r.values.get("same"), r.id))
    return {
        pair_of(answer.values["firstId"], answer.values["secondId"]): answer
        for answer in latest
        if answer.values.get("subjectKind") == kind
        if {"firstId", "secondId"} <= answer.values.keys()
    }


def _worked_out(store: Store, kind: str, before: ListKnowledge) -> tuple[ListKnowledge, bool]:
    found = stored_editions(store, kind, before.editions)
    assumed, awaits = list[Pair](), False
    # Two services may each have a vehicle of one name and number, and no position tells them apart.
    stays_put = kind in SITE_RULES and not SITE_RULES[kind].moves
    if stays_put and len({edition.record.store_id for edition in found}) > 1:
        latest = store.latest(kind)
        assumed = joins.twins(kind, found, stored_sites(store, latest))
        present = {report.subject for report in latest}
        awaits = not all(edition.subjects <= present for edition in found)
    answers = {p: bool(r.values.get("same")) for p, r in staff_answers(store, kind).items()}
    members = _in_order(joins.groups(answers, assumed), found)
    kept = {
        (answer.values.get("keptId", ""), answer.values.get("editionId", "")): answer.time
        for answer in store.latest(KEPT_KIND)
        if answer.values.get("subjectKind") == kind
    }
    parted = tuple(sorted(pair for pair, is_same in answers.items() if not is_same))
    if (found, members, kept, parted) == (
        list(before.editions),
        before.members,
        before.kept,
        before.parted,
    ):
        return before, awaits
    return ListKnowledge(found, members, kept, parted), awaits


def _in_order(
    groups: Mapping[str, set[str]], found: Sequence[Edition]
) -> dict[str, tuple[str, ...]]:
    """Put each group's oldest id first, so that a subject keeps the id that it had."""
    first_listed: dict[str, float] = defaultdict(lambda: float("inf"))
    for edition in found if groups else ():
        for subject in edition.subjects & groups.keys():
            imported = edition.record.imported_at.timestamp()
            first_listed[subject] = min(first_listed[subject], imported)
    return {
        subject: tuple(sorted(group, key=lambda member: (first_listed[member], member)))
        for subject, group in groups.items()
    }
