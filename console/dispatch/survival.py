"""How a waiting patient's chance of survival declines, estimated from what is known of them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, TypeVar

from console.dispatch import triage
from console.dispatch.fields import FieldError, require_minutes, require_number, require_whole
from console.dispatch.triage import Colour, Injury, Vitals
from console.i18n import _

ALPHA = 0.3
_SHOULDER = 4.80861  # Cara's curve has halved when a·t reaches this

_T = TypeVar("_T")

Scores = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Curve:
    """A chance of survival that falls from `ps0`, starting at minute `since`."""

    ps0: float
    a: float  # the rate of decline, per minute
    since: float = 0

    def __post_init__(self) -> None:
        require_number("ps0", self.ps0, 0, 1)
        require_number("a", self.a, 0)
        require_minutes("since", self.since)

    def at(self, minute: float) -> float:
        """Return the chance of survival if treatment begins at this minute."""
        exponent = self.a * (minute - self.since) - _SHOULDER
        return self.ps0 / (1 + math.exp(min(exponent, 700)))  # exp overflows beyond 709

    def deadline(self, alpha: float = ALPHA) -> float:
        """Return the minute at which the curve meets `alpha`.

        It is -inf if the curve starts below, and inf if it never declines.
        """
        if self.at(self.since) < alpha:
            return -math.inf
        if self.a == 0 or alpha == 0:
            return math.inf
        return self.since + (_SHOULDER + math.log(self.ps0 / alpha - 1)) / self.a

    def last_minute(self, alpha: float = ALPHA) -> float:
        """Return the last whole minute at which arriving is in time."""
        deadline = self.deadline(alpha)
        if math.isinf(deadline):
            return deadline
        # Asking the curve itself keeps a deadline that falls on a whole minute from rounding away.
        nearest = round(deadline)
        return nearest if self.at(nearest) >= alpha else nearest - 1


def fit_rate(ps0: float, minutes: float, ps: float) -> float | None:
    """Return the `a` that takes `ps0` down to `ps` in `minutes`, or None if that is no decline."""
    if minutes <= 0 or not 0 < ps < ps0:
        return None
    rate = (_SHOULDER + math.log(ps0 / ps - 1)) / minutes
    return rate if rate > 0 else None


class Default(NamedTuple):
    """The curve and the injury score assumed for a tag colour when nothing more is known."""

    ps0: float
    a: float
    iss: int


# Red is the middle of the ranges that Mizumoto et al. simulate. The others are planning
# conventions that give about six hours and about a day. None is clinically validated.
DEFAULTS = {
    Colour.RED: Default(ps0=0.70, a=0.09, iss=25),
    Colour.YELLOW: Default(ps0=0.90, a=0.015, iss=9),
    Colour.GREEN: Default(ps0=0.99, a=0.004, iss=1),
    Colour.BLACK: Default(ps0=0.0, a=0.09, iss=triage.MAX_ISS),
}
DEFAULT_AGE = 55  # the less hopeful of TRISS's two age bands
_MILDEST_ISS, _YOUNG_ADULT = 1, 30
_LEAST_ASSUMED_CHANCE = 0.5  # which leaves a red patient about 50 minutes
_NORMAL_RTS = triage.rts(gcs=15, sbp=120, rr=16)


@dataclass(frozen=True)
class Reading:
    """What was observed of a patient at one time."""

    minute: float
    colour: Colour | None = None
    vitals: Vitals | None = None
    injury: Injury | None = None
    age: float | None = None
    ais: tuple[int, ...] = ()  # the worst in each body region
    iss: int | None = None  # wins over `ais`

    def __post_init__(self) -> None:
        require_minutes("minute", self.minute)
        triage.iss(self.ais)
        if self.age is not None:
            require_number("age", self.age, 0, triage.MAX_AGE)
        if self.iss is not None:
            require_whole("iss", self.iss, 0, triage.MAX_ISS)

    @property
    def severity_score(self) -> int | None:
        """The ISS as recorded, or else as worked out from the AIS scores."""
        return triage.iss(self.ais) if self.iss is None and self.ais else self.iss


class Basis(StrEnum):
    """The evidence that an estimated curve rests on."""

    FITTED = "fitted"  # to a decline between readings
    STEADY = "steady"  # several readings and no decline: the latest, with the default rate
    ONE_READING = "one_reading"  # with the default rate
    COLOUR_ONLY = "colour_only"


@dataclass(frozen=True)
class Estimate:
    """A patient's survival curve, with the evidence and assumptions behind it."""

    curve: Curve
    basis: Basis
    colour: Colour  # whose defaults apply; black only if a person tagged it
    assumed: tuple[str, ...] = ()  # which of colour, iss, age and injury nobody has recorded
    scores: Scores = ()  # (minute, TRISS) of each full set of vitals


def estimate(readings: Iterable[Reading]) -> Estimate:
    """Return the curve to plan with, from all of one patient's readings in any order."""
    history = sorted(readings, key=lambda reading: reading.minute)
    if not history:
        raise FieldError("readings", _("there is none"))
    measured = dict(_trauma_scores(history))
    tagged = _latest(reading.colour for reading in history)
    colour = tagged or (Colour.YELLOW if _latest(measured.values()) == _NORMAL_RTS else Colour.RED)
    default = DEFAULTS[colour]
    assumed: tuple[str, ...] = () if tagged else ("colour",)

    # Whoever was last seen in this state has survived until then, so default rates run from there.
    last_seen = max(
        (reading.minute for reading in history if reading.colour or reading.minute in measured),
        default=history[0].minute,
    )
    if not measured or colour == Colour.BLACK or _retagged_after(max(measured), history):
        curve = Curve(default.ps0, default.a, last_seen)
        return Estimate(curve, Basis.COLOUR_ONLY, colour, assumed)

    # The latest findings apply to every reading: a better diagnosis is not a decline.
    iss = _latest(reading.severity_score for reading in history)
    age = _latest(reading.age for reading in history)
    injury = _latest(reading.injury for reading in history)
    findings = {"iss": iss, "age": age, "injury": injury}
    assumed += tuple(name for name, value in findings.items() if value is None)

    def chance(rts: float, assumed_iss: int, assumed_age: float) -> float:
        known_iss, known_age = (
            assumed_iss if iss is None else iss,
            assumed_age if age is None else age,
        )
        return triage.triss(rts, known_iss, known_age, injury or Injury.BLUNT)

    scores = tuple(
        (minute, chance(rts, default.iss, DEFAULT_AGE)) for minute, rts in measured.items()
    )
    # What nobody recorded must not make a patient hopeless, so it may be as mild as is needed.
    at_best = chance(measured[max(measured)], _MILDEST_ISS, _YOUNG_ADULT)
    scores = _raised(scores, min(at_best, _LEAST_ASSUMED_CHANCE))

    since, peak = max(scores, key=lambda score: score[1])
    minute, ps = scores[-1]
    if rate := fit_rate(peak, minute - since, ps):
        return Estimate(Curve(peak, rate, since), Basis.FITTED, colour, assumed, scores)
    basis = Basis.STEADY if len(scores) > 1 else Basis.ONE_READING
    return Estimate(Curve(ps, default.a, last_seen), basis, colour, assumed, scores)


def _raised(scores: Scores, least: float) -> Scores:
    """Return the scores with all their odds raised alike, until the latest reaches `least`."""
    if (latest := scores[-1][1]) >= least:
        return scores
    factor = least / (1 - least) * (1 - latest) / latest
    return tuple((minute, ps * factor / (1 - ps + ps * factor)) for minute, ps in scores)


def _trauma_scores(history: Sequence[Reading]) -> Iterator[tuple[float, float]]:
    """Yield (minute, RTS) for each reading from when all three signs are known.

    A sign that a reading omits keeps its last value.
    """
    gcs = sbp = rr = None
    for reading in history:
        if reading.vitals is None or reading.vitals == Vitals():
            continue
        gcs = _latest((gcs, reading.vitals.gcs))
        sbp = _latest((sbp, reading.vitals.sbp))
        rr = _latest((rr, reading.vitals.rr))
        if gcs is not None and sbp is not None and rr is not None:
            yield reading.minute, triage.rts(gcs, sbp, rr)


def _retagged_after(minute: float, history: Sequence[Reading]) -> bool:
    """Return whether the colour changed after this minute, which outdates earlier signs."""
    before = _latest(reading.colour for reading in history if reading.minute <= minute)
    return before is not None and before != _latest(reading.colour for reading in history)


def _latest(values: Iterable[_T | None]) -> _T | None:
    return next((value for value in reversed(list(values)) if value is not None), None)
