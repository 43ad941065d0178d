"""Shapes that staff imported: municipalities for the base map, and JMA's areas for bulletins."""

from shapely.geometry.base import BaseGeometry

from console.geo.boundaries import Boundaries, Region, japan
from console.i18n import N_
from console.layers.fields import Field
from console.layers.layer import Layer
from console.layers.subject import GREY, State
from console.store import Report, Store


class AreaLayer(Layer):
    """Imported outlines of municipalities and forecast areas."""

    kind = "area"
    title = N_("Boundaries")
    states = (State("boundary", N_("Boundaries"), GREY, "patch"),)
    fields = (Field("prefecture", N_("Prefecture")),)
    listed = False


def boundaries_of(store: Store) -> Boundaries:
    """Return Japan's boundaries, with imported outlines replacing the bundled ones."""
    regions = [
        Region(code, report.values.get("name", ""), "", shape)
        for code, (report, shape) in _best_editions(store).items()
        if "/" not in code and shape.area
    ]
    return japan().replaced_by(regions)


def shapes_of(store: Store) -> dict[str, BaseGeometry]:
    """Return the imported outlines other than municipalities, keyed by table/code."""
    return {code: shape for code, (_report, shape) in _best_editions(store).items() if "/" in code}


def _best_editions(store: Store) -> dict[str, tuple[Report, BaseGeometry]]:
    """Return each area's latest outline; among ties, the most detailed."""
    outlines = [(report, report.geometry) for report in store.latest("area") if report.geometry]
    outlines.sort(key=lambda outline: (len(outline[1].wkb), outline[0].id))
    return {report.subject: (report, shape) for report, shape in outlines}
