"""Keeps a parting true when a console that had not heard of it reports under the old id."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from console.lists.knowledge import list_knowledge
from console.lists.sites import site_of
from console.store import Report, Store


def latest(
    store: Store, kind: str, at: datetime | None = None, subjects: Iterable[str] | None = None
) -> list[Report]:
    """Return what `Store.latest` does, with each report under the subject that its place now has."""
    reports = store.latest(kind, at, subjects=subjects)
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
    ]
    newest = {r.subject: r.observed for r in sorted(standing, key=lambda r: r.time) if r.observed}
    return [report for report in reports if report.subject not in histories] + [
        report for report in standing if report.observed == newest.get(report.subject)
    ]


def _strays(old: list[Report], new: list[Report]) -> Iterator[Report]:
    """Yield the reports of one history that are about a place which staff moved to the other."""
    withdrawn = {(_place(report), report.observed) for report in old if not report.stands}
    moved = {_place(r) for r in new if r.stands and (_place(r), r.observed) in withdrawn}
    return (report for report in old if report.stands and _place(report) in moved)


def _place(report: Report) -> object:
    site = site_of(report)
    return site.name, site.geometry
