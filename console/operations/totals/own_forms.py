"""The forms that municipalities send: which count, their order, and what has changed since one."""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from console.geo.boundaries import wards_of
from console.layers.kinds.form4 import is_issue
from console.layers.layer import LoadContext
from console.layers.subject import Subject
from console.operations.totals import counting
from console.operations.totals.scope import Scope

_MOST_DELAY = timedelta(hours=24)  # a lower number after that begins a new series
_REGRADED, _FINAL = ("human/", "dwellings/"), ("human/dead", "human/relatedDeaths")
_REVISABLE = ("casualty", "facility-damage")  # the rest stay counted once they are repaired


def is_output(form: Subject, code: str, scope: Scope) -> bool:
    """Return whether a form is a prefecture's or this scope's own, and so is not counted.

    A total must not rest on its own earlier issues, or it could never change.
    """
    return len(code) == 2 or (code == scope.area.code and is_issue(form.reports[0]))


def covers_only_a_ward(given: str, code: str) -> bool:
    """Return whether a form's municipality is only a ward of the city with this code."""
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
        while place and is_delayed(form.values, time_of(form), ordered[place - 1]):
            place -= 1
        ordered.insert(place, form)
    return ordered


def is_delayed(values: Mapping[str, Any], time: datetime, earlier_dated: Subject) -> bool:
    """Return whether a form with these values and this date was written before one dated earlier."""
    is_soon = time - time_of(earlier_dated) < _MOST_DELAY
    other = earlier_dated.values
    return is_soon and _is_numbered_lower(values, other) and _is_one_disaster(values, other)


def speaking_for(row: str, forms: Sequence[Subject]) -> Subject | None:
    """Return the form that decides a row: the last, unless that merely leaves the row out.

    The missing may have become the dead, and a house may have been graded again, so any figure
    in such a group speaks for all its rows. A console's issue leaves nothing out.
    """
    group = row.partition("/")[0] + "/"
    can_move = group in _REGRADED and row not in _FINAL
    for earlier, form in reversed(list(itertools.pairwise(forms))):
        has_moved = can_move and any(path.startswith(group) for path in form.values)
        if row in form.values or has_moved or is_issue(form.reports[0]):
            return form
        if _is_numbered_lower(form.values, earlier.values):
            return form
        if not _is_one_disaster(form.values, earlier.values):
            return form
    return forms[0] if forms else None


def _is_numbered_lower(values: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    return bool(values.get("number") and values["number"] < other.get("number", 0))


def _is_one_disaster(values: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    return len({values.get("disaster"), other.get("disaster")} - {None}) < 2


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
