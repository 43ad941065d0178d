"""Which municipality a subject belongs to, and which municipalities an area holds."""

import functools

from shapely.geometry.base import BaseGeometry

from console.geo.boundaries import Boundaries, Region, city_of_ward
from console.geo.gazetteer import nearest_town
from console.i18n import _
from console.layers.layer import LoadContext
from console.layers.municipality import region_named
from console.layers.subject import Subject

_OFFSHORE_DEGREES = 0.03  # the outlines are simplified, and ports and vessels lie outside them
_NAMING = ("municipality", "areaCode", "place/municipalityCode", "place/municipality")
_ON_A_ROAD = ("road-regulation", "road-damage")  # a road's name says little of where


def code_of(subject: Subject, moment: LoadContext) -> str:
    """Return the code of a subject's municipality, or else of its prefecture, or "".

    A ward gives its city's code.
    """
    names = tuple(filter(None, map(subject.values.get, _NAMING)))
    placing = next((report for report in subject.reports if report.geometry), None)
    precision = placing and placing.type.precision
    is_rough = bool(placing and precision and placing.values.get(precision.path) == "prefecture")
    return _code(moment.boundaries, names, subject.geometry if placing else None, is_rough)


@functools.lru_cache(maxsize=50_000)  # every new picture asks again about every shelter
def _code(
    boundaries: Boundaries, names: tuple[str, ...], geometry: BaseGeometry | None, is_rough: bool
) -> str:
    named = (region_named(name, boundaries) for name in names)
    code = max((region.code for region in named if region), key=len, default="")
    if len(code) < 5 and geometry:
        point = geometry.point_on_surface()
        region = boundaries.at(point) or min(
            boundaries.near(point, _OFFSHORE_DEGREES),
            key=lambda region: region.outline.distance(point),
            default=None,
        )
        code = region.code[: 2 if is_rough else 5] if region else code
    return city_of_ward(code) or code


def place_text(subject: Subject, moment: LoadContext) -> str:
    """Return where a subject is, in words: its municipality, and its address or stretch of road."""
    values = subject.values
    region = moment.boundaries.by_code(code_of(subject, moment))
    ends = filter(None, map(values.get, ("roadPath/startPointName", "roadPath/endPointName")))
    address = values.get("address") or values.get("place/address") or values.get("place/landmark")
    detail = " ".join(filter(None, (address or values.get("shelterName"), "–".join(ends))))
    is_exact = not subject.is_approximate
    if not detail and subject.kind in _ON_A_ROAD and subject.geometry and is_exact and region:
        nearest = nearest_town(subject.geometry.point_on_surface(), region.code)
        detail = nearest and _("near {town}").format(town=nearest)
    town = region.label if region and region.name not in detail else ""
    return f"{town} {detail}".strip() or _("unknown")


def municipalities_of(area: Region, boundaries: Boundaries) -> tuple[Region, ...]:
    """Return the municipalities in an area, with a designated city in place of its wards."""
    if len(area.code) > 2:
        return (area,)
    inside = (
        region.code for region in boundaries.municipalities if region.code.startswith(area.code)
    )
    regions = map(boundaries.by_code, sorted({city_of_ward(code) or code for code in inside}))
    return tuple(filter(None, regions))
