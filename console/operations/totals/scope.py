"""The area and the disaster that totals cover, and how they are chosen."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

from console import times
from console.geo.boundaries import Region, city_of_ward
from console.geo.home_area import home_area
from console.layers import find_layer
from console.layers.kinds.form4 import is_issue
from console.layers.layer import LoadContext
from console.layers.subject import Subject
from console.operations.totals.areas import code_of
from console.operations.totals.counting import COUNTED_KINDS
from console.store import Report, Store

SubjectsOf = Callable[[str], Sequence[Subject]]

_TOPIC, _LAST = "form4", "scope"


@dataclass(frozen=True)
class Scope:
    """The area and the disaster that totals cover."""

    area: Region  # a prefecture or a municipality
    disaster: str = ""  # issues of Form 4 are numbered afresh for each
    since: datetime | None = None  # damage last reported before this is another disaster's


def loader_of(moment: LoadContext) -> SubjectsOf:
    """Return a function that loads each kind's subjects at a moment, once."""
    loaded: dict[str, Sequence[Subject]] = {}

    def subjects_of(kind: str) -> Sequence[Subject]:
        if kind not in loaded:
            loaded[kind] = find_layer(moment.store.catalogue, kind).load(moment)
        return loaded[kind]

    return subjects_of


def own_scope(moment: LoadContext, subjects_of: SubjectsOf | None = None) -> Scope | None:
    """Return the scope of the console's totals: the home area's, or else the usual one.

    Looking at a neighbour's Form 4 must not change what the wall shows.
    """
    home = home_area(moment.boundaries)
    if home is None:
        return usual_scope(moment, subjects_of)
    return scope_for(moment, _default_area(moment, subjects_of) or home)


def usual_scope(moment: LoadContext, subjects_of: SubjectsOf | None = None) -> Scope | None:
    """Return the scope last chosen for Form 4 with this store, or else the home area's."""
    kept = moment.store.memos.get(_TOPIC, _LAST)
    area = moment.boundaries.by_code(kept["area"]) if kept else None
    area = area or _default_area(moment, subjects_of)
    return scope_for(moment, area) if area else None


def scope_for(moment: LoadContext, area: Region) -> Scope:
    """Return an area's scope as last chosen, or else as in its last issue of Form 4.

    A ward gives its city.
    """
    area = moment.boundaries.by_code(city_of_ward(area.code) or area.code) or area
    for name in (_LAST, f"{_LAST}/{area.code}"):
        if (kept := moment.store.memos.get(_TOPIC, name)) and kept["area"] == area.code:
            return Scope(area, kept["disaster"], kept["since"] and times.parse_iso(kept["since"]))
    last = next((report.values for report in reversed(issues_of(moment.store, area))), {})
    return Scope(area, last.get("disaster", ""), last.get("issue/since"))


def keep_scope(store: Store, scope: Scope) -> None:
    """Remember a scope as its area's, and as the store's usual one."""
    since = scope.since and times.to_iso(scope.since)
    kept = {"area": scope.area.code, "disaster": scope.disaster, "since": since}
    for name in (_LAST, f"{_LAST}/{scope.area.code}"):
        store.memos.put(_TOPIC, name, kept)


def issues_of(store: Store, area: Region) -> list[Report]:
    """Return the area's issues of Form 4 that stand, oldest first."""
    found = (report for report in store.history("form4") if report.stands and is_issue(report))
    return sorted(
        (report for report in found if report.values.get("municipality") == area.code),
        key=lambda report: (report.values.get("issue/reportedAt", report.received), report.id),
    )


def _default_area(moment: LoadContext, subjects_of: SubjectsOf | None) -> Region | None:
    """Return the home area.

    With none, or in a drill of another prefecture, it is the prefecture with most reports.
    """
    home = home_area(moment.boundaries)
    if home and not moment.store.is_drill:
        return home
    subjects_of = subjects_of or loader_of(moment)
    for kinds in ((*COUNTED_KINDS, "form4"), ("road-regulation",)):
        codes = (code_of(subject, moment) for kind in kinds for subject in subjects_of(kind))
        if prefectures := Counter(code[:2] for code in codes if code):
            busiest = max(sorted(prefectures), key=prefectures.__getitem__)
            return home if home and home.code[:2] == busiest else moment.boundaries.by_code(busiest)
    return home
