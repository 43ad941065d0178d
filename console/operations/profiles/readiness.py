"""The checklist for getting a console ready: what it has, and what is still missing."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import shapely
from shapely.geometry.base import BaseGeometry

from console import times
from console.atlas.file import Atlas, AtlasError
from console.atlas.ground.hazard_classes import MAPS
from console.atlas.ground.hazards import hazard_maps
from console.atlas.ground.residents import residents_of
from console.atlas.library import current_atlas
from console.geo import gazetteer
from console.geo.boundaries import Region, japan
from console.geo.distance import Bounds
from console.geo.home_area import home_area, is_near, is_within
from console.i18n import N_, _
from console.layers.picture import Picture

TITLES = {
    "area": N_("Home area"),
    "map": N_("Streets and roads"),
    "hospital": N_("Hospitals"),
    "shelter": N_("Shelters"),
    "feeds": N_("Bulletin feeds"),
    "registers": N_("Other registers"),
    "population": N_("Population"),
    "hazards": N_("Hazard maps"),
}
"""The steps by key, in the order in which to take them."""

_ADVICE = {
    "area": N_("Choose your prefecture or municipality."),
    "map": N_("Without them the map is blank at street level, and travel times are rough."),
    "hospital": N_("Import the EMIS list of hospitals, or the health ministry's."),
    "shelter": N_("Import your list of designated shelters, or the one from GSI."),
    "feeds": N_("Switch on JMA's feeds, to get earthquakes and warnings by themselves."),
    "population": N_("Add the census by grid square from e-Stat, to count people in danger."),
    "hazards": N_("Add flood, sediment and tsunami zones from 国土数値情報 (A31, A33, A40)."),
}
_OTHER_REGISTERS = ("aid-station", "heliport", "ambulance", "care-home")
_MOST_NAMED = 2
_TOWNS_TRIED = 100
_LEAST_COVERED = 0.8  # some towns are islets or mountainsides


@dataclass(frozen=True)
class ReadinessStep:
    """One line of the checklist."""

    key: str
    is_done: bool
    detail: str  # what the console has, or else what to do


def essential_steps(picture: Picture) -> list[ReadinessStep]:
    """Return the steps without which a console is of little use on the day."""
    home = home_area(picture.moment.boundaries)
    return [
        _step("area", home.label if home else ""),
        _map_step(home),
        _register_step(picture, "hospital", home),
        _register_step(picture, "shelter", home),
        _feeds_step(picture),
    ]


def optional_steps(picture: Picture) -> list[ReadinessStep]:
    """Return the steps that add to what a console can tell."""
    home = home_area(picture.moment.boundaries)
    counts = {
        _(view.layer.title): len(view.subjects)
        for kind in _OTHER_REGISTERS
        if (view := picture.views.get(kind))
    }
    listed = _(", ").join(f"{title} {count:,}" for title, count in counts.items())
    steps = [ReadinessStep("registers", all(counts.values()), listed)]
    try:
        return steps + list(_ground_steps(current_atlas(), picture, home))
    except AtlasError as error:
        return steps + [ReadinessStep(key, False, str(error)) for key in ("population", "hazards")]


def _step(key: str, present: str) -> ReadinessStep:
    return ReadinessStep(key, bool(present), present or _(_ADVICE[key]))


def _map_step(home: Region | None) -> ReadinessStep:
    try:
        atlas = current_atlas()
        if atlas is None or not (kilometres := atlas.about.counts.get("roads/kilometres")):
            if atlas and "streets/places" in atlas.about.counts:
                message = _("The street map has no road network, so travel times are rough.")
                return ReadinessStep("map", False, message)
            return _step("map", "")
        atlas.verify()
        if home and not _reaches(atlas, home.code, home.outline.bounds):
            message = _("The atlas does not cover {area}. Build it from a file of the whole area.")
            return ReadinessStep("map", False, message.format(area=home.label))
    except AtlasError as error:
        return ReadinessStep("map", False, str(error))
    date = times.clock_text(atlas.about.dated)[:10] if atlas.about.dated else _("an unknown date")
    return _step("map", _("{km:,} km of roads, as of {date}").format(km=kilometres, date=date))


@functools.lru_cache(maxsize=1)
def _reaches(atlas: Atlas, code: str, bounds: Bounds) -> bool:
    """Return whether an atlas was cut for all of an area, and has roads near most of its towns.

    The cut alone proves nothing, since the extract may hold only a corner of the area.
    """
    from console.atlas.roads import road_network  # slow to load
    from console.routing.router import OFF_NETWORK_METRES

    if atlas.about.bounds and not shapely.box(*atlas.about.bounds).covers(shapely.box(*bounds)):
        return False
    network, towns = road_network(atlas), gazetteer.towns()
    own = towns.lon_lat[[is_within(town, code) for town in towns.codes]]
    sample = map(shapely.Point, own[:: len(own) // _TOWNS_TRIED + 1])
    gaps = [network.nearest_road(town).metres_away if network else math.inf for town in sample]
    return sum(gap <= OFF_NETWORK_METRES for gap in gaps) >= _LEAST_COVERED * len(gaps)


def _register_step(picture: Picture, kind: str, home: Region | None) -> ReadinessStep:
    entries = picture.subjects(kind)
    places = [entry.geometry for entry in entries if entry.geometry is not None]
    inside = sum(home is None or is_near(home, place) for place in places)
    if not entries:
        return _step(kind, "")
    detail = _("{count:,} on the map").format(count=inside)
    if home:
        detail = _("{count:,} in {area} or at its border").format(count=inside, area=home.label)
    if unlocated := len(entries) - len(places):
        detail += _(", ") + _("{count:,} with no position").format(count=unlocated)
    is_patchwork = kind == "shelter" and inside and home in picture.moment.boundaries.prefectures
    if bare := _municipalities_without(places, home) if home and is_patchwork else []:
        names = _(", ").join(region.label for region in bare[:_MOST_NAMED])
        missing = _("none in {count} municipalities, such as {names}")
        detail += _(", ") + missing.format(count=len(bare), names=names)
    return ReadinessStep(kind, bool(inside) and not bare, detail)


def _municipalities_without(places: list[BaseGeometry], home: Region) -> list[Region]:
    """Return those of an area in which none of the places is. Each publishes its own list."""
    listed = shapely.STRtree(places)
    return [
        region
        for region in japan().municipalities
        if is_within(region.code, home.code) and not region.code.endswith("000")
        if not len(listed.query(region.outline, predicate="intersects"))
    ]


def _feeds_step(picture: Picture) -> ReadinessStep:
    feeds = [feed for feed in picture.moment.store.feeds.all() if feed.is_on]
    if silent := [feed.name for feed in feeds if feed.last_contact is None]:
        message = _("Not reached yet: {names}")
        return ReadinessStep("feeds", False, message.format(names=_(", ").join(silent)))
    return _step("feeds", _(", ").join(feed.name for feed in feeds))


def _ground_steps(
    atlas: Atlas | None, picture: Picture, home: Region | None
) -> Iterator[ReadinessStep]:
    residents = residents_of(atlas, picture.moment.boundaries) if atlas else None
    if residents is None:
        yield _step("population", "")
    elif home and not residents.covers(home.outline):
        message = _("Part of {area} is missing. Add all of its files together.")
        yield ReadinessStep("population", False, message.format(area=home.label))
    else:
        people = (residents.people * (residents.shares(home.outline) if home else 1)).sum()
        yield _step("population", _("about {people:,}").format(people=int(round(people, -2))))
    maps = hazard_maps(atlas) if atlas else None
    kinds = (maps.kinds_in(home.outline) if home else maps.kinds) if maps else []
    yield _step("hazards", _(", ").join(_(MAPS[kind]) for kind in kinds))
