"""The workspaces: one arrangement of the window for each job in a headquarters."""

from dataclasses import dataclass

from console.i18n import N_
from console.layers import groups
from console.layers.kinds import (
    isolated_area,
    road_damage,
    road_regulation,
    shelter,
    shelter_request,
)
from console.layers.subject import State


@dataclass(frozen=True)
class Workspace:
    """What the window leads with for one job."""

    key: str
    title: str
    glyph: str
    preset: str  # of layers
    table_kinds: tuple[str, ...]  # the table starts on the first of these that has data
    panel_share: float  # how much of the window's height its own bottom panels take
    is_folded: bool = False  # whether the bottom panels start folded down to their tabs
    side_width: int = 330
    figures: tuple[str, ...] = ()  # the keys of its totals
    pressing: tuple[tuple[str, State], ...] = ()  # listed under them; with none, the alerts are


OVERVIEW = Workspace(
    "overview",
    N_("HQ"),
    "view-dashboard-outline",
    groups.OVERVIEW,
    ("hospital", "casualty", "facility-damage"),
    0.42,
    is_folded=True,
    figures=(
        *("dead", "awaitingRescue", "missing", "unaccounted"),
        *("seriouslyInjured", "slightlyInjured", "injuredUngraded", "isolated"),
        *("evacuationOrders", "evacuees"),
    ),
)
CALLS = Workspace(
    "calls",
    N_("Calls"),
    "phone-in-talk-outline",
    groups.CALLS,
    ("facility-damage", "casualty"),
    0.32,
    side_width=430,
    figures=("awaitingRescue", "injuredUngraded", "unaccounted", "destroyed"),
)
MEDICAL = Workspace(
    "medical", N_("Medical"), "hospital-box-outline", groups.MEDICAL, ("hospital",), 0.62
)
ROADS = Workspace(
    "roads",
    N_("Roads and lifelines"),
    "road-variant",
    groups.ROADS,
    ("road-regulation", "road-damage", "outage"),
    0.32,
    figures=("closures", "isolatedAreas", "isolated", "withoutWater", "withoutPower", "withoutGas"),
    pressing=(
        ("isolated-area", isolated_area.ISOLATED),
        ("road-regulation", road_regulation.CLOSED),
        ("road-damage", road_damage.DAMAGED),
    ),
)
SHELTERS = Workspace(
    "shelters",
    N_("Shelters"),
    "home-group",
    groups.SHELTERS,
    ("shelter", "shelter-request"),
    0.36,
    figures=("openShelters", "evacuees", "fullShelters", "orderedPeople"),
    pressing=(
        ("shelter-request", shelter_request.URGENT),
        ("shelter", shelter.FULL),
        ("shelter-request", shelter_request.WAITING),
        ("shelter", shelter.CROWDED),
    ),
)
ALL = (OVERVIEW, CALLS, MEDICAL, ROADS, SHELTERS)


def find_workspace(key: str) -> Workspace:
    """Return the workspace with this key, or the overview if there is none."""
    return next((workspace for workspace in ALL if workspace.key == key), OVERVIEW)
