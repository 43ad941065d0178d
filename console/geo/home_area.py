"""The home area: the prefecture or municipality whose console this is. All profiles share it."""

import functools
import json
import re
import unicodedata

import shapely
from shapely.geometry.base import BaseGeometry

from console import paths
from console.errors import HonbuError
from console.files import write_own
from console.geo.boundaries import (
    Boundaries,
    Region,
    city_of_ward,
    codes_named,
    full_name,
    japan,
    jis_code,
)
from console.geo.distance import Bounds
from console.i18n import _
from console.text import fold

_FILE_NAME = "area.json"  # not among the settings, which an open window writes back whole
_CODE = re.compile(r"\d\d(\d{3})?")
_OUTLINE_ERROR_DEGREES = 0.01  # the bundled outlines can be a kilometre out


def home_code() -> str:
    """Return the home area's JIS code, or "" if none is set. It loads no outlines."""
    try:
        code = json.loads((paths.home() / _FILE_NAME).read_bytes())["code"]
        return code if _CODE.fullmatch(code) else ""
    except (OSError, ValueError, LookupError, TypeError):
        return ""


def home_area(boundaries: Boundaries | None = None) -> Region | None:
    """Return the home area with its outline, or None if none is set."""
    code = home_code()
    return (boundaries or japan()).by_code(code) if code else None


def set_home_area(area: Region | None) -> None:
    """Save the home area, or forget it."""
    write_own(paths.home() / _FILE_NAME, json.dumps({"code": area.code if area else ""}).encode())


def is_within(code: str, area_code: str) -> bool:
    """Return whether the place with one JIS code is, or lies in, the area with another."""
    return bool(area_code) and area_code in (code[:2], code[:5], city_of_ward(code[:5]))


def is_near(area: Region, geometry: BaseGeometry) -> bool:
    """Return whether a geometry is in an area, or so near that a rough outline cannot tell."""
    return bool(surroundings(area).intersects(geometry))


@functools.lru_cache(maxsize=8)
def surroundings(area: Region) -> BaseGeometry:
    """Return an area's outline, grown by what it may be wrong by and prepared for many tests."""
    grown = area.outline.simplify(_OUTLINE_ERROR_DEGREES / 10).buffer(_OUTLINE_ERROR_DEGREES, 2)
    shapely.prepare(grown)
    return grown


def frame_of(area: Region) -> Bounds:
    """Return the bounds in which to show an area. They leave out remote islands, such as Tokyo's."""
    parts = shapely.get_parts(area.outline)
    mainland = max(parts, key=lambda part: part.area)
    # The smaller an island, the nearer it must be to deserve room on the screen.
    reach = (
        mainland.envelope.length
        / 6
        * (10 * (shapely.area(parts) / mainland.area) ** 0.5).clip(0, 1)
    )
    west, south, east, north = shapely.total_bounds(parts[shapely.dwithin(parts, mainland, reach)])
    margin = 0.04 * max(east - west, north - south)
    return float(west - margin), float(south - margin), float(east + margin), float(north + margin)


def find_area(text: str) -> Region:
    """Return the prefecture or municipality with a name or a code. A ward gives its city.

    Raises HonbuError if none fits, or if several do and not just one is in the home prefecture.
    """
    codes = sorted({city_of_ward(code) or code for code in _codes_for(text)})
    near = [code for code in codes if code[:2] == home_code()[:2]]
    if len(codes := near or codes) > 1:
        names = _(", ").join(map(full_name, codes))
        message = _("several places are named “{text}”; give one of {names}")
        raise HonbuError(message.format(text=text, names=names))
    if area := japan().by_code(codes[0]) if codes else None:
        return area
    raise HonbuError(_("“{text}” is no prefecture or municipality").format(text=text))


def _codes_for(text: str) -> set[str]:
    text = unicodedata.normalize("NFKC", text).strip()
    if text.isdecimal():
        code = jis_code(text.zfill(2))
        return {code[:2] if code[2:5] == "000" else code[:5]} if len(code) in (2, 5, 6) else set()
    wanted, places = fold(text), japan()
    for regions in (places.prefectures, places.municipalities):
        spelled = {
            region.code
            for region in regions
            if wanted and wanted in (region.name, region.name[:-1], fold(region.english))
        }
        if found := codes_named(text) or spelled:
            return found
    return set()
