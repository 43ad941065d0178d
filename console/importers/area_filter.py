"""Leaves out the rows of a national list that are far from one prefecture or municipality."""

from collections.abc import Iterable, Iterator

from shapely.geometry.base import BaseGeometry

from console.geo import gazetteer
from console.geo.boundaries import Region, japan
from console.importers.outcome import ImportResult, RowOutcome

MARGIN_KM = 20  # patients and evacuees cross borders

_KM_A_DEGREE = 90  # of longitude, in the middle of Japan; the margin is a little wider northwards


def is_far_from(area: Region, geometry: BaseGeometry) -> bool:
    """Return whether a geometry lies beyond an area and its margin."""
    return not area.outline.dwithin(geometry, MARGIN_KM / _KM_A_DEGREE)


def near_only(
    area: Region, rows: Iterable[RowOutcome], result: ImportResult
) -> Iterator[RowOutcome]:
    """Yield the rows near an area, and count the rest as outside. One with no position is kept."""
    for row in rows:
        shapes = [
            feature.values[prop.path]
            for feature in row.features
            for prop in feature.type.geometries
            if not prop.many and prop.path in feature.values
        ]
        if shapes and row.doubt:  # its coordinates and its address disagree, so either may be right
            addresses = (feature.values.get("place/address", "") for feature in row.features)
            found = (gazetteer.locate_address(address, japan()) for address in addresses)
            shapes += (place.geometry if place else area.outline for place in found)
        if shapes and all(is_far_from(area, shape) for shape in shapes):
            result.outside += row.rows
        else:
            yield row
