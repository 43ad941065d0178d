"""Puts the totals together: damage as Form 4 has it, present conditions, and the last brief."""

import functools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import shapely

from console.geo.home_area import home_code, is_within, surroundings
from console.layers import find_layer
from console.layers.kinds.outage import RESTORED
from console.layers.layer import LoadContext
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical.receivers import Receivers
from console.operations.totals.areas import code_of
from console.operations.totals.briefs import Briefed, last_brief
from console.operations.totals.conditions import Conditions
from console.operations.totals.counting import AWAITING_RESCUE, UNACCOUNTED, UNGRADED, in_row
from console.operations.totals.measures import MEASURES
from console.operations.totals.overlaps import partly_overlapping
from console.operations.totals.scope import Scope, SubjectsOf, loader_of, own_scope
from console.operations.totals.tally import Form4Tally, tally
from console.operations.totals.total import PLACES, Total, Totals

TREND_STEPS = 12
FORM4_ROWS = {
    **{key: f"human/{key}" for key in ("dead", "missing", "seriouslyInjured", "slightlyInjured")},
    "injuredUngraded": UNGRADED,
    "unaccounted": UNACCOUNTED,
    "awaitingRescue": AWAITING_RESCUE,
    **{key: f"dwellings/{key}" for key, m in MEASURES.items() if m.kind == "facility-damage"},
}
"""The totals that are rows of Form 4's tally, by key."""

_BY_MUNICIPALITY = (  # each has its own figure to give, so a sum of some is not the prefecture's
    *("isolated", "openShelters", "evacuees", "withoutWater", "withoutPower", "withoutGas"),
)
_FIGURES = {  # what a follow-up may leave blank
    "isolated-area": "people",
    "evacuation-order": "people",
    "shelter": "evacuees",
    "outage": "households",
}
TOTALLED_KINDS = (*dict.fromkeys(measure.kind for measure in MEASURES.values()), "form4")


def current_totals(picture: Picture, scope: Scope | None = None) -> Totals:
    """Return a picture's totals, for the console's own area by default.

    Raises if a layer that they rest on could not be loaded.
    """
    subjects_of = subjects_in(picture)
    return totals_at(picture.moment, scope or own_scope(picture.moment, subjects_of), subjects_of)


def subjects_in(picture: Picture) -> SubjectsOf:
    """Return a function that gives a kind's subjects from a picture, or loads those it lacks."""
    load = loader_of(picture.moment)
    return lambda kind: picture.subjects(kind) if kind in picture.views else load(kind)


def totals_at(
    moment: LoadContext,
    scope: Scope | None,
    subjects_of: SubjectsOf | None = None,
    *,
    is_public: bool = False,
) -> Totals:
    """Return the totals of a scope at a moment. No scope is everywhere.

    `is_public` says that the reports are screened, so changes are from what the brief printed.
    """
    subjects_of = subjects_of or loader_of(moment)
    with moment.store.snapshot():
        damage = tally(moment, scope, subjects_of=subjects_of) if scope else None
        area = _AreaFilter(moment, scope, subjects_of)
        conditions = Conditions(moment, area.inside, Receivers(subjects_of, moment.time), damage)
        found = {
            total.key: _with_parts(
                replace(total, unplaced=area.unplaced(total.kind)), moment, damage
            )
            for total in conditions.totals()
        }
        found["orderedPeople"] = _with_overlaps(found["orderedPeople"], moment)
        found |= {total.key: total for total in _damage(moment, damage, subjects_of)}
        brief = last_brief(moment, scope, is_public=is_public)
        elsewhere = sum(map(area.count_elsewhere, TOTALLED_KINDS))
    if brief:
        found = {key: _compared(total, brief, moment) for key, total in found.items()}
    by_key = {key: found[key] for key in MEASURES}
    given, stored = (brief.time, brief.stored) if brief else (None, None)
    return Totals(scope, moment.time, by_key, given, elsewhere, stored)


def trend(picture: Picture, period: timedelta) -> dict[datetime, Totals]:
    """Return the totals at even steps through the period up to the picture, oldest first."""
    moment, scope = picture.moment, own_scope(picture.moment, subjects_in(picture))
    start = max(moment.time - period, picture.span[0]) if picture.span else moment.time
    steps = range(TREND_STEPS if start < moment.time else 0)
    past = (start + (moment.time - start) * step / TREND_STEPS for step in steps)
    return {time: totals_at(replace(moment, time=time, is_live=False), scope) for time in past}


def _compared(total: Total, brief: Briefed, moment: LoadContext) -> Total:
    """Return a total with its part in the last brief. A figure that is lost is not a fall."""
    briefed, path = brief.values.get(total.key), _FIGURES.get(total.kind)
    has_fallen = path and total.measure.unit is not PLACES and (total.value or 0) < (briefed or 0)
    blank = [s.id for s in total.unknown if s.observed] if has_fallen else []
    then = moment.store.latest(total.kind, brief.time, subjects=blank) if blank else []
    return replace(
        total,
        briefed=briefed,
        briefed_unconfirmed=brief.unconfirmed(total.key),
        has_brief=True,
        has_lapsed=any(report.values.get(path or "") for report in then),
    )


def _with_overlaps(total: Total, moment: LoadContext) -> Total:
    orders = (subject for subject, amount in total.counted if amount)
    return replace(total, overlapping=partly_overlapping(orders, moment))


def _with_parts(total: Total, moment: LoadContext, damage: Form4Tally | None) -> Total:
    """Return a total of present conditions with each municipality's share of it."""
    if damage is None or total.value is None or total.key not in _BY_MUNICIPALITY:
        return total
    shares = Counter[str]()
    for subject, amount in total.counted:
        shares[code_of(subject, moment)] += int(amount)
    parts = {r.code: shares[r.code] for r in damage.municipalities if r.code in shares}
    wholes = [  # what is said of the whole prefecture, which its parts may contradict
        0 if subject.state is RESTORED else subject.values["households"]
        for subject, _amount in total.counted
        if subject.kind == "outage" and len(code_of(subject, moment)) == 2
    ]
    if wholes and sum(wholes) >= sum(parts.values()):
        return replace(total, parts=parts)
    coverage = len(parts), len(damage.municipalities)
    return replace(total, parts=parts, coverage=coverage, needs_a_look=bool(wholes))


def _damage(
    moment: LoadContext, damage: Form4Tally | None, subjects_of: SubjectsOf
) -> Iterator[Total]:
    for key, row in FORM4_ROWS.items():
        measure = MEASURES[key]
        if damage is None:  # no report names a place, or there would be a scope
            yield Total(
                measure, None, unplaced=tuple(in_row(subjects_of(measure.kind), row, moment))
            )
            continue
        whole = damage.total(row)
        parts = [damage.figure(region.code, row) for region in damage.municipalities]
        # One finished rescue must not show as nobody waiting, beside calls that are unconfirmed.
        is_open = whole.awaiting or row in damage.unnumbered or row in damage.unplaced
        is_false_zero = row in (AWAITING_RESCUE, UNACCOUNTED) and is_open and not whole.value
        value = None if whole.value is None or is_false_zero else int(whole.value)
        shares = {
            region.code: int(part.value)
            for region, part in zip(damage.municipalities, parts, strict=True)
            if part.value is not None and value is not None
        }
        yield Total(
            measure,
            value,
            counted=tuple(count for part in parts for count in part.counted),
            awaiting=whole.awaiting,
            unknown=damage.unnumbered.get(row, ()),
            unplaced=damage.unplaced.get(row, ()),
            coverage=(len(shares), len(parts)),
            parts=shares,
            doubtful=frozenset(
                region.code
                for region, part in zip(damage.municipalities, parts, strict=True)
                if part.needs_a_look
            ),
            is_overridden=any(figure.override for figure in (whole, *parts)),
            needs_a_look=any(figure.needs_a_look for figure in (whole, *parts)),
        )


class _AreaFilter:
    """Sorts each kind's subjects into those inside an area, those elsewhere, and the unplaced.

    What has no place is taken to be in the console's own area, since its staff entered it.
    """

    def __init__(self, moment: LoadContext, scope: Scope | None, subjects_of: SubjectsOf) -> None:
        self._moment, self._subjects_of = moment, subjects_of
        self._area = scope.area if scope else None
        self._codes = functools.cache(self._find_codes)
        code, home = scope.area.code if scope else "", home_code()
        self._takes_unplaced = is_within(home, code) if home and code else len(code) <= 2

    def inside(self, kind: str) -> Sequence[Subject]:
        if self._area is None:
            return self._subjects_of(kind)
        return [
            subject
            for subject, code in self._codes(kind).items()
            if (code.startswith(self._area.code) if code else self._takes_unplaced)
        ]

    def unplaced(self, kind: str) -> tuple[Subject, ...]:
        is_open = self._area and not self._takes_unplaced
        return tuple(s for s, code in self._codes(kind).items() if not code) if is_open else ()

    def count_elsewhere(self, kind: str) -> int:
        own = self._area.code if self._area else ""
        codes = self._codes(kind).items()
        return sum(bool(s.observed and code) and not code.startswith(own) for s, code in codes)

    def _find_codes(self, kind: str) -> dict[Subject, str]:
        if self._area is None:
            return {}
        subjects = self._subjects_of(kind)
        silent = find_layer(self._moment.store.catalogue, kind).no_report_state
        # Nearly all of a national register lies far away, and need not be looked up.
        near = shapely.intersects(
            surroundings(self._area), [s.geometry for s in subjects] or [None]
        )
        return {
            subject: code_of(subject, self._moment)
            for subject, is_near in zip(subjects, near, strict=False)
            if is_near or subject.geometry is None or subject.state is not silent
        }
