"""Whether a store is sound: its pages, its log, and that the picture's tables agree with the log."""

import contextlib
import itertools
from collections.abc import Generator, Iterator, Sequence
from typing import Any

from shapely.errors import ShapelyError

from console import safe_xml
from console.errors import HonbuError
from console.i18n import _
from console.misp.feature import read_what_fits
from console.progress import Progress, ignore_progress
from console.store.database import batches
from console.store.errors import DamagedStoreError
from console.store.report import Report
from console.store.sql import Sql
from console.store.store import Store
from console.store.type_table import TypeTable

_MOST_FAULTS = 10
_STRAYS = (
    "SELECT count(*) FROM report WHERE NOT EXISTS (SELECT 1 FROM log WHERE log.report = key)",
    "SELECT count(*) FROM log WHERE NOT EXISTS (SELECT 1 FROM report WHERE key = log.report)",
    "SELECT coalesce(max(seq), 0) - count(*) FROM log",
)


def faults_in(store: Store, progress: Progress = ignore_progress) -> list[str]:
    """Return the first few faults of a store.

    It reads one snapshot and writes nothing, so the store may be in use.
    """
    try:
        with store.snapshot(), contextlib.closing(_faults(store, progress)) as faults:
            return store.database.faults() or list(itertools.islice(faults, _MOST_FAULTS))
    except DamagedStoreError as error:
        return [str(error.cause)]
    except (LookupError, TypeError, ValueError, ShapelyError) as error:
        return [_("a stored value cannot be read ({cause})").format(cause=type(error).__name__)]


def _faults(store: Store, progress: Progress) -> Generator[str, None, None]:
    database = store.database
    if any(database.value(query) for query in _STRAYS):
        yield _("the log and the reports do not match")
    done, total = 0, store.size()
    counts = dict(database.rows("SELECT type, count(*) FROM report GROUP BY type"))
    for feature_type in store.catalogue:
        table = store.registry.table(feature_type.name)
        held = database.value(f"SELECT count(*) FROM {table.name}") if table.revision else 0
        if held != counts.get(table.number, 0):
            yield _("the table of {kind} disagrees with the log").format(kind=table.type.local_name)
        if not held:
            continue
        with contextlib.closing(table.originals()) as originals:
            for rows in batches(originals):
                yield from _compared(table, rows)
                progress(done := done + len(rows), total)


def _compared(table: TypeTable, rows: Sequence[tuple[int, str, bytes, int]]) -> Iterator[str]:
    span = Sql("t.key BETWEEN ? AND ?", (rows[0][0], rows[-1][0]))
    shown = {report.id: report for report in table.reports(span)}
    for _key, report_id, xml, generation in rows:
        try:
            feature = read_what_fits(table.type, safe_xml.parse(xml))
        except HonbuError:
            feature = None  # the cause would quote the report, which may be personal
        if feature is None or feature.id != report_id:
            yield _("report {id} has been altered").format(id=report_id)
        elif not _agrees(shown.get(report_id), feature.values, generation):
            yield _("report {id} is shown otherwise than the log has it").format(id=report_id)


def _agrees(report: Report | None, values: dict[str, Any], generation: int | None) -> bool:
    if report is None or report.stands != ((generation or 0) % 2 == 1):
        return False
    return report.values.keys() == values.keys() and all(
        value == values[path] or (isinstance(value, float) and value == float(values[path]))
        for path, value in report.values.items()
    )
