"""Briefs that have been given. Each is a report, so that every console shows the same changes."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from console.layers.layer import LoadContext
from console.operations.entry.recording import first_report, record
from console.operations.totals.scope import Scope
from console.operations.totals.total import Totals
from console.store import Store

_UNCONFIRMED = "/unconfirmed"  # after a total's key


class Briefed(NamedTuple):
    """The time of a brief, and the values that were known in it."""

    time: datetime
    stored: datetime  # when this console learnt of it
    values: Mapping[str, int]

    def unconfirmed(self, key: str) -> int:
        """Return the part of a total that was not confirmed."""
        return self.values.get(key + _UNCONFIRMED, 0)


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
    values = {f["key"]: f[name] for f in figures if f.get(name) is not None}
    return Briefed(last.time, last.received, values)


def record_brief(store: Store, printed: Totals, full: Totals, operator: str) -> None:
    """Record that a brief was given, so that changes are counted from it.

    `full` are the same totals with the restricted reports, which a brief leaves out.
    """
    figures = [(t.key, t.value, printed[t.key].value) for t in full] + [
        (t.key + _UNCONFIRMED, t.unconfirmed, printed[t.key].unconfirmed)
        for t in full
        if t.unconfirmed or printed[t.key].unconfirmed
    ]
    values = {
        "observedAt": printed.time,
        "municipality": printed.scope.area.code if printed.scope else None,
        "figure": [{"key": key, "value": value, "printed": told} for key, value, told in figures],
    }
    record(store, operator, first_report(store, "brief", values, operator))
