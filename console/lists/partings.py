"""Keeps a parting true when a console that had not heard of it reports under the old id."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from console.lists import stateless
from console.lists.knowledge import list_knowledge
from console.lists.sites import spot_of
from console.misp import filters as f
from console.store import Report, Store


def latest(
    store: Store,
    kind: str,
    at: datetime | None = None,
    subjects: Iterable[str] | None = None,
    *,
    stating: bool = False,
) -> list[Report]:
    """Return what `Store.latest` does, with each report under the subject that its place now has.

    `stating` passes over the stateless rows.
    """
    among = f.Not(stateless.condition(store.catalogue.find(kind))) if stating else None
    reports = store.latest(kind, at, subjects=subjects, among=among)
    if not (parted := list_knowledge(store, kind).parted):
        return reports
    present = {report.subject for report in reports}
    pairs = [pair for pair in parted if not present.isdisjoint(pair)]
    histories = {subject: store.history(kind, subject) for pair in pairs for subject in pair}
    moves = {
        stray.id: new
        for pair in pairs
        for old, new in (pair, pair[::-1])
        for stray in _strays(histories[old], histories[new])
    }
    if not moves:
        return reports
    standing = [
        replace(report, subject=moves.get(report.id, report.subject))
        for history in histories.values()
        for report in history
        if report.stands and not (at and report.observed and report.observed > at)
        if not (stating and stateless.is_stateless(report))
    ]
    newest = {r.subject: r.observed for r in sorted(standing, key=lambda r: r.time) if r.observed}
    return [report for report in reports if report.subject not in histories] + [
        report for report in standing if report.observed == newest.get(report.subject)
    ]


def latest_with_states(
    store: Store, kind: str, at: datetime | None = None, subjects: Iterable[str] | None = None
) -> list[Report]:
    """Return the latest reports, and behind each stateless row the latest that are none."""
    reports = latest(store, kind, at, subjects)
    if not (listed := {report.subject for report in reports if stateless.is_stateless(report)}):
        return reports
    known, behind = {report.id for report in reports}, latest(store, kind, at, listed, stating=True)
    return reports + [r for r in behind if r.subject in listed and r.id not in known]


def _strays(old: list[Report], new: list[Report]) -> Iterator[Report]:
    """Yield the reports of one history that are about a place which staff moved to the other."""
    withdrawn = {(spot_of(report), report.observed) for report in old if not report.stands}
    moved = {spot_of(r) for r in new if r.stands and (spot_of(r), r.observed) in withdrawn}
    return (report for report in old if report.stands and spot_of(report) in moved)
