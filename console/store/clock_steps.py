"""Notices that this computer's clock has gone back, when that would hide a report just written."""

import platform
from collections.abc import Mapping
from datetime import datetime, timedelta

from console import times
from console.misp.compose import compose
from console.misp.feature import Feature
from console.store.columns import UNDATED
from console.store.type_table import TypeTable

KIND = "clock-gap"
TOLERANCE = timedelta(minutes=5)

_MOST_REPORTS = 5000
_OVERTAKEN = """SELECT r.id, max(r_old.received)
    FROM {table} AS t CROSS JOIN report AS r CROSS JOIN {table} AS t_old CROSS JOIN report AS r_old
    WHERE t.key >= ?1 AND t.observed BETWEEN ?2 AND ?3 AND r.key = t.key
    AND t_old.stands = TRUE AND t_old.subject = t.subject AND t_old.observed > ?3
    AND r_old.key = t_old.key AND r_old.received > ?3
    GROUP BY r.id LIMIT ?4"""


def set_back_finding(
    store_id: str, first_keys: Mapping[TypeTable, int], now: datetime
) -> Feature | None:
    """Return a finding if new reports would lose to ones that arrived "later" than now.

    `first_keys` has the key of the first new report in each table.
    """
    limit, lines, peak = times.to_microseconds(now + TOLERANCE), [], 0
    for table, first_key in first_keys.items():
        if rows := _overtaken(table, first_key, limit):
            lines.append(" ".join([table.type.name, *(report_id for report_id, _at in rows)]))
            peak = max(peak, *(received for _id, received in rows))
    if not lines:
        return None
    finding = {
        "consoleId": store_id,
        "name": platform.node() or None,
        "checkedAt": now,
        "minutes": round((times.from_microseconds(peak) - now).total_seconds() / 60),
        "setBack": True,
        "reports": lines,
    }
    return compose(KIND, finding)


def _overtaken(table: TypeTable, first_key: int, limit: int) -> list[tuple[str, int]]:
    if not (table.type.subject and table.type.observed):
        return []
    any_ahead = f"SELECT 1 FROM {table.name} WHERE {table.column(table.type.observed)} > ? LIMIT 1"
    if not table.database.value(any_ahead, [limit]):
        return []
    query = _OVERTAKEN.format(table=table.name)
    return table.database.rows(query, (first_key, UNDATED + 1, limit, _MOST_REPORTS))
