"""Keeps a list that says where things are from hiding a report that says how they are.

A *stateless row* is a dated row of a file that has no column for its kind's state. It is marked as
it is imported, by what the file alone says, so every console reads it alike in any order.
"""

import functools
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime

from console.misp import filters as f
from console.misp import unclear
from console.misp.feature import Values
from console.misp.feature_type import FeatureType
from console.store import Report, Store

HEADING = "stateNotGiven"  # among the source's own columns
_HEADINGS = "sourceColumn/heading"
_WHEREABOUTS = ("place/", "placeId")


@functools.cache
def state_paths(feature_type: FeatureType) -> frozenset[str]:
    """Return the paths of the properties with the trait `state`, and of their members."""
    marked = {name for name, prop in feature_type.root.children.items() if "state" in prop.traits}
    return frozenset(marked | {p for p in feature_type.properties if p.split("/")[0] in marked})


def marked(row: Values) -> Values:
    """Return the values to compose a stateless row from."""
    return row | {
        "sourceColumn": [*row.get("sourceColumn", ()), {"heading": HEADING, "value": "-"}]
    }


def is_stateless(report: Report) -> bool:
    """Return whether a report is a stateless row, to which no remark or correction adds a state."""
    headings = report.values.get(_HEADINGS, ())
    if HEADING not in headings or unclear.REMARK_HEADING in headings:
        return False
    return state_paths(report.type).isdisjoint(report.values)


def condition(feature_type: FeatureType) -> f.Filter:
    """Return `is_stateless` as a filter."""

    def has(heading: str) -> f.Filter:
        return f.Comparison("=", f.PropertyName(_HEADINGS), f.Literal(heading))

    paths = sorted(state_paths(feature_type) & feature_type.properties.keys())
    return f.And((*map(f.IsNull, paths), has(HEADING), f.Not(has(unclear.REMARK_HEADING))))


def rows(
    store: Store, kind: str, subjects: Collection[str], at: datetime | None = None
) -> list[Report]:
    """Return these subjects' latest stateless rows, in the same order on every console."""
    if not subjects:
        return []
    among = condition(store.catalogue.find(kind))
    return sorted(store.latest(kind, at, subjects=subjects, among=among), key=lambda row: row.id)


def folded_in(reports: list[Report]) -> list[Report]:
    """Return one subject's reports, with its stateless rows only bringing the others up to date."""
    listed = [report for report in reports if is_stateless(report)]
    if not listed:
        return reports
    stating = [report for report in reports if not is_stateless(report) and _states(report)]
    newest = max(listed, key=lambda row: (row.time, row.id))
    return [_updated(report, newest) for report in stating] or listed


def said_by(row: Report) -> Values:
    """Return what a stateless row says of its subject, without what it says of itself."""
    assert row.type.observed
    of_one_report = (row.type.observed.path, "note", "message/", "sourceColumn/")
    return {path: v for path, v in row.values.items() if not path.startswith(of_one_report)}


def _states(report: Report) -> bool:
    """Return whether a report is more than an entry of an undated register."""
    has_state = not state_paths(report.type).isdisjoint(report.values)
    return has_state or bool(report.observed) or unclear.is_unclear(report.values)


def _updated(report: Report, row: Report) -> Report:
    """Return a report with what a stateless row says of its subject, unless the row is older."""
    feature_type = report.type
    if report.observed and report.observed > row.time:
        return report
    lasting = {path for path, prop in feature_type.properties.items() if "lasting" in prop.traits}
    if state_paths(feature_type) <= lasting:  # it holds until it is changed, and so does not age
        known = {path: value for path, value in report.values.items() if path in lasting}
        return replace(row, values=known | row.values)
    outdated: tuple[str, ...] = ()
    if row.geometry is not None:
        outdated = _WHEREABOUTS if "mobile" in feature_type.root.traits else ("place/precision",)
    kept = {path: v for path, v in report.values.items() if not path.startswith(outdated)}
    naming = (feature_type.subject, feature_type.with_role("name"))
    own = {prop.path: kept[prop.path] for prop in naming if prop and prop.path in kept}
    return replace(report, values=kept | said_by(row) | own)
