"""How grave a notice is, and the official colour that says so."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from console.i18n import N_

# The hazards that the product treats specially. Any other word is a hazard too.
EARTHQUAKE = "earthquake"
EARLY_WARNING = "early-warning"
NANKAI_TROUGH = "nankai-trough"
SUBSEQUENT_QUAKE = "subsequent-quake"  # 後発地震, off Hokkaido and Sanriku
TSUNAMI = "tsunami"
VOLCANO = "volcano"
ERUPTION = "eruption"
EVACUATION = "evacuation"
EXTREME_WEATHER = "extreme-weather"  # a rainband, or record rain or snow
UNREAD = "unread"  # a telegram that Honbu does not understand
UNREAD_WARNING = "unread-warning"  # one of those, whose title says that it is urgent


class Level(StrEnum):
    """How grave a notice is, in rising order.

    Intensities lie between the warnings, so that one map can hold both.
    """

    NONE = "none"  # lifted, or never issued
    INFORMATION = "information"
    FORECAST = "forecast"
    INTENSITY_1 = "1"
    INTENSITY_2 = "2"
    INTENSITY_3 = "3"
    ADVISORY = "advisory"
    INTENSITY_4 = "4"
    UNKNOWN = "unknown"  # an alert that does not say how grave it is
    PRESUMED_SEVERE = "5-?"  # 震度５弱以上未入電: no data came, and 5- or more is presumed
    INTENSITY_5_LOWER = "5-"
    INTENSITY_5_UPPER = "5+"
    WARNING = "warning"
    INTENSITY_6_LOWER = "6-"
    INTENSITY_6_UPPER = "6+"
    DANGER = "danger"
    INTENSITY_7 = "7"
    EMERGENCY = "emergency"

    @property
    def rank(self) -> int:
        """The level's position in the order, for comparing."""
        return _RANKS[self]

    @property
    def is_intensity(self) -> bool:
        """Whether it is a seismic intensity, as against a warning."""
        return self[0].isdigit()

    @property
    def warns(self) -> bool:
        """Whether it is a warning or an advisory, which someone has to lift."""
        return self.rank >= Level.ADVISORY.rank and not self.is_intensity


_RANKS = {level: rank for rank, level in enumerate(Level)}


def worst(levels: Iterable[Level]) -> Level:
    """Return the gravest of the levels, or NONE if there are none."""
    return max(levels, key=_RANKS.__getitem__, default=Level.NONE)


class LevelStyle(NamedTuple):
    """The key, label and colour with which a level is shown."""

    key: str
    label: str
    colour: str


COMMON_LOOKS = {
    level: LevelStyle(level.value, label, colour)
    for level, label, colour in (
        (Level.NONE, N_("Lifted"), "#C8C8CB"),
        (Level.INFORMATION, N_("Information"), "#B9D7EA"),
        (Level.FORECAST, N_("Forecast"), "#80C8E0"),
        (Level.UNKNOWN, N_("Alert of unknown severity"), "#8A94A3"),
        (Level.ADVISORY, N_("Advisory"), "#F2E700"),
        (Level.WARNING, N_("Warning"), "#FF2800"),
        (Level.DANGER, N_("Danger warning"), "#AA00AA"),
        (Level.EMERGENCY, N_("Emergency warning"), "#0C000C"),
        (Level.INTENSITY_1, N_("Intensity 1"), "#F2F2FF"),
        (Level.INTENSITY_2, N_("Intensity 2"), "#00AAFF"),
        (Level.INTENSITY_3, N_("Intensity 3"), "#0041FF"),
        (Level.INTENSITY_4, N_("Intensity 4"), "#FAE696"),
        (Level.PRESUMED_SEVERE, N_("No data, presumed 5- or more"), "#6B7684"),
        (Level.INTENSITY_5_LOWER, N_("Intensity 5-"), "#FFE600"),
        (Level.INTENSITY_5_UPPER, N_("Intensity 5+"), "#FF9900"),
        (Level.INTENSITY_6_LOWER, N_("Intensity 6-"), "#FF2800"),
        (Level.INTENSITY_6_UPPER, N_("Intensity 6+"), "#A50021"),
        (Level.INTENSITY_7, N_("Intensity 7"), "#B40068"),
    )
}
OWN_LOOKS = {
    (hazard, level): LevelStyle(f"{hazard}-{level}", label, colour)
    for hazard, level, label, colour in (
        (TSUNAMI, Level.FORECAST, N_("Slight sea-level change"), "#00C8E6"),
        (TSUNAMI, Level.ADVISORY, N_("Tsunami advisory"), "#FAF500"),
        (TSUNAMI, Level.WARNING, N_("Tsunami warning"), "#FF2800"),
        (TSUNAMI, Level.EMERGENCY, N_("Major tsunami warning"), "#C800FF"),
        (EARLY_WARNING, Level.FORECAST, N_("Shaking forecast"), "#FAE696"),
        (EARLY_WARNING, Level.WARNING, N_("Strong shaking expected"), "#FF2800"),
        (VOLCANO, Level.ADVISORY, N_("Keep away from the crater"), "#FAF500"),
        (VOLCANO, Level.WARNING, N_("Keep off the volcano"), "#FF9900"),
        (VOLCANO, Level.DANGER, N_("Volcano: prepare to evacuate"), "#FF2800"),
        (VOLCANO, Level.EMERGENCY, N_("Volcano: evacuate"), "#C800FF"),
        (EVACUATION, Level.WARNING, N_("Evacuation of the elderly"), "#FF2800"),
        (EVACUATION, Level.DANGER, N_("Evacuation order"), "#AA00AA"),
        (EVACUATION, Level.EMERGENCY, N_("Emergency safety measures"), "#0C000C"),
    )
}


def look_of(hazard: str, level: Level) -> LevelStyle:
    """Return the hazard's own style for a level, or else the common one."""
    return OWN_LOOKS.get((hazard, level)) or COMMON_LOOKS[level]
