"""Where the districts that an evacuation order names are, when nobody drew its outline."""

from shapely import MultiPoint, Point

from console.geo import gazetteer
from console.geo.boundaries import Boundaries, Region, full_name
from console.layers.kinds.evacuation_order import district_names, is_everywhere


def locate_districts(
    text: str, municipality: Region, boundaries: Boundaries
) -> tuple[MultiPoint | None, list[str]]:
    """Return the centres of the listed districts, and the names that were not found.

    Unless all are found there are no centres, since a part would pass for the whole.
    """
    whole = full_name(municipality.code)
    points: list[Point] = []
    unfound = []
    for name in () if is_everywhere(text, municipality.code) else district_names(text):
        place = gazetteer.locate(name, whole, "", boundaries)
        if place and place.precision == gazetteer.TOWN:
            points.append(place.point)
        else:
            unfound.append(name)
    return MultiPoint(points) if points and not unfound else None, unfound
