"""Form 4's figures for one prefecture or municipality, each with the reports behind it."""

import bisect
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from console.geo.boundaries import Boundaries, Region, city_of_ward, wards_of
from console.layers import find_layer
from console.layers.kinds.form4 import ROWS, is_issue
from console.layers.layer import LoadContext
from console.layers.subject import Subject
from console.operations.command.form4.counting import COUNTED_KINDS, Omission, amounts_of, code_of
from console.operations.command.outages import subtract_subareas


@dataclass(frozen=True)
class Scope:
    """The area and the disaster that a form covers."""

    area: Region  # a prefecture or a municipality
    disaster: str = ""  # issues are numbered afresh for each
    since: datetime | None = None  # what was last reported before this is another disaster's


class Count(NamedTuple):
    """What one subject adds to a figure."""

    subject: Subject
    amount: float


@dataclass(frozen=True)
class Figure:
    """One row of one municipality, from its own form or from single reports.

    The two are never added together.
    """

    own: tuple[Count, ...] = ()
    singles: tuple[Count, ...] = ()
    dropped: tuple[Count, ...] = ()  # what its form before the last said, if the last is blank
    override: Subject | None = None

    @property
    def singles_are_more(self) -> bool:
        """Whether single reports add up to more than the municipality's own form."""
        return bool(self.own) and _sum(self.singles) > _sum(self.own)

    @property
    def counted(self) -> tuple[Count, ...]:
        """The municipality's own figure, until newer single reports add up to more."""
        is_overtaken = self.singles_are_more and _newest(self.singles) > _newest(self.own)
        return self.own if self.own and not is_overtaken else self.singles

    @property
    def reported(self) -> float | None:
        """The figure that the reports give, or None if they give none."""
        return _sum(self.counted) if self.counted else None

    @property
    def value(self) -> float | None:
        """The figure to print: the override, or else what the reports give."""
        return self.override.values["value"] if self.override else self.reported

    @property
    def override_is_outdated(self) -> bool:
        """Whether the reports have changed since somebody overrode them."""
        return self.override is not None and self.override.values.get("replaced") != self.reported

    @property
    def needs_a_look(self) -> bool:
        """Whether the sources disagree in a way that a person should check."""
        if self.override:
            return self.override_is_outdated
        return self.singles_are_more or _sum(self.dropped) > _sum(self.singles)


@dataclass(frozen=True)
class PrefectureTotal(Figure):
    """One row of a prefecture."""

    known: tuple[float, ...] = ()  # the figures of the municipalities that have one
    doubtful: tuple[Region, ...] = ()  # those whose figure needs a look

    @property
    def reported(self) -> float | None:
        """The sum over the municipalities that have a figure, or None if none has."""
        return round(sum(self.known), 6) if self.known else None


@dataclass(frozen=True)
class Form4Tally:
    """Every figure of the form for one scope at one time, and the reports left out."""

    scope: Scope
    time: datetime
    municipalities: tuple[Region, ...]
    figures: Mapping[tuple[str, str], Figure]  # by area code and row
    omitted: tuple[tuple[Subject, Omission], ...]

    def figure(self, code: str, row: str) -> Figure:
        """Return one area's figure for one row, which is empty if nothing was reported."""
        return self.figures.get((code, row)) or Figure()

    def has_figures(self, area: Region) -> bool:
        """Return whether any row has a figure for this area."""
        return any(self.figure(area.code, row).value is not None for row in ROWS)

    def total(self, row: str) -> Figure:
        """Return one row's figure for the whole scope."""
        return self.figure(self.scope.area.code, row)


def tally(moment: LoadContext, scope: Scope, as_of: datetime | None = None) -> Form4Tally:
    """Add up the reports in a scope.

    `as_of` leaves out later reports, but not the overrides that were made up to `moment`.
    """
    then = replace(moment, time=as_of, is_live=False) if as_of else moment
    municipalities = municipalities_of(scope.area, moment.boundaries)
    with moment.store.snapshot():
        piles = _ReportsByMunicipality(then, scope, {region.code for region in municipalities})
        overrides = {
            (subject.values.get("municipality"), subject.values.get("row")): subject
            for subject in _current(moment, scope, ("form4-override",))
            if "value" in subject.values
        }
    figures: dict[tuple[str, str], Figure] = {}
    for row in ROWS:
        cells = [(region.code, row) for region in municipalities]
        figures |= {cell: piles.figure(*cell, overrides.get(cell)) for cell in cells}
        if (whole := (scope.area.code, row)) not in cells:
            known = tuple(value for cell in cells if (value := figures[cell].value) is not None)
            doubtful = tuple(
                region for region in municipalities if figures[region.code, row].needs_a_look
            )
            figures[whole] = PrefectureTotal(
                override=overrides.get(whole), known=known, doubtful=doubtful
            )
    return Form4Tally(scope, then.time, municipalities, figures, tuple(piles.omitted))


class _ReportsByMunicipality:
    """Each subject's latest report, sorted by municipality."""

    def __init__(self, moment: LoadContext, scope: Scope, codes: set[str]) -> None:
        self._singles: dict[tuple[str, str], list[Count | None]] = defaultdict(list)
        self._forms: dict[str, list[Subject]] = defaultdict(list)
        self.omitted: list[tuple[Subject, Omission]] = []
        for subject in _current(moment, scope, (*COUNTED_KINDS, "form4")):
            code = code_of(subject, moment)
            if subject.kind == "form4" and _is_output(subject, code, scope):
                continue
            if code in codes:
                self._add(subject, code, moment)
            elif code in ("", scope.area.code[:2]):
                self.omitted.append((subject, Omission.UNPLACED))

    def figure(self, code: str, row: str, override: Subject | None) -> Figure:
        # Only the last form speaks, or someone missing in one and dead in the next would be both.
        forms, singles = self._forms[code], self._singles[code, row]
        own = _stated(forms[-1:], row)
        dropped = () if own else _stated(forms[-2:-1], row)
        # The households of some of the ruined homes are not those of them all.
        whole = tuple(filter(None, singles)) if all(singles) else ()
        if whole and whole[0].subject.kind == "outage":
            added = subtract_subareas({count.subject: int(count.amount) for count in whole})
            whole = tuple(Count(*pair) for pair in added.items())
        return Figure(own, whole, dropped, override)

    def _add(self, subject: Subject, code: str, moment: LoadContext) -> None:
        if subject.kind == "form4" and _covers_only_a_ward(subject, code):
            self.omitted.append((subject, Omission.WARD))
        elif subject.kind == "form4":
            bisect.insort(self._forms[code], subject, key=_age)
        elif isinstance(amounts := amounts_of(subject, moment), Omission):
            self.omitted.append((subject, amounts))
        else:
            for row, amount in amounts.items():
                self._singles[code, row].append(None if amount is None else Count(subject, amount))


def municipalities_of(area: Region, boundaries: Boundaries) -> tuple[Region, ...]:
    """Return the municipalities in an area, with a designated city in place of its wards."""
    if len(area.code) > 2:
        return (area,)
    inside = (
        region.code for region in boundaries.municipalities if region.code.startswith(area.code)
    )
    regions = map(boundaries.by_code, sorted({city_of_ward(code) or code for code in inside}))
    return tuple(filter(None, regions))


def _current(moment: LoadContext, scope: Scope, kinds: Sequence[str]) -> Iterator[Subject]:
    for kind in kinds:
        for subject in find_layer(moment.store.catalogue, kind).load(moment):
            if not scope.since or _time(subject) >= scope.since:
                yield subject


def _is_output(form: Subject, code: str, scope: Scope) -> bool:
    """Return whether a form is a prefecture's or this scope's own, and so is not counted.

    A total must not rest on its own earlier issues, or it could never change.
    """
    return len(code) == 2 or (code == scope.area.code and is_issue(form.reports[0]))


def _covers_only_a_ward(form: Subject, code: str) -> bool:
    """Return whether a form covers only a ward, and so must not pass for its whole city."""
    given = form.values["municipality"]
    return bool(wards_of(code)) and (given[:5] in wards_of(code) or given.endswith("区"))


def _stated(forms: Sequence[Subject], row: str) -> tuple[Count, ...]:
    return tuple(Count(form, form.values[row]) for form in forms if row in form.values)


def _time(subject: Subject) -> datetime:
    return subject.reports[0].time


def _age(form: Subject) -> tuple[datetime, int, str]:
    return _time(form), form.values.get("number", 0), form.reports[0].id


def _sum(counts: Sequence[Count]) -> float:
    return round(sum(count.amount for count in counts), 6)  # hectares have decimals


def _newest(counts: Sequence[Count]) -> datetime:
    return max(_time(count.subject) for count in counts)
