"""Presents the reports of joined subjects under the one id that each goes by."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime

from console.lists.knowledge import ListKnowledge, list_knowledge
from console.misp.feature_type import FeatureType
from console.store import Report, Store


def under_main_ids(reports: list[Report], knowledge: ListKnowledge) -> list[Report]:
    """Return the reports, each with its subject's main id."""
    if not knowledge.members:
        return reports
    return [
        report
        if (main := knowledge.ids_of(report.subject)[0]) == report.subject
        else replace(report, subject=main)
        for report in reports
    ]


def newest_of(
    reports: list[Report], present: datetime, is_silent: Callable[[Report], bool]
) -> list[Report]:
    """Return the latest of several subjects' latest reports, and any that are dated ahead.

    One that lacks a position or a `lasting` value takes the others', as a head count does from a
    register; but what moves takes no position. One that gives no state hides none that does.
    """
    feature_type, in_order = reports[0].type, sorted(reports, key=lambda r: (r.time, r.id))
    moves = "mobile" in feature_type.root.traits
    placed = [report for report in in_order if report.geometry is not None and not moves]
    paths = [path for path, prop in feature_type.properties.items() if "lasting" in prop.traits]
    if lasting := {p: r.values[p] for r in in_order for p in paths if p in r.values}:
        reports = [replace(report, values=lasting | report.values) for report in reports]
    reports = [report for report in reports if not is_silent(report)] or reports
    past = [report.observed for report in reports if report.observed and report.observed <= present]
    newest = max(past, default=None)
    has_times = any(report.observed for report in reports)
    return [
        _placed_as(report, placed[-1]) if placed and report.geometry is None else report
        for report in reports
        if (report.observed >= (newest or present) if report.observed else not has_times)
    ]


def _placed_as(report: Report, other: Report) -> Report:
    paths = [prop.path for prop in (*other.type.geometries, other.type.precision) if prop]
    return replace(
        report, values=report.values | {p: other.values[p] for p in paths if p in other.values}
    )


def referred_kinds(feature_type: FeatureType) -> Iterable[tuple[str, str]]:
    """Return the path and the kind of each reference that a type has to another subject."""
    return [
        (p.path, kind) for p in feature_type.properties.values() if not p.many for kind in p.refers
    ]


def with_main_references(store: Store, reports: list[Report]) -> list[Report]:
    """Return the reports, with a reference to a joined subject replaced by its main id."""
    for path, kind in referred_kinds(reports[0].type) if reports else ():
        if members := list_knowledge(store, kind).members:
            reports = [
                replace(report, values=report.values | {path: members[report.values[path]][0]})
                if report.values.get(path) in members
                else report
                for report in reports
            ]
    return reports
