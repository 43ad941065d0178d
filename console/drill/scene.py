"""The ground, the clock and the shaking that the drill's chapters share."""

import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from shapely import Point

from console.geo import gazetteer
from console.geo.boundaries import Region, japan
from console.geo.distance import metres_between
from console.misp.compose import compose
from console.misp.feature import Feature
from console.times import JST

PREFECTURE = "14"
START = datetime(2025, 9, 1, 5, 40, tzinfo=JST)
END = START + timedelta(hours=12)
EPICENTRE = Point(139.33, 35.30)
AFTERSHOCK_HOUR = 10.8
FICTION = "訓練用の架空情報 (fictional, for the drill)"


class Town(NamedTuple):
    """A named district from the gazetteer, with its position and municipality."""

    name: str
    point: Point
    municipality: Region


@dataclass
class DrillScene:
    """What the drill's chapters share: the ground, the random numbers and earlier results."""

    random: random.Random
    roads: list[Feature] = field(default_factory=list)
    hospitals: list[Feature] = field(default_factory=list)

    @cached_property
    def municipalities(self) -> list[Region]:
        """The municipalities in which the drill takes place."""
        return [region for region in japan().municipalities if region.code.startswith(PREFECTURE)]

    @cached_property
    def towns(self) -> list[Town]:
        """The named districts of those municipalities."""
        towns = gazetteer.towns()
        points = (
            (i, Point(towns.lon_lat[i]))
            for i, code in enumerate(towns.codes)
            if code.startswith(PREFECTURE)
        )
        return [
            Town(towns.names[index], point, region)
            for index, point in points
            if (region := japan().at(point)) and region.code.startswith(PREFECTURE)
        ]

    def harm(self, point: Point) -> float:
        """Return how hard a point is hit, from 1 at the epicentre to 0 at 45 km."""
        return max(1 - metres_between(point, EPICENTRE) / 45_000, 0)

    def between(self, first_hour: float, last_hour: float) -> datetime:
        """Return a random time between two hours of the drill."""
        return hour(self.random.uniform(first_hour, last_hour))


def hour(hours: float) -> datetime:
    """Return the time that many hours after the earthquake, to the minute."""
    return START + timedelta(minutes=round(hours * 60))


def fictional(kind: str, values: dict[str, Any]) -> Feature:
    """Build a report whose note says that it is fictional."""
    return compose(kind, values | {"note": FICTION})
