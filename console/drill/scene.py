"""The ground, the clock and the shaking that the drill's chapters share."""

import math
import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import shapely
from shapely import Point

from console.drill.setting import DrillSetting
from console.geo import gazetteer
from console.geo.boundaries import Region, japan
from console.geo.distance import metres_between
from console.geo.home_area import is_near, is_within
from console.layers.picture import load_subjects
from console.misp.compose import compose
from console.misp.feature import Feature
from console.operations.profiles.registers import lasting_values
from console.store import Store
from console.times import JST

START = datetime(2025, 9, 1, 5, 40, tzinfo=JST)
END = START + timedelta(hours=12)
AFTERSHOCK_HOUR = 10.8
FICTION = "訓練用の架空情報 (fictional, for the drill)"

_HARM_METRES, _STAGE_METRES = 45_000, 80_000  # from the worst-hit town
_WORST_HIT_METRES = 5_000
_FEWEST_TOWNS = 24
_FULL_SIZE_DEGREES = 0.5


class Town(NamedTuple):
    """A named district from the gazetteer, with its position and municipality."""

    name: str
    point: Point
    municipality: Region


@dataclass
class DrillScene:
    """What the drill's chapters share: the ground, the random numbers and earlier results."""

    setting: DrillSetting
    store: Store  # it holds the user's own registers, if the drill is on their ground
    random: random.Random
    roads: list[Feature] = field(default_factory=list)
    hospitals: list[Feature] = field(default_factory=list)

    @property
    def area(self) -> Region:
        """The prefecture or municipality whose drill this is."""
        return self.setting.area

    @property
    def epicentre(self) -> Point:
        """Where the earthquake is, which may be at sea or outside the area."""
        return self.setting.epicentre

    @cached_property
    def municipalities(self) -> list[Region]:
        """The municipalities in which the drill takes place."""
        staged = {town.municipality for town in self.towns}
        return [region for region in japan().municipalities if region in staged]

    @cached_property
    def towns(self) -> list[Town]:
        """The area's named districts, but for those of a large area that are far from the harm."""
        reach = self._offshore_metres + _STAGE_METRES
        near = [t for t in self._all_towns if metres_between(t.point, self.epicentre) < reach]
        return near if len(near) >= _FEWEST_TOWNS else self._nearest_towns[:_FEWEST_TOWNS]

    @cached_property
    def scale(self) -> float:
        """What to multiply distances by: 1 for a prefecture, and less for a smaller area."""
        west, south, east, north = shapely.total_bounds([town.point for town in self.towns])
        return min(math.hypot(east - west, north - south) / _FULL_SIZE_DEGREES, 1)

    @cached_property
    def remotest_towns(self) -> list[Town]:
        """The shaken towns from the south-west corner inwards. Landslides cut the first ones off."""
        shaken = [town for town in self.towns if self.harm(town.point) > 0.2]
        return sorted(shaken, key=lambda town: town.point.x + town.point.y)

    def harm(self, point: Point) -> float:
        """Return how hard a point is hit, from 1 nearest to the epicentre to 0 at 45 km further."""
        metres = metres_between(point, self.epicentre) - self._offshore_metres
        return min(max(1 - metres / _HARM_METRES, 0), 1)

    def hit_harder_than(self, harm: float, every: int = 1) -> list[Town]:
        """Return every nth town that is hit harder than this, or if none is, the worst hit."""
        found = [town for town in self.towns[::every] if self.harm(town.point) > harm]
        return found or self._nearest_towns[:1]

    def shaken(self, count: int, harm: float = 0.5, every: int = 1) -> list[Town]:
        """Return `count` hard-hit towns at random. They repeat only if the area has too few."""
        found = self.hit_harder_than(harm, every)
        if len(found) < count:
            found = (self._nearest_towns * count)[:count]
        return self.random.sample(found, count)

    def register(self, kind: str, margin_degrees: float = 0) -> list[Feature]:
        """Return the user's own entries of a kind that lie in the area, the worst hit first.

        With none, a chapter invents its own.
        """
        if not self.setting.is_own_ground:
            return []
        located = [
            subject
            for subject in load_subjects(self.store, kind)
            if isinstance(subject.geometry, Point)
            if is_near(self.area, subject.geometry)
            or self.area.outline.dwithin(subject.geometry, margin_degrees)
        ]
        located.sort(key=lambda subject: self.epicentre.distance(subject.geometry))
        entries = []
        for subject in located:
            entry_type = subject.reports[-1].type
            assert entry_type.subject
            placed = {entry_type.subject.path: subject.id, "place/geometry": subject.geometry}
            values = {"name": subject.name} | lasting_values(subject.reports) | placed
            entries.append(compose(entry_type, values))
        return entries

    def between(self, first_hour: float, last_hour: float) -> datetime:
        """Return a random time between two hours of the drill."""
        return hour(self.random.uniform(first_hour, last_hour))

    @cached_property
    def _all_towns(self) -> list[Town]:
        towns, code = gazetteer.towns(), self.area.code
        codes = {own for own in set(towns.codes) if is_within(own, code)}
        points = ((i, Point(towns.lon_lat[i])) for i, own in enumerate(towns.codes) if own in codes)
        found = [
            Town(towns.names[index], point, region)
            for index, point in points
            if (region := japan().at(point)) and is_within(region.code, code)
        ]
        return found + _invented_towns(self.area, _FEWEST_TOWNS - len(found))

    @cached_property
    def _nearest_towns(self) -> list[Town]:
        return sorted(self._all_towns, key=lambda town: metres_between(town.point, self.epicentre))

    @cached_property
    def _offshore_metres(self) -> float:
        """How much further away the epicentre is than it would be for the nearest town to suffer."""
        nearest = metres_between(self._nearest_towns[0].point, self.epicentre)
        return max(nearest - _WORST_HIT_METRES, 0)


def _invented_towns(area: Region, count: int) -> list[Town]:
    """Return districts for a village that has too few of its own in the gazetteer."""
    dice, towns = random.Random(area.code), list[Town]()
    land = max(shapely.get_parts(area.outline), key=lambda part: part.area)
    west, south, east, north = land.bounds
    while len(towns) < count:
        point = Point(dice.uniform(west, east), dice.uniform(south, north))
        if land.contains(point):
            towns.append(Town(f"訓練第{len(towns) + 1}地区", point, japan().at(point) or area))
    return towns


def hour(hours: float) -> datetime:
    """Return the time that many hours after the earthquake, to the minute."""
    return START + timedelta(minutes=round(hours * 60))


def fictional(kind: str, values: dict[str, Any]) -> Feature:
    """Build a report whose note says that it is fictional."""
    return compose(kind, values | {"note": FICTION})
