"""The forms that municipalities send: which count, their order, and what has changed since one."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from console.geo.boundaries import wards_of
from console.layers.kinds.form4 import is_issue
from console.layers.layer import LoadContext
from console.layers.subject import Subject
from console.operations.totals import counting
from console.operations.totals.scope import Scope

_MOST_DELAY = timedelta(hours=24)  # a lower number after that begins a new series
_REVISABLE = ("casualty", "facility-damage")  # the rest stay counted once they are repaired


def is_output(form: Subject, code: str, scope: Scope) -> bool:
    """Return whether a form is a prefecture's or this scope's own, and so is not counted.

    A total must not rest on its own earlier issues, or it could never change.
    """
    return len(code) == 2 or (code == scope.area.code and is_issue(form.reports[0]))


def covers_only_a_ward(form: Subject, code: str) -> bool:
    """Return whether a form covers only a ward, and so must not pass for its whole city."""
    given = form.values["municipality"]
    return bool(wards_of(code)) and (given[:5] in wards_of(code) or given.endswith("区"))


def time_of(subject: Subject) -> datetime:
    """Return the time of a subject's deciding report."""
    return subject.reports[0].time


def age_of(form: Subject) -> tuple[datetime, int, str]:
    """Return a key that sorts forms by date, and then by number."""
    return time_of(form), form.values.get("number", 0), form.reports[0].id


def in_order(forms: Iterable[Subject]) -> list[Subject]:
    """Return one municipality's forms in the order in which it wrote them.

    That is by date, but a delayed form that was dated as it was typed goes before higher numbers.
    """
    ordered: list[Subject] = []
    for form in sorted(forms, key=age_of):
        place = len(ordered)
        while place and _was_written_before(form, ordered[place - 1]):
            place -= 1
        ordered.insert(place, form)
    return ordered


def _was_written_before(form: Subject, earlier_dated: Subject) -> bool:
    number, other = form.values.get("number"), earlier_dated.values.get("number")
    disasters = {form.values.get("disaster"), earlier_dated.values.get("disaster")} - {None}
    is_soon = time_of(form) - time_of(earlier_dated) < _MOST_DELAY
    return bool(number and other and number < other) and len(disasters) < 2 and is_soon


def falls_since(form: Subject, singles: Sequence[Subject], moment: LoadContext) -> Counter[str]:
    """Return by how much the reports made since a form have lowered each row, if they have."""
    falls = Counter[str]()
    for kind in _REVISABLE:
        newer = {s.id: s for s in singles if s.kind == kind and time_of(s) > time_of(form)}
        earlier = moment.store.latest(kind, time_of(form), subjects=newer) if newer else []
        for report in {report.subject: report for report in earlier}.values():
            falls.update(_amounts(newer[report.subject].with_values(report.values), moment))
        for subject in newer.values():
            falls.subtract(_amounts(subject, moment))
    return +falls


def _amounts(subject: Subject, moment: LoadContext) -> dict[str, int]:
    amounts = counting.amounts_of(subject, moment) if counting.is_confirmed(subject) else {}
    return {row: int(amount or 0) for row, amount in amounts.items()}
