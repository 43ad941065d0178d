"""Describes an imported part as an edition of its list: what it listed, and as of when."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime

from console.i18n import _
from console.importers import readback
from console.importers.mapping import cell_times
from console.importers.mapping.vocabulary import heading_key
from console.importers.outcome import RowOutcome
from console.importers.reading import Interpretation
from console.importers.source import Source
from console.importers.storing import StoredPart
from console.importers.worded_ids import id_from
from console.lists import editions
from console.lists.editions import Edition
from console.lists.knowledge import LISTED_KINDS, is_dated_by_its_start, list_knowledge
from console.store import Store
from console.store.import_records import ImportRecord


def described(
    store: Store, name: str, read: Interpretation, part: StoredPart, saved: datetime | None = None
) -> ImportRecord:
    """Return the record of one part of a file. Only a table is an edition, and has a kind."""
    record = ImportRecord("", store.now(), store.id, "", name)
    if read.source is None or read.kind not in LISTED_KINDS:
        return record
    record = replace(
        record,
        kind=read.kind,
        part=read.part,
        is_watched=saved is not None,
        headings=_list_digests(read.source),
    )
    return dated(store, record, part, read.observed_at, saved)


def _list_digests(source: Source) -> frozenset[str]:
    """Return a short digest of each heading without any time in it, or else of the series."""
    if source.series:
        return frozenset([id_from([source.series])])
    words = (cell_times.split_heading(h)[0] for h in source.headings if not h.startswith("_"))
    return frozenset(id_from([heading_key(text)])[:4] for text in words)


def dated(
    store: Store,
    record: ImportRecord,
    part: StoredPart,
    stated: datetime | None,
    saved: datetime | None,
) -> ImportRecord:
    """Return the record with the time of its edition.

    That is the time that staff or the file state, or else the one in its name. Otherwise it
    follows the editions before it, unless its name or its rows show that it is an older one.
    """
    now = record.imported_at
    newest = max((time for time in part.subjects.values() if time and time <= now), default=None)
    this = Edition("", record, frozenset(part.subjects))
    known = reversed(list_knowledge(store, record.kind).editions)
    last = next((edition.record for edition in known if editions.follows(this, edition)), None)
    named = editions.time_in_name(record.file)
    # A date that every edition has in its name is the disaster's.
    if named and named <= now and not (last and named == editions.time_in_name(last.file)):
        stated = stated or named
    if stated:
        return replace(record, edition_at=_latest(min(stated, now), newest), time_is_stated=True)
    is_numbered_last = _has_the_highest_number(store, this)
    is_sent_later = is_numbered_last or bool(saved and last and last.file == record.file)
    if last and (
        editions.is_earlier_name(record.file, last.file)
        or _goes_back(store, record.kind, part, may_correct=is_sent_later)
    ):
        return replace(record, edition_at=newest)
    edition_at = _latest(
        newest, saved and min(saved, now), None if saved or not last else last.edition_at
    )
    is_in_order = saved is not None or is_numbered_last
    return replace(record, edition_at=edition_at, time_is_stated=is_in_order)


def _has_the_highest_number(store: Store, this: Edition) -> bool:
    """Return whether its name has a report number (第2報) above those of all earlier editions."""
    if not (own := _report_number(this.record)):
        return False
    known = list_knowledge(store, this.record.kind).editions
    earlier = [_report_number(e.record) for e in known if editions.follows(this, e)]
    return min(earlier, default=own) < own and all(0 < number <= own for number in earlier)


def _report_number(record: ImportRecord) -> int:
    return editions.report_number(f"{record.part}/{record.file}")


def count_dropped(store: Store, record: ImportRecord, part: StoredPart) -> int:
    """Return how many subjects of the edition before it this one leaves out."""
    knowledge = list_knowledge(store, record.kind)
    this = Edition("", record, frozenset(knowledge.with_members(part.subjects)))
    whole = (edition for edition in reversed(knowledge.editions) if not edition.is_supplement)
    last = next((edition for edition in whole if editions.follows(this, edition)), None)
    is_next = last and last.order < this.order and not this.is_supplement
    return len(last.subjects - this.subjects) if last and is_next else 0


def caveats(store: Store, record: ImportRecord, rows: Sequence[RowOutcome]) -> list[str]:
    """Return why the map will not show what the read-back says of these rows."""
    found = _tie_warnings(store, record, rows)
    if count := readback.count_outranked(store, rows, _corrected_files(store, record)):
        message = _("The map keeps {count:,} as they are, since it has a newer or a dated report.")
        found.append(message.format(count=count))
    return found


def _corrected_files(store: Store, record: ImportRecord) -> set[str]:
    """Return the files of the editions whose start times this one may correct."""
    if not record.time_is_stated:
        return set()
    this, known = Edition("", record, frozenset()), list_knowledge(store, record.kind).editions
    return {e.record.file for e in known if e.order < this.order and editions.follows(this, e)}


def _tie_warnings(store: Store, record: ImportRecord, rows: Iterable[RowOutcome]) -> list[str]:
    """Return a warning if an edition with no time changes rows that had none either."""
    if not record.kind or record.time_is_stated:
        return []
    ours = {
        feature.values[subject.path]: feature.id
        for row in rows
        for feature in row.features
        if (subject := feature.type.subject) and (clock := feature.type.observed)
        if clock.path not in feature.values
    }
    this, known = Edition("", record, frozenset(ours)), list_knowledge(store, record.kind).editions
    last = next((e.record for e in reversed(known) if ours and editions.follows(this, e)), None)
    if not last:
        return []
    if last.time_is_stated and editions.is_earlier_name(record.file, last.file):
        return [_("It is older than {file}, which the map goes on showing.").format(file=last.file)]
    tied = [report for report in store.latest(record.kind, subjects=ours) if not report.observed]
    # A file that only repeats stored rows changes nothing, unless it unsettles a numbered edition.
    is_repeat = {ours[report.subject] for report in tied} <= {report.id for report in tied}
    is_contested = any(report.id != ours[report.subject] for report in tied)
    if is_repeat and not (is_contested and _report_number(record)):
        return []
    message = _(
        "This file gives no time, so where it differs from the earlier one, the map shows the "
        "worse of the two. Give the time of the file to replace the earlier one."
    )
    return [message]


def _goes_back(store: Store, kind: str, part: StoredPart, *, may_correct: bool) -> bool:
    """Return whether more of its rows are older than what files have said since than are newer.

    In a file that was sent later, an earlier start is a correction and no sign of age.
    """
    lead = 0
    for report in store.latest(kind, subjects=part.subjects):
        ours = (
            None if may_correct and is_dated_by_its_start(report) else part.subjects[report.subject]
        )
        if ours and report.observed and "message/sender" not in report.values:
            lead += (ours > report.observed) - (ours < report.observed)
    return lead < 0


def _latest(*instants: datetime | None) -> datetime | None:
    return max(filter(None, instants), default=None)
