"""The classes of vehicle that carry patients. Every planner reads this one table."""

import math
from dataclasses import dataclass
from datetime import time
from enum import StrEnum

from console.i18n import N_

LOADING_MINUTES = 3
HANDOVER_MINUTES = 5


class Medium(StrEnum):
    """What a vehicle travels by."""

    ROAD = "road"
    AIR = "air"


@dataclass(frozen=True)
class VehicleClass:
    """What all vehicles of one class can do. A vehicle's report may give its own places."""

    key: str
    label: str
    medium: Medium
    stretchers: int
    seats: int
    slowdown: float = 1  # by road, a multiple of an ambulance's time
    kmh: float = 0  # by air, averaged over climb and cruise
    range_km: float = math.inf
    daylight_only: bool = False
    first_flight: time | None = None  # None is sunrise
    is_large: bool = False

    @property
    def flies(self) -> bool:
        """Whether it travels by air."""
        return self.medium is Medium.AIR


AMBULANCE = VehicleClass("road", N_("Road ambulance"), Medium.ROAD, stretchers=1, seats=0)
BUS = VehicleClass("bus", N_("Bus"), Medium.ROAD, 0, seats=20, slowdown=1.2, is_large=True)
HELICOPTER = VehicleClass(
    "helicopter",
    N_("Helicopter"),
    Medium.AIR,
    stretchers=1,
    seats=0,
    kmh=220,
    range_km=700,
    daylight_only=True,
    first_flight=time(8, 30),
)
HEAVY_HELICOPTER = VehicleClass(
    "heavy-helicopter",
    N_("Heavy helicopter"),
    Medium.AIR,
    stretchers=15,
    seats=0,
    kmh=220,
    range_km=700,
    daylight_only=True,
    is_large=True,
)
VEHICLE_CLASSES = {row.key: row for row in (AMBULANCE, BUS, HELICOPTER, HEAVY_HELICOPTER)}
