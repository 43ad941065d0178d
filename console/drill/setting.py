"""Where a drill takes place."""

import math
from dataclasses import dataclass

from shapely import Point

from console.errors import HonbuError
from console.geo import gazetteer
from console.geo.boundaries import Region, full_name, japan
from console.geo.distance import metres_between
from console.i18n import _

_FURTHEST_KM = 150
_SEVERE_KM = 12  # how far a magnitude of 7 brings an intensity of 6+; each step doubles it


@dataclass(frozen=True)
class DrillSetting:
    """A drill's area and epicentre, and whether it uses the user's own registers and roads."""

    area: Region
    epicentre: Point
    aftershock: Point
    place: str  # the epicentre's name in bulletins
    coast: tuple[str, str] | None  # the name and code of the coast under a tsunami advisory
    is_own_ground: bool

    @property
    def magnitude(self) -> float:
        """At least 7, and more for a distant epicentre, so that the area is always hit hard."""
        kilometres = metres_between(self.area.outline, self.epicentre) / 1000
        return round(min(7 + math.log2(max(kilometres / _SEVERE_KM, 1)), 9), 1)


def sample_setting() -> DrillSetting:
    """Return the built-in drill: Kanagawa, with invented hospitals, shelters and roads."""
    kanagawa = japan().by_code("14")
    assert kanagawa
    coast = ("相模湾・三浦半島", "330")
    shocks = Point(139.33, 35.30), Point(139.48, 35.26)
    return DrillSetting(kanagawa, *shocks, "相模湾", coast, is_own_ground=False)


def find_epicentre(text: str) -> Point | None:
    """Return the point that coordinates or a place's name stand for, or None for a blank."""
    found = gazetteer.search(text, japan(), limit=1)
    if text.strip() and not found:
        raise HonbuError(_("“{text}” is neither LON,LAT nor a known place").format(text=text))
    return found[0].point if found else None


def own_setting(area: Region, epicentre: Point | None = None) -> DrillSetting:
    """Return a drill on the user's own ground. An epicentre at sea adds a tsunami advisory.

    With no epicentre, it is in the middle of the area.
    """
    epicentre = epicentre or area.centre
    epicentre = Point(round(epicentre.x, 3), round(epicentre.y, 3))
    if (kilometres := metres_between(area.outline, epicentre) / 1000) > _FURTHEST_KM:
        message = _(
            "The epicentre is {distance:,.0f} km from {area}. Choose one within {limit} km."
        )
        raise HonbuError(message.format(distance=kilometres, area=area.label, limit=_FURTHEST_KM))
    shocks = epicentre, Point(round(epicentre.x + 0.02, 3), round(epicentre.y - 0.01, 3))
    if region := japan().at(epicentre):
        return DrillSetting(area, *shocks, full_name(region.code), None, is_own_ground=True)
    prefecture = full_name(area.code[:2])
    return DrillSetting(area, *shocks, f"{prefecture}沖", (prefecture, "drill"), is_own_ground=True)
