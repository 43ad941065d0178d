"""A total, with its unit, what it leaves out, and how it has changed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from console import times
from console.i18n import N_, _
from console.layers.subject import Subject
from console.operations.totals.scope import Scope
from console.operations.totals.tally import Count


class Unit(NamedTuple):
    """What a total counts. The key is public; the words are untranslated."""

    key: str
    one: str
    many: str

    def text(self, count: int | str) -> str:
        """Return a number with this unit."""
        pattern = self.one if count == 1 else self.many
        return _(pattern).format(n=count if isinstance(count, str) else f"{count:,}").strip()


PEOPLE = Unit("people", N_("{n} person"), N_("{n} people"))
BUILDINGS = Unit("buildings", N_("{n} building"), N_("{n} buildings"))
HOUSEHOLDS = Unit("households", N_("{n} household"), N_("{n} households"))
PLACES = Unit("places", N_("{n} place"), N_("{n} places"))
ORDERS = Unit("orders", N_("{n} order"), N_("{n} orders"))
HOSPITALS = Unit("hospitals", N_("{n} hospital"), N_("{n} hospitals"))
BEDS = Unit("beds", N_("{n} bed"), N_("{n} beds"))
REPORTS = Unit("reports", N_("{n} report"), N_("{n} reports"))


class Measure(NamedTuple):
    """What a total is of: its public key, untranslated title, unit and layer."""

    key: str
    title: str
    unit: Unit
    kind: str
    is_grave: bool = False  # above zero, lives are at stake


@dataclass(frozen=True)
class Total:
    """One figure for an area, with the reports behind it."""

    measure: Measure
    value: int | None  # of what is confirmed; None if nobody has said
    counted: tuple[Count, ...] = ()
    awaiting: tuple[Count, ...] = ()  # not confirmed, and so not in the value
    unknown: tuple[Subject, ...] = ()  # they belong in it, but give no usable figure
    unplaced: tuple[Subject, ...] = ()  # they may belong in it
    coverage: tuple[int, int] | None = None  # the municipalities with a figure, of how many
    parts: Mapping[str, int] = field(default_factory=dict)  # those figures, by their codes
    doubtful: frozenset[str] = frozenset()  # the codes of those whose figure needs a look
    overlapping: int = 0  # how many of its figures may count some of the same people
    is_overridden: bool = False
    needs_a_look: bool = False
    briefed: int | None = None  # its value in the last brief
    briefed_unconfirmed: int = 0
    has_brief: bool = False
    has_lapsed: bool = False  # it has fallen, and a figure that was in the brief is now unknown

    @property
    def key(self) -> str:
        """Its public name, such as `dead`."""
        return self.measure.key

    @property
    def kind(self) -> str:
        """The layer that it is mainly counted from."""
        return self.measure.kind

    @property
    def label(self) -> str:
        """Its translated title."""
        return _(self.measure.title)

    @property
    def unit(self) -> str:
        """Its translated unit."""
        return self.measure.unit.text("")

    @property
    def unconfirmed(self) -> int:
        """The number that is reported but not confirmed. It is no part of the value."""
        return int(sum(count.amount for count in self.awaiting))

    @property
    def outside_parts(self) -> int:
        """How much of the value is in no municipality's figure, such as an unlocated shelter's."""
        return max((self.value or 0) - sum(self.parts.values()), 0)

    @property
    def old(self) -> int:
        """How many of the figures in the value are old or undated."""
        return sum(count.subject.is_old for count in self.counted if count.amount)

    @property
    def change(self) -> int | None:
        """How much the value has risen since the last brief, if the two can be compared."""
        if self.value is None or self.briefed is None or self.has_lapsed:
            return None
        return self.value - self.briefed

    @property
    def unconfirmed_change(self) -> int:
        """How much the unconfirmed part has risen since the last brief; zero with no brief."""
        return self.unconfirmed - self.briefed_unconfirmed if self.has_brief else 0

    @property
    def subjects(self) -> tuple[Subject, ...]:
        """All that it rests on or leaves out."""
        counts = (*self.counted, *self.awaiting)
        return (*(count.subject for count in counts), *self.unknown, *self.unplaced)

    @property
    def is_reported(self) -> bool:
        """Whether anything bears on it."""
        known = self.counted or self.awaiting or self.unknown or self.unplaced
        return self.value is not None or bool(known)

    @property
    def is_alarming(self) -> bool:
        """Whether it tells of harm that is not in its value: unconfirmed, or people uncounted."""
        is_uncounted = self.kind == "casualty" and (self.unknown or self.unplaced)
        return bool(self.unconfirmed or is_uncounted)

    @property
    def text(self) -> str:
        """The value with its unit, or else why there is none."""
        if self.value is not None:
            return self.measure.unit.text(self.value)
        if self.unconfirmed:
            return _("{amount} unconfirmed").format(amount=self.measure.unit.text(self.unconfirmed))
        if self.is_alarming:
            reports = REPORTS.text(len(self.unknown) + len(self.unplaced))
            return _("{reports}, uncounted").format(reports=reports)
        return _("unknown") if self.is_reported else _("no reports")

    @property
    def full_text(self) -> str:
        """The text and any harm that it leaves out, for where the caveat has no room."""
        has_both = self.is_alarming and (self.value is not None or self.unconfirmed)
        first = next(self._caveats(), "") if has_both else ""
        return f"{self.text} ({first})" if first else self.text

    @property
    def whole_text(self) -> str:
        """The title, the text and the whole caveat."""
        return f"{self.label} {self.text}" + f" ({self.caveat})" * bool(self.caveat)

    @property
    def change_text(self) -> str:
        """The change in the number that `text` gives since the last brief, such as +2, or nothing."""
        if not self.has_brief or self.has_lapsed:
            return ""
        if self.value is None:
            return _signed(self.unconfirmed_change) if self.unconfirmed and not self.briefed else ""
        return _("new") if self.change is None else _signed(self.change)

    @property
    def caveat(self) -> str:
        """What the value leaves out. It belongs beside the value wherever that is shown."""
        return _(", ").join(self._caveats())

    @property
    def note(self) -> str:
        """The change since the last brief, and the caveat."""
        change = self.change_text and _("{change} since the brief").format(change=self.change_text)
        return _(", ").join(filter(None, (change, self.caveat)))

    def _caveats(self) -> Iterator[str]:
        if self.unconfirmed and self.value is not None:
            amount = self.measure.unit.text(self.unconfirmed)
            change = f" ({_signed(self.unconfirmed_change)})" * bool(self.unconfirmed_change)
            yield _("also {amount} unconfirmed").format(amount=amount) + change
        if self.has_lapsed and self.briefed:
            yield _("was {amount}, partly unknown now").format(
                amount=self.measure.unit.text(self.briefed)
            )
        if self.unknown and self.kind == "shelter":  # or it would be read as so many people
            yield _("shelters with no figure: {count:,}").format(count=len(self.unknown))
        elif self.unknown:
            yield _("no figure from {count:,}").format(count=len(self.unknown))
        if self.unplaced:
            yield _("{count:,} of unknown place left out").format(count=len(self.unplaced))
        if self.overlapping:
            yield _("{count:,} overlap, and may count people twice").format(count=self.overlapping)
        if self.needs_a_look:  # before what a narrow tile may cut off
            yield _("▲ sources disagree")
        if self.coverage and 0 < self.coverage[0] < self.coverage[1]:
            yield _("from {0} of {1} municipalities").format(*self.coverage)
        if self.old:
            yield _("includes {count:,} old").format(count=self.old)
        if self.is_overridden:
            yield _("corrected by staff")


def _signed(change: int) -> str:
    return f"{change:+,}" if change else "±0"


@dataclass(frozen=True)
class Totals:
    """Every total of one area at one time."""

    scope: Scope | None  # None is everywhere: no area is set, and no report tells one
    time: datetime
    by_key: Mapping[str, Total]
    briefed_at: datetime | None = None
    elsewhere: int = 0  # reports from other areas, which are not counted
    brief_stored: datetime | None = None  # what came after this was not in the last brief

    def __getitem__(self, key: str) -> Total:
        return self.by_key[key]

    def __iter__(self) -> Iterator[Total]:
        return iter(self.by_key.values())

    @property
    def area_text(self) -> str:
        """The name of the area that they cover."""
        return self.scope.area.label if self.scope else _("All areas")

    @property
    def basis(self) -> str:
        """The sentences that say what they cover, and what they are compared with."""
        lines = [_("Totals for {area}.").format(area=self.area_text)]
        if self.briefed_at:
            time = times.clock_text(self.briefed_at)
            lines.append(_("Changes are since the brief of {time}.").format(time=time))
        if self.elsewhere:
            reports = REPORTS.text(self.elsewhere)
            lines.append(_("Not counted, being elsewhere: {reports}.").format(reports=reports))
        return " ".join(lines)
