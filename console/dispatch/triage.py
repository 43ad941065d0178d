"""The published triage and trauma scores: START, RTS, ISS and TRISS."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from console.dispatch.fields import require_number, require_whole

MAX_AGE = 130
MAX_ISS = 75


class Colour(StrEnum):
    """The colour of a triage tag."""

    GREEN = "green"
    YELLOW = "yellow"
    RED = "red"
    BLACK = "black"


class Injury(StrEnum):
    """The mechanism of injury, which selects TRISS's coefficients."""

    BLUNT = "blunt"
    PENETRATING = "penetrating"


@dataclass(frozen=True)
class Vitals:
    """Vital signs, where None means not measured.

    An electronic tag reports only some of these.
    """

    gcs: int | None = None  # Glasgow Coma Scale
    sbp: float | None = None  # systolic blood pressure, mmHg
    rr: float | None = None  # breaths a minute

    def __post_init__(self) -> None:
        if self.gcs is not None:
            require_whole("gcs", self.gcs, 3, 15)
        if self.sbp is not None:
            require_number("sbp", self.sbp, 0, 300)
        if self.rr is not None:
            require_number("rr", self.rr, 0, 100)


@dataclass(frozen=True)
class Suggestion:
    """The colour that START suggests.

    Its black comes as red with a flag, because only a clinician tags black.
    """

    colour: Colour
    consider_black: bool = False


def start(
    *,
    walks: bool,
    rr: float,
    breathes_only_with_airway_open: bool = False,
    radial_pulse: bool = True,
    obeys_commands: bool = True,
) -> Suggestion:
    """Return the colour suggested by START triage, as used in Japan.

    `rr` is counted after opening the airway, if that was needed.
    """
    Vitals(rr=rr)
    if walks:
        return Suggestion(Colour.GREEN)
    if rr == 0 and not breathes_only_with_airway_open:
        return Suggestion(Colour.RED, consider_black=True)
    is_stable = 9 < rr < 30 and radial_pulse and obeys_commands
    if is_stable and not breathes_only_with_airway_open:
        return Suggestion(Colour.YELLOW)
    return Suggestion(Colour.RED)


def rts(gcs: int, sbp: float, rr: float) -> float:
    """Return the Revised Trauma Score, from 0 to 7.8408."""
    Vitals(gcs, sbp, rr)
    gcs_code = bisect_right((4, 6, 9, 13), gcs)
    sbp_code = 4 if sbp > 89 else bisect_right((1, 50, 76), sbp)
    rr_code = 3 if rr > 29 else 4 if rr >= 10 else bisect_right((1, 6), rr)
    return 0.9368 * gcs_code + 0.7326 * sbp_code + 0.2908 * rr_code


def iss(worst_ais_by_region: Iterable[int]) -> int:
    """Return the Injury Severity Score, from the worst AIS (0 to 6) in each body region."""
    scores = sorted(worst_ais_by_region, reverse=True)
    for score in scores:
        require_whole("ais", score, 0, 6)
    return MAX_ISS if 6 in scores else sum(score**2 for score in scores[:3])


# The constant, then the weights of RTS, ISS and being 55 or older.
_TRISS = {
    Injury.BLUNT: (-0.4499, 0.8085, -0.0835, -1.7430),
    Injury.PENETRATING: (-2.5355, 0.9934, -0.0651, -1.1360),
}


def triss(rts: float, iss: int, age: float, injury: Injury) -> float:
    """Return the probability of survival if treatment began now."""
    require_whole("iss", iss, 0, MAX_ISS)
    require_number("age", age, 0, MAX_AGE)
    constant, per_rts, per_iss, if_older = _TRISS[Injury.BLUNT if age < 15 else injury]
    return 1 / (1 + math.exp(-(constant + per_rts * rts + per_iss * iss + if_older * (age >= 55))))
