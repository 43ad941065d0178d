"""Where a caller's words may mean: an address, a postal code, a town, a landmark or coordinates."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from shapely import Point
from shapely.geometry.base import BaseGeometry

from console.atlas.streets.reader import atlas_streets
from console.errors import HonbuError
from console.geo import gazetteer, mercator
from console.geo.boundaries import Boundaries, full_name
from console.geo.crs import ReferenceSystem, is_near_japan
from console.geo.home_area import home_code, is_within
from console.layers.subject import Subject
from console.operations.entry.namesakes import namesakes
from console.operations.places.landmarks import Landmark, Landmarks
from console.text import fold

_PLANE = re.compile(r"第?(1\d|[1-9])系[\s,]*(-?\d+(?:\.\d+)?)[\s,]+(-?\d+(?:\.\d+)?)")
_EPSG_BEFORE_ZONE_ONE = 6668
_COORDINATES = re.compile(r"-?\d+\.\d+\s*[, ]\s*-?\d+\.\d+")
_POSTAL_CODE = re.compile(r"〒?\s*(\d{3})-?(\d{4})(?!\d)\s*")
_BLOCK_NUMBER = re.compile(r"\d.*")
_ALL_OF_HOME = re.compile(r"([市区町村]内?の?)?(ほぼ)?全域")
_PRECISIONS = {
    gazetteer.TOWN: "town",
    gazetteer.POSTAL_CODE: "postal-code",
    gazetteer.MUNICIPALITY: "municipality",
}
_MOST_OFFERED, _MOST_WEIGHED = 12, 3000


@dataclass(frozen=True)
class Position:
    """A place that typed words may mean, and how precisely it is known."""

    geometry: BaseGeometry
    precision: str = "exact"
    name: str = ""
    # By the hint of the property that takes each: place-prefecture, and so on.
    parts: Mapping[str, str] = field(default_factory=dict)


def written_parts(text: str) -> dict[str, str]:
    """Return the postal code and address in the text, whether or not they can be found."""
    if is_coordinates(text):
        return {}
    code = _POSTAL_CODE.match(plain := unicodedata.normalize("NFKC", text).strip())
    parts = {
        "place-postal-code": f"{code[1]}-{code[2]}" if code else "",
        "place-address": plain[code.end() :] if code else text.strip(),
    }
    return {hint: value for hint, value in parts.items() if value}


def is_coordinates(text: str) -> bool:
    """Return whether the text is a latitude and longitude, or plane coordinates."""
    plain = unicodedata.normalize("NFKC", text).strip()
    return bool(_COORDINATES.fullmatch(plain) or _PLANE.fullmatch(plain))


def candidates(
    text: str, boundaries: Boundaries, near: BaseGeometry | None, listed: Iterable[Subject] = ()
) -> list[Position]:
    """Return the positions that the text may mean, those nearest to `near` first.

    The `listed` places, such as shelters, are found by name where the atlas has none of that name.
    """
    plain = unicodedata.normalize("NFKC", text).strip()
    if not plain:
        return []
    if is_coordinates(plain):
        return [Position(point) for point in _points(plain, boundaries) if is_near_japan(point)]
    if _ALL_OF_HOME.fullmatch(plain) and home_code()[2:]:
        plain = full_name(home_code())
    landmarks = list(map(_landmark_position, _landmarks(plain, boundaries, near)))
    landmarks = landmarks or _listed_positions(plain, listed, boundaries)
    places = _addresses(plain, boundaries, near)
    if landmarks:  # a school's name begins with its city's, which is no answer
        places = [
            place for place in places if not place.geometry.area or fold(plain) in fold(place.name)
        ]
    return [*landmarks, *map(_position, places)]


def _listed_positions(
    text: str, listed: Iterable[Subject], boundaries: Boundaries
) -> list[Position]:
    """Return the exact positions of the listed places that have this very name."""
    found, is_same_name = namesakes(listed, text)
    return [
        Position(
            s.geometry, "exact", f"{full_name(region.code)} {s.name}", _address_parts(region.code)
        )
        for s in found
        if is_same_name and s.geometry and not s.is_approximate
        if (region := boundaries.at(s.geometry.representative_point()))
    ]


def _landmarks(text: str, boundaries: Boundaries, near: BaseGeometry | None) -> list[Landmark]:
    """Return the atlas's places of that name. A damaged atlas must not stop a report being taken."""
    x, y = mercator.projected(near.centroid).coords[0][:2] if near else (0, 0)
    try:
        streets = atlas_streets()
        return (
            Landmarks(streets, (x, y)).meant_by(text, boundaries, _MOST_OFFERED) if streets else []
        )
    except HonbuError:
        return []


def _addresses(
    plain: str, boundaries: Boundaries, near: BaseGeometry | None
) -> list[gazetteer.GazetteerPlace]:
    if found := gazetteer.locate(plain, "", "", boundaries):
        return [found]
    places = gazetteer.at_home(plain, boundaries)
    places = places or gazetteer.search(plain, boundaries, _MOST_WEIGHED)
    places = places or gazetteer.search(_BLOCK_NUMBER.sub("", plain), boundaries, _MOST_WEIGHED)
    if near is not None:
        places.sort(key=lambda place: place.geometry.distance(near))
    home = home_code()
    places.sort(key=lambda place: not is_within(place.code, home))
    return places[:_MOST_OFFERED]


def _points(text: str, boundaries: Boundaries) -> list[BaseGeometry]:
    if plane := _PLANE.fullmatch(text):  # X runs north
        system = ReferenceSystem(_EPSG_BEFORE_ZONE_ONE + int(plane[1]), north_first=True)
        return [system.to_lon_lat(Point(float(plane[2]), float(plane[3])))]
    return [place.geometry for place in gazetteer.search(text, boundaries)]


def _position(place: gazetteer.GazetteerPlace) -> Position:
    codes = gazetteer.codes_in(place.name)
    parts = _address_parts(codes[0]) if len(codes) == 1 else {}
    return Position(place.point, _PRECISIONS.get(place.precision, "prefecture"), place.name, parts)


def _landmark_position(landmark: Landmark) -> Position:
    parts = _address_parts(landmark.code) if landmark.code else {}
    return Position(landmark.geometry, "exact", landmark.listed, parts)


def _address_parts(code: str) -> dict[str, str]:
    prefecture = full_name(code[:2])
    return {
        "place-municipality-code": code,
        "place-municipality": full_name(code).removeprefix(prefecture),
        "place-prefecture": prefecture,
    }
