"""Copies registers from one store to another, and leaves every state behind."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from console import safe_xml
from console.geo.boundaries import japan
from console.layers import find_layer
from console.layers.layer import LoadContext, latest_by_subject, undated_reports
from console.lists.editions import Listing
from console.lists.knowledge import LISTED_KINDS, MATCH_KIND
from console.misp.audience import PERMITTED
from console.misp.compose import compose, revised
from console.misp.feature import Feature, read_feature
from console.misp.feature_type import FeatureType
from console.progress import Progress, ignore_progress
from console.store import Report, Store, import_records
from console.store.registers import (
    REGISTER_KINDS,
    STATELESS_KINDS,
    is_register_entry,
    is_temporary,
    state_paths,
)

AUTHOR = "台帳 (register)"

_REVISIONS, _CARRIED = "register-revision", "register-carried"  # topics of memos
_REMARKS = ("note", "message", "sourceColumn")  # beside a state, they are about that state
_LIST_KINDS = (*import_records.KINDS, MATCH_KIND)
_WHEREABOUTS = ("place", "placeId")
_TRUE_WHENEVER_ENTERED = ("hospital", "hospital-match", "area")


def carry_registers(source: Store, target: Store, progress: Progress = ignore_progress) -> None:
    """Make a store's registers follow those of the store for normal times.

    An entry that has since changed or gone is replaced or withdrawn. What staff have imported or
    withdrawn in `target` stays as they left it. It costs nothing while `source` is unchanged.
    """
    revisions, types = source.revisions(), _register_types(source)
    for done, feature_type in enumerate(types):
        progress(done, len(types))
        bearing = (source.catalogue.find(kind).name for kind in (feature_type.kind, *_LIST_KINDS))
        stamp = [source.id, source.database.meta("epoch"), *(revisions[name] for name in bearing)]
        stamp = stamp if feature_type.kind in LISTED_KINDS else stamp[:3]
        known = target.memos.get(_REVISIONS, feature_type.kind)
        if known == stamp or not (known or revisions[feature_type.name]):
            continue
        entries = list(_entries(source, feature_type, undated=target.is_drill))
        with target.snapshot():
            standing = _standing(target, feature_type.kind)
        batches = _in_order_of_arrival(source, feature_type.kind, entries)
        _follow(target, feature_type.kind, batches, standing, stamp)


def inherit_registers(past: Store, target: Store) -> None:
    """Add the register entries that only a past disaster's store has, such as a list imported then.

    What was in no list, such as an aid station set up on the day, stays with that disaster. So
    does a temporary road.
    """
    for feature_type in _register_types(past):
        kind = feature_type.kind
        if not past.revisions()[feature_type.name]:
            continue
        passing = {report.subject for report in target.latest(kind)}
        carried = past.memos.get(_CARRIED, kind) or {}
        reports = _standing(past, kind)
        passing |= {report.subject for report in reports if report.id in carried}
        passing |= {r.subject for r in reports if is_temporary(feature_type, r.values)}
        if kind not in _TRUE_WHENEVER_ENTERED:
            listed = {report.subject for report in reports if report.observed is None}
            passing |= {report.subject for report in reports} - listed
        entries = [e for e in _entries(past, feature_type) if _subject(e) not in passing]
        for batch in _in_order_of_arrival(past, kind, entries):
            with target.writing(AUTHOR) as writer:
                writer.merge_many((entry, None) for entry in batch)


def _in_order_of_arrival(store: Store, kind: str, entries: list[Feature]) -> list[list[Feature]]:
    """Return entries in batches to write one after another, since a later extract's roads decide."""
    if kind != "road":
        return [entries]
    arrivals, now = {report.id: report.received for report in store.latest(kind)}, store.now()
    batches: dict[datetime, list[Feature]] = defaultdict(list)
    for entry in entries:
        batches[arrivals.get(entry.id, now)].append(entry)
    return [batches[time] for time in sorted(batches)]


def _register_types(store: Store) -> list[FeatureType]:
    """Return the types of the registers. Roads, which may be very many, come last."""
    found = (known for known in store.catalogue if known.kind in REGISTER_KINDS)
    return sorted(found, key=lambda known: known.kind == "road")


def _standing(store: Store, kind: str) -> list[Report]:
    """Return each subject's undated reports, followed by its latest dated ones."""
    return store.undated(kind) + [report for report in store.latest(kind) if report.observed]


def _subject(entry: Feature) -> str:
    assert entry.type.subject
    return str(entry.values[entry.type.subject.path])


def _entries(
    store: Store, feature_type: FeatureType, *, undated: bool = False
) -> Iterator[Feature]:
    """Yield the register's entries. One with no state stays the very same report.

    `undated` is for a drill, whose clock may be before the day on which an entry was corrected.
    """
    assert feature_type.subject
    kind, id_path = feature_type.kind, feature_type.subject.path
    with store.snapshot():
        for subject, reports in _listed(store, kind).items():
            is_joined = any(report.values.get(id_path) != subject for report in reports)
            if is_joined or not all(is_register_entry(feature_type, r.values) for r in reports):
                yield compose(feature_type, lasting_values(reports) | {id_path: subject})
                continue
            for report in reports:
                element = safe_xml.parse(store.xml(report))
                if undated and report.observed and feature_type.observed:
                    yield revised(feature_type, element, {feature_type.observed.path: None})
                else:
                    yield read_feature(feature_type, element)


def _listed(store: Store, kind: str) -> dict[str, list[Report]]:
    """Return the reports on each subject, but for those that a newer edition of a list has dropped."""
    now = LoadContext(store, store.now(), is_live=True, boundaries=japan())
    by_subject, listings = latest_by_subject(now, kind), now.listings(kind)
    if kind not in STATELESS_KINDS:
        dated = {subject for subject, reports in by_subject.items() if reports[0].observed}
        for report in undated_reports(now, kind, dated):
            by_subject[report.subject].append(report)
    return {
        subject: reports
        for subject, reports in by_subject.items()
        if not _is_struck_off(reports, listings.get(subject))
    }


def _is_struck_off(reports: list[Report], listing: Listing | None) -> bool:
    """Return whether the register itself dropped a subject, and not a day's list of open ones."""
    files = {report.source for report in reports if report.observed is None}
    return bool(listing and listing.dropped_by and files <= listing.earlier_files)


def lasting_values(reports: Sequence[Report]) -> dict[str, Any]:
    """Return what stays true of one subject. A later report corrects the list's entry."""
    feature_type, lasting = reports[0].type, dict[str, Any]()
    for report in sorted(reports, key=lambda report: (report.observed is not None, report.id)):
        values = report.values
        dropped: tuple[str, ...] = () if is_register_entry(feature_type, values) else _REMARKS
        if "mobile" in feature_type.root.traits and any(map(_is_whereabouts, lasting)):
            dropped += _WHEREABOUTS  # it is back at its station, wherever it was last seen
        elif report.geometry is not None:
            lasting.pop("place/precision", None)
        for path in values.keys() - state_paths(feature_type):
            prop = feature_type.find(path)
            is_plain = prop.repeats or not prop.many  # not a member of a repeated group
            if path == PERMITTED or (is_plain and path.split("/")[0] not in dropped):
                lasting[path] = values[path]
    return lasting


def _is_whereabouts(path: str) -> bool:
    return path in ("placeId", "place/geometry")


def _follow(
    target: Store, kind: str, batches: list[list[Feature]], standing: list[Report], stamp: object
) -> None:
    """Withdraw the carried entries that are no longer wanted, and add those that are new."""
    wanted = {entry.id for batch in batches for entry in batch}
    # A list entry can stand behind a dated report only where the layer knows it says nothing.
    is_silent = find_layer(target.catalogue, kind).no_report_state is not None
    with target.database.transaction(write=True):
        carried: dict[str, bool] = target.memos.get(_CARRIED, kind) or {}  # whether each stands
        with target.writing(AUTHOR) as writer:
            for report_id in carried.keys() - wanted:
                if writer.withdraw(kind, report_id):
                    carried[report_id] = False
        own = {
            report.subject
            for report in standing
            if report.id not in carried and not (report.observed and is_silent)
        }
        for batch in batches:
            due = [e for e in batch if "observedAt" in e.values or _subject(e) not in own]
            back = [entry for entry in due if carried.get(entry.id) is False]
            with target.writing(AUTHOR) as writer:
                writer.insert_many(back)
                added = writer.merge_many((entry, None) for entry in due)
            new = [entry for entry, is_new in zip(due, added, strict=True) if is_new]
            carried |= {entry.id: True for entry in back + new}
        target.memos.put(_CARRIED, kind, carried)
        target.memos.put(_REVISIONS, kind, stamp)
