"""Briefs that have been given. Each is a report, so that every console shows the same changes."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from console.layers.layer import LoadContext
from console.operations.entry.recording import first_report, record
from console.operations.totals.scope import Scope
from console.operations.totals.total import Totals
from console.store import Store


class Briefed(NamedTuple):
    """The time of a brief, and the values that were known in it."""

    time: datetime
    values: Mapping[str, int]


def last_brief(moment: LoadContext, scope: Scope | None, *, is_public: bool) -> Briefed | None:
    """Return the last brief on a scope's area, as printed or as staff saw its totals."""
    code, since = (scope.area.code, scope.since) if scope else (None, None)
    given = (
        report
        for report in moment.store.latest("brief", None if moment.is_live else moment.time)
        if report.values.get("municipality") == code and not (since and report.time < since)
    )
    if not (last := max(given, key=lambda report: (report.time, report.id), default=None)):
        return None
    name, figures = "printed" if is_public else "value", last.group("figure")
    return Briefed(last.time, {f["key"]: f[name] for f in figures if f.get(name) is not None})


def record_brief(store: Store, printed: Totals, full: Totals, operator: str) -> None:
    """Record that a brief was given, so that changes are counted from it.

    `full` are the same totals with the restricted reports, which a brief leaves out.
    """
    values = {
        "observedAt": printed.time,
        "municipality": printed.scope.area.code if printed.scope else None,
        "figure": [
            {"key": total.key, "value": total.value, "printed": printed[total.key].value}
            for total in full
        ],
    }
    record(store, operator, first_report(store, "brief", values, operator))
