"""What each import brought. The records are reports, so that every console knows them.

A report that imports brought stands for as long as the record of any of them does.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Literal

from console import safe_xml, times
from console.misp import filters as f
from console.misp.compose import compose
from console.misp.feature import Feature
from console.store.database import batches
from console.store.report import Report

if TYPE_CHECKING:
    from console.store.store import Store
    from console.store.writer import Writer

KINDS = PUBLIC_KIND, PRIVATE_KIND = "import-record", "private-import-record"
LEDGER = "ledger"  # the memo topic of this console's own imports
CLAIM_DIGITS = 12

_FORMER_LEDGER, _FORMER_REPEATS = "imports", "imports/confirmed"
_IDS_IN_AN_ELEMENT = 50_000  # XML parsers refuse a text of more than 10 MB

Listing = Literal["subjects", "added", "repeated"]


@dataclass(frozen=True)
class ImportRecord:
    """One part of one imported file, without its lists of ids."""

    import_id: str
    imported_at: datetime
    store_id: str
    kind: str
    file: str
    part: str = ""
    headings: frozenset[str] = frozenset()
    edition_at: datetime | None = None
    time_is_stated: bool = False
    is_watched: bool = False

    @classmethod
    def of(cls, report: Report) -> "ImportRecord":
        """Read a stored record."""
        get = report.values.get
        return cls(
            report.subject,
            report.time,
            store_id=get("storeId", ""),
            kind=get("listKind", ""),
            file=get("file", ""),
            part=get("part", ""),
            headings=frozenset(get("headings", "").split()),
            edition_at=get("editionAt"),
            time_is_stated=get("timeIsStated", False),
            is_watched=get("watched", False),
        )

    def feature(
        self,
        subjects: Iterable[str],
        added: Iterable[str],
        repeated: Iterable[str],
        *,
        private: bool,
    ) -> Feature:
        """Return the report that stores it. A private one travels only as personal data does."""
        values = {
            "importId": self.import_id,
            "importedAt": self.imported_at,
            "storeId": self.store_id,
            "listKind": self.kind or None,
            "file": self.file,
            "part": self.part or None,
            "headings": " ".join(sorted(self.headings)) or None,
            "editionAt": self.edition_at,
            "timeIsStated": self.time_is_stated,
            "watched": self.is_watched,
            "subjects": _packed(subjects),
            "added": _packed(added),
            "repeated": _packed(report_id[:CLAIM_DIGITS] for report_id in repeated),
        }
        return compose(PRIVATE_KIND if private else PUBLIC_KIND, values)


def is_record(xml: bytes) -> bool:
    """Return whether a report's XML is an import record, which no count of reports includes."""
    return xml.partition(b" ")[0].endswith(b"ImportRecord")


def standing(store: "Store", kind: str) -> list[Report]:
    """Return the records of the imports of one kind that have not been undone."""
    of_kind = f.Comparison("=", f.PropertyName("listKind"), f.Literal(kind))
    return [record for name in KINDS for record in store.select(f.Query(name, of_kind))]


def listed(store: "Store", record: Report, *names: Listing) -> list[str]:
    """Return the ids in a record's lists. A list that another program garbled is empty."""
    root, found = safe_xml.parse(store.xml(record)), list[str]()
    for element in (element for name in names for element in safe_xml.all_at(root, name)):
        try:
            found += map(str, json.loads(element.text or "[]"))
        except (ValueError, TypeError):
            continue
    return found


def claims(store: "Store", record: Report) -> set[str]:
    """Return the first digits of the id of every report that an import brought."""
    return {report_id[:CLAIM_DIGITS] for report_id in listed(store, record, "added", "repeated")}


def undo(store: "Store", writer: "Writer", import_id: str) -> int:
    """Withdraw what only this import brought, and then its records. Return how many reports."""
    every = _every_record(store)
    undone = [record for record in every if record.subject == import_id and record.stands]
    released, _kept = _split(store, every, undone)
    count = writer.withdraw_many(released)
    writer.withdraw_many(record.id for record in undone)
    return count


def follow_undo(store: "Store", writer: "Writer", record_ids: Sequence[str]) -> None:
    """Finish an undo that another console made without knowing of every other import.

    It may have withdrawn what an import here also brought, or spared what only an import that
    has since been undone here did.
    """
    every = _every_record(store)
    for record in (record for record in every if record.id in record_ids and not record.stands):
        undone_at = store.log_of(record)[-1].at
        released, kept = _split(store, every, [record])
        entries = store.log.newest_of([*released, *kept])
        writer.withdraw_many(
            entry.report_id
            for entry in entries
            if entry.report_id in released and entry.change.at <= undone_at
        )
        writer.insert_many(
            (
                entry.feature(store.catalogue)
                for entry in entries
                if entry.report_id in kept and entry.change.at == undone_at
            ),
            keep_corrections=True,
        )


def _split(
    store: "Store", every: Sequence[Report], undone: Sequence[Report]
) -> tuple[set[str], set[str]]:
    """Return the reports of undone imports that no other import brought, and those that one did.

    A report that was there before any import repeated it is in neither.
    """
    brought = {claim for record in undone for claim in claims(store, record)}
    added, still_brought = set[str](), set[str]()
    for record in every:
        if record.stands and record not in undone:
            still_brought |= brought & claims(store, record)
        else:
            added.update(i for i in listed(store, record, "added") if i[:CLAIM_DIGITS] in brought)
    kept = {report_id for report_id in added if report_id[:CLAIM_DIGITS] in still_brought}
    return added - kept, kept


def _every_record(store: "Store") -> list[Report]:
    return [record for kind in KINDS for record in store.history(kind)]


def _packed(ids: Iterable[str]) -> list[str]:
    runs = batches(ids, _IDS_IN_AN_ELEMENT)
    return [json.dumps(run, ensure_ascii=False, separators=(",", ":")) for run in runs]


def adopt_former_ledger(store: "Store") -> None:
    """Write records for imports that were noted only in memos, as release 0.1 noted them."""
    if store.is_read_only or not store.memos.all(_FORMER_LEDGER):
        return
    with store.writing("") as writer:
        former = store.memos.all(_FORMER_LEDGER)
        added = _added_by(store, list(former))
        for import_id, past in former.items():
            repeated = store.memos.get(_FORMER_REPEATS, import_id) or []
            subjects, private = _subjects_of(store, past["kind"], [*added[import_id], *repeated])
            imported_at = times.parse_iso(past["at"])
            newest = max(filter(None, subjects.values()), default=None)
            record = ImportRecord(
                import_id, imported_at, store.id, past["kind"], past["file"], edition_at=newest
            )
            feature = record.feature(subjects, added[import_id], repeated, private=private)
            writer.insert(feature)
            if past.get("is_undone"):
                writer.withdraw_many([feature.id])
            store.memos.put(LEDGER, import_id, past)
            for topic in (_FORMER_LEDGER, _FORMER_REPEATS):
                store.memos.remove(topic, import_id)


def _added_by(store: "Store", batch_ids: Sequence[str]) -> dict[str, list[str]]:
    among = store.database.dialect.among("batch", batch_ids)
    query = f"SELECT batch, id FROM log JOIN report ON log.report = key WHERE {among.text}"
    added = defaultdict(list)
    for batch, report_id in store.database.rows(f"{query} ORDER BY seq", among.parameters):
        added[batch].append(report_id)
    return added


def _subjects_of(
    store: "Store", kind: str, report_ids: Sequence[str]
) -> tuple[dict[str, datetime | None], bool]:
    """Return when each subject of these reports was last observed, and whether any is private."""
    types = [known for known in store.catalogue if known.kind in kind.split("+")]
    if len(types) != 1 or types[0].is_personal:
        return {}, any(known.is_personal for known in types)
    table = store.registry.table(types[0].name)
    reports = table.reports(store.database.dialect.among("r.id", report_ids))
    reports.sort(key=lambda report: (report.observed is not None, report.time))
    private = any("message/permitted" in report.values for report in reports)
    return {report.subject: report.observed for report in reports}, private
