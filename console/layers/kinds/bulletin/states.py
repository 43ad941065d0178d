"""The states of events, and of their areas."""

from console.bulletins import levels
from console.bulletins.levels import COMMON_LOOKS, OWN_LOOKS, Level, look_of
from console.bulletins.model import Heading, Kind
from console.i18n import N_
from console.layers.subject import AMBER, BLUE, GREY, ORANGE, PURPLE, RED, State

TSUNAMI = State("tsunami", N_("Tsunami"), PURPLE, "triangle", "waves", 10)
CIVIL_PROTECTION = State("civil-protection", N_("Civil protection"), RED, "hexagon", "alert", 9)
EARLY_WARNING = State("early-warning", N_("Earthquake early warning"), ORANGE, "cross", severity=8)
EARTHQUAKE = State("earthquake", N_("Earthquake"), RED, "cross", severity=7)
EVACUATION = State("evacuation", N_("Evacuation"), PURPLE, "square", "run", 6)
VOLCANO = State("volcano", N_("Volcano"), ORANGE, "triangle", "fire", 5)
WEATHER = State("weather", N_("Weather"), AMBER, "diamond", "weather-pouring", 4)
OTHER = State("other", N_("Other bulletin"), BLUE, "circle", "information-variant", 3)
EXERCISE = State("drill", N_("Drill or test"), BLUE, "cross", severity=2)
ENDED = State("ended", N_("Ended"), GREY, "circle", severity=1)
WITHDRAWN = State("withdrawn", N_("Withdrawn"), GREY, "cross")

EVENT_STATES = (
    *(TSUNAMI, CIVIL_PROTECTION, EARLY_WARNING, EARTHQUAKE, EVACUATION, VOLCANO, WEATHER, OTHER),
    *(EXERCISE, ENDED, WITHDRAWN),
)

_BY_HAZARD = {levels.EARLY_WARNING: EARLY_WARNING, levels.EVACUATION: EVACUATION}
_BY_KIND = {
    Kind.TSUNAMI: TSUNAMI,
    Kind.CIVIL_PROTECTION: CIVIL_PROTECTION,
    Kind.EARTHQUAKE: EARTHQUAKE,
    Kind.VOLCANO: VOLCANO,
    Kind.WEATHER: WEATHER,
    Kind.OTHER: OTHER,
}
KIND_WORDS = {kind.value: state.label for kind, state in _BY_KIND.items()}
_COAST_WIDTHS = {Level.FORECAST: 3, Level.ADVISORY: 4, Level.WARNING: 5, Level.EMERGENCY: 7}


def event_state(heading: Heading) -> State:
    """Return the state that an event has while it is in force."""
    return _BY_HAZARD.get(heading.hazard) or _BY_KIND[heading.kind]


def _area_state(hazard: str, level: Level) -> State:
    key, label, colour = look_of(hazard, level)
    if hazard == levels.TSUNAMI:  # a coast is a thin line, and lies above every area
        severity = len(Level) + level.rank
        return State(key, label, colour, "line", severity=severity, width=_COAST_WIDTHS[level])
    return State(key, label, colour, "patch", severity=level.rank, width=3)


AREA_STATES = {
    state.key: state
    for state in (
        *(_area_state("", level) for level in COMMON_LOOKS),
        *(_area_state(hazard, level) for hazard, level in OWN_LOOKS),
    )
}


def area_state(hazard: str, level: Level) -> State:
    """Return the state of an area that is under a hazard at a level."""
    return AREA_STATES[look_of(hazard, level).key]
