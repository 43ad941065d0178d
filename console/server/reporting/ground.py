"""What a phone needs to say where: the lists to choose from, the street map and place names."""

import logging
from typing import Any

import numpy as np
import shapely

from console.atlas.library import current_atlas
from console.atlas.streets.reader import atlas_streets
from console.errors import HonbuError
from console.geo import gazetteer, mercator
from console.geo.boundaries import Boundaries, Region
from console.geo.distance import Bounds
from console.geo.home_area import frame_of, home_area, is_near
from console.layers.subject import Subject
from console.misp.audience import PUBLIC
from console.operations.places.landmarks import Landmark, Landmarks
from console.server.public_layers import PublicLayerCache
from console.tiles.grid import Tile

log = logging.getLogger(__name__)

_JAPAN = (128.0, 30.0, 146.0, 45.6)
_OUTLINE_STEPS = 1000  # across the frame; finer would only cost the phone time
_MOST_FOUND = 8
_FAR_DEGREES = 0.5  # namesakes beyond this come last


def setup_of(layer_cache: PublicLayerCache) -> dict[str, Any]:
    """Return all that the page keeps in order to work out of reach. It is all public."""
    boundaries = layer_cache.moment().boundaries
    home, streets = home_area(boundaries), _streets()
    listed = {
        kind: [
            subject
            for subject in layer_cache.subjects(kind, PUBLIC)
            if not (home and subject.geometry) or is_near(home, subject.geometry)
        ]
        for kind in ("shelter", "hospital")
    }
    frame = _frame(home, streets, [*listed["shelter"], *listed["hospital"]])
    return {
        "drill": layer_cache.store.is_drill,
        "frame": frame,
        "outlines": _outlines(boundaries, frame),
        "streets": streets,
        "listed": {kind: [*map(_entry, subjects)] for kind, subjects in listed.items()},
    }


def packed_tile(address: Tile) -> bytes:
    """Return a street tile as the atlas packs it, or nothing where there is none."""
    streets = atlas_streets()
    tile = streets.tile(address) if streets else None
    return tile.pack() if tile else b""


def places_named(text: str, near: tuple[float, float], boundaries: Boundaries) -> list[Any]:
    """Return the name, longitude and latitude of the landmarks and towns that match a text."""
    exact: list[Landmark] = []
    partial: list[Landmark] = []
    if text.strip() and (streets := atlas_streets()):
        x, y = mercator.project(np.array([near]))[0]
        exact, partial = Landmarks(streets, (x, y)).find(text, boundaries, _MOST_FOUND)
    towns = gazetteer.search(text, boundaries, _MOST_FOUND // 2) if text.strip() else []
    found = [*exact, *towns, *partial]
    found.sort(key=lambda place: place.geometry.distance(shapely.Point(near)) > _FAR_DEGREES)
    return [
        [place.listed if isinstance(place, Landmark) else place.name, *_lon_lat(place.geometry)]
        for place in found[:_MOST_FOUND]
    ]


def _streets() -> dict[str, Any] | None:
    """Describe the street map. A damaged atlas must not stop phones from reporting."""
    try:
        atlas, streets = current_atlas(), atlas_streets()
    except HonbuError as error:
        log.error("%s", error)
        return None
    if not (atlas and streets):
        return None
    detailed = np.reshape(atlas.json("streets/about")["detailed"], (2, 2))
    return {
        "edition": atlas.edition,
        "credit": streets.credit,
        "zooms": list(streets.zooms),
        "detailed": mercator.unproject(detailed).ravel().tolist(),
    }


def _frame(home: Region | None, streets: dict[str, Any] | None, listed: list[Subject]) -> Bounds:
    """Return the bounds at which the map opens."""
    if home:
        return frame_of(home)
    shapes = [subject.geometry for subject in listed if subject.geometry]
    if not (streets or shapes):
        return _JAPAN
    west, south, east, north = streets["detailed"] if streets else shapely.total_bounds(shapes)
    return float(west), float(south), float(east), float(north)


def _outlines(boundaries: Boundaries, frame: Bounds) -> list[dict[str, Any]]:
    """Return the regions around the frame, which are the whole map where there are no streets."""
    width = frame[2] - frame[0]
    regions = boundaries.prefectures if width > 5 else boundaries.near(shapely.box(*frame), 0.05)
    return [
        {"name": region.label, "at": _lon_lat(region.centre), "rings": _rings(region, width)}
        for region in regions
    ]


def _rings(region: Region, width: float) -> list[Any]:
    parts = shapely.get_parts(region.outline.simplify(width / _OUTLINE_STEPS))
    visible = parts[shapely.length(parts) > 10 * width / _OUTLINE_STEPS]
    return [shapely.get_coordinates(ring).round(5).tolist() for ring in shapely.get_rings(visible)]


def _entry(subject: Subject) -> dict[str, Any]:
    is_placed = subject.geometry is not None and not subject.is_approximate
    return {
        "id": subject.id,
        "name": subject.name,
        "address": subject.values.get("place/address", ""),
        "at": _lon_lat(subject.geometry) if is_placed else None,
    }


def _lon_lat(geometry: Any) -> list[float]:
    point = geometry.representative_point()
    return [round(point.x, 6), round(point.y, 6)]
