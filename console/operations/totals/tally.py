"""Form 4's figures for one prefecture or municipality, each with the reports behind it."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from console.geo.boundaries import Region
from console.layers.kinds.form4 import ROWS, is_issue
from console.layers.layer import LoadContext
from console.layers.subject import Subject
from console.operations.totals import counting, own_forms
from console.operations.totals.areas import code_of, municipalities_of
from console.operations.totals.counting import COUNTED_KINDS, Omission
from console.operations.totals.overlaps import subtract_subareas, without_repeats
from console.operations.totals.own_forms import age_of, time_of
from console.operations.totals.scope import Scope, SubjectsOf, loader_of

_PENDING = (counting.UNACCOUNTED, counting.AWAITING_RESCUE)  # a zero ends one, even unconfirmed
_COUNTED_ROWS = (*ROWS, *_PENDING)
_GRADED = ("human/seriouslyInjured", "human/slightlyInjured")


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
    awaiting: tuple[Count, ...] = ()  # single reports that are not confirmed, and so not counted
    delayed: tuple[Count, ...] = ()  # what a form said that is dated later, but numbered lower
    fall: float = 0  # how much the single reports have been lowered since its form
    is_carried: bool = False  # whether its own figure is from an earlier form than the last

    @property
    def unconfirmed(self) -> float:
        """What the unconfirmed reports add up to."""
        return _sum(self.awaiting)

    @property
    def singles_are_more(self) -> bool:
        """Whether single reports add up to more than the municipality's own form."""
        return bool(self.own) and _sum(self.singles) > _sum(self.own)

    @property
    def counted(self) -> tuple[Count, ...]:
        """The municipality's own figure, until newer single reports add up to more.

        A figure that its console added up from these same reports also follows them down.
        """
        if self.fall and _sum(self.singles) + self.fall == _sum(self.own):
            return self.singles if is_issue(self.own[0].subject.reports[0]) else self.own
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
        is_dropped = _sum(self.own if self.is_carried else self.dropped) > _sum(self.singles)
        return self.singles_are_more or is_dropped or bool(self.fall or self.delayed)


@dataclass(frozen=True)
class PrefectureTotal(Figure):
    """One row of a prefecture. Its `singles` are the outages reported for the whole of it."""

    known: tuple[float, ...] = ()  # the figures of the municipalities that have one
    doubtful: tuple[Region, ...] = ()  # those whose figure needs a look

    @property
    def is_whole(self) -> bool:
        """Whether a figure for the whole prefecture stands, being no less than its parts."""
        return bool(self.singles) and _sum(self.singles) >= sum(self.known)

    @property
    def reported(self) -> float | None:
        """The figure for the whole, or else the sum over the municipalities that have one."""
        if self.is_whole:
            return _sum(self.singles)
        return round(sum(self.known), 6) if self.known else None


@dataclass(frozen=True)
class Form4Tally:
    """Every figure of the form for one scope at one time, and the reports left out."""

    scope: Scope
    time: datetime
    municipalities: tuple[Region, ...]
    figures: Mapping[tuple[str, str], Figure]  # by area code and row
    omitted: tuple[tuple[Subject, Omission], ...]
    forms: Mapping[str, Sequence[Subject]]  # each municipality's own, by its code, oldest first
    unnumbered: Mapping[str, tuple[Subject, ...]]  # by row, the reports that give no number
    unplaced: Mapping[str, tuple[Subject, ...]]  # by row, those in no known municipality

    def figure(self, code: str, row: str) -> Figure:
        """Return one area's figure for one row, which is empty if nothing was reported."""
        return self.figures.get((code, row)) or Figure()

    def last_forms(self, row: str) -> Iterator[tuple[str, Subject]]:
        """Yield each municipality's code, with its last form that does not leave a row blank."""
        for code, forms in self.forms.items():
            yield from [(code, form) for form in forms if row in form.values][-1:]

    def has_figures(self, area: Region) -> bool:
        """Return whether any row has a figure for this area."""
        return any(self.figure(area.code, row).value is not None for row in ROWS)

    def total(self, row: str) -> Figure:
        """Return one row's figure for the whole scope."""
        return self.figure(self.scope.area.code, row)


def tally(
    moment: LoadContext,
    scope: Scope,
    as_of: datetime | None = None,
    subjects_of: SubjectsOf | None = None,
) -> Form4Tally:
    """Add up the reports in a scope.

    `as_of` leaves out later reports, but not the overrides that were made up to `moment`.
    """
    then = replace(moment, time=as_of, is_live=False) if as_of else moment
    municipalities = municipalities_of(scope.area, moment.boundaries)
    with moment.store.snapshot():
        piles = _ReportsByMunicipality(then, scope, {region.code for region in municipalities})
        for subject in _current(subjects_of or loader_of(then), scope, (*COUNTED_KINDS, "form4")):
            piles.add(subject)
        piles.compare_with_forms()
        overrides = {
            (subject.values.get("municipality"), subject.values.get("row")): subject
            for subject in _current(loader_of(moment), scope, ("form4-override",))
            if "value" in subject.values
        }
    figures: dict[tuple[str, str], Figure] = {}
    for row in _COUNTED_ROWS:
        cells = [(region.code, row) for region in municipalities]
        parts = [piles.figure(*cell, overrides.get(cell)) for cell in cells]
        figures.update(zip(cells, parts, strict=True))
        if (whole := (scope.area.code, row)) not in figures:
            figures[whole] = PrefectureTotal(
                singles=piles.figure(*whole, None).singles,
                override=overrides.get(whole),
                awaiting=tuple(count for part in parts for count in part.awaiting),
                known=tuple(part.value for part in parts if part.value is not None),
                doubtful=tuple(itertools.compress(municipalities, (p.needs_a_look for p in parts))),
            )
    return Form4Tally(
        scope,
        then.time,
        municipalities,
        figures,
        tuple(piles.omitted),
        dict(piles.forms),
        {row: tuple(subjects) for row, subjects in piles.unnumbered.items()},
        {row: tuple(subjects) for row, subjects in piles.unplaced.items()},
    )


class _ReportsByMunicipality:
    """Each subject's latest report, sorted by municipality and row."""

    def __init__(self, moment: LoadContext, scope: Scope, codes: set[str]) -> None:
        self._moment, self._scope, self._codes = moment, scope, codes
        self._singles: dict[tuple[str, str], list[Count | None]] = defaultdict(list)
        self._awaiting: dict[tuple[str, str], list[Count]] = defaultdict(list)
        self._subjects: dict[str, list[Subject]] = defaultdict(list)
        self._falls: dict[str, Mapping[str, int]] = defaultdict(dict)
        self.forms: dict[str, list[Subject]] = defaultdict(list)
        self.omitted: list[tuple[Subject, Omission]] = []
        self.unnumbered: dict[str, list[Subject]] = defaultdict(list)
        self.unplaced: dict[str, list[Subject]] = defaultdict(list)

    def figure(self, code: str, row: str, override: Subject | None) -> Figure:
        forms, singles = self.forms[code], self._singles[code, row]
        speaking = own_forms.speaking_for(row, forms)
        own = _stated([speaking], row) if speaking else ()
        is_carried = bool(own) and speaking is not forms[-1]
        dropped = () if own else _stated(forms[-2:-1], row)
        # The households of some of the ruined homes are not those of them all.
        whole = tuple(filter(None, singles)) if all(singles) else ()
        if whole and whole[0].subject.kind == "outage":
            peaks = without_repeats({c.subject: int(c.amount) for c in whole}, self._moment)
            whole = tuple(Count(*pair) for pair in subtract_subareas(peaks, self._moment).items())
        is_typed = bool(forms) and not is_issue(forms[-1].reports[0])
        if row == counting.UNGRADED and is_typed and any(r in forms[-1].values for r in _GRADED):
            whole = tuple(
                c for c in whole if time_of(c.subject) > time_of(forms[-1])
            )  # graded since
        newest = _stated([max(forms, key=age_of)], row) if forms else ()
        delayed = newest if _sum(newest) != _sum(own) else ()
        fall = self._falls[code].get(row, 0) if own else 0
        awaiting = tuple(self._awaiting[code, row])
        return Figure(own, whole, dropped, override, awaiting, delayed, fall, is_carried)

    def compare_with_forms(self) -> None:
        for code, forms in self.forms.items():
            forms[:] = own_forms.in_order(forms)
            self._falls[code] = own_forms.falls_since(forms[-1], self._subjects[code], self._moment)

    def add(self, subject: Subject) -> None:
        code, is_form = code_of(subject, self._moment), subject.kind == "form4"
        if is_form and own_forms.is_output(subject, code, self._scope):
            return
        is_whole_outage = subject.kind == "outage" and code == self._scope.area.code
        if (code in self._codes and not is_form) or is_whole_outage:
            self._add_single(subject, code)
        elif code in self._codes and own_forms.covers_only_a_ward(
            subject.values["municipality"], code
        ):
            self.omitted.append((subject, Omission.WARD))
        elif code in self._codes:
            self.forms[code].append(subject)
        elif code in ("", self._scope.area.code[:2]):
            self.omitted.append((subject, Omission.UNPLACED))
            rows = subject.values if is_form else counting.amounts_of(subject, self._moment)
            for row, amount in rows.items():
                if amount != 0:
                    self.unplaced[row].append(subject)

    def _add_single(self, subject: Subject, code: str) -> None:
        self._subjects[code].append(subject)
        amounts = counting.amounts_of(subject, self._moment)
        if all(amount is None for amount in amounts.values()):
            self.omitted.append((subject, counting.why_unnumbered(subject, amounts)))
            for row in amounts:
                self.unnumbered[row].append(subject)
        elif counting.is_confirmed(subject) or any(amounts.get(row) == 0 for row in _PENDING):
            for row, amount in amounts.items():
                self._singles[code, row].append(None if amount is None else Count(subject, amount))
        elif any(amounts.values()):
            self.omitted.append((subject, Omission.UNCONFIRMED))
            for row, amount in amounts.items():
                self._awaiting[code, row] += [Count(subject, amount)] if amount else []


def _current(subjects_of: SubjectsOf, scope: Scope, kinds: Sequence[str]) -> Iterator[Subject]:
    for kind in kinds:
        for subject in subjects_of(kind):
            if not scope.since or time_of(subject) >= scope.since:
                yield subject


def _stated(forms: Sequence[Subject], row: str) -> tuple[Count, ...]:
    return tuple(Count(form, form.values[row]) for form in forms if row in form.values)


def _sum(counts: Sequence[Count]) -> float:
    return round(sum(count.amount for count in counts), 6)  # hectares have decimals


def _newest(counts: Sequence[Count]) -> datetime:
    return max(time_of(count.subject) for count in counts)
