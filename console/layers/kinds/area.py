"""Shapes that staff imported: municipalities for the base map, and JMA's areas for bulletins."""

from shapely.geometry.base import BaseGeometry

from console.geo.boundaries import Boundaries, Region, japan
from console.i18n import N_
from console.layers.fields import Field
from console.layers.layer import Layer
from console.layers.subject import GREY, State
from console.store import Report, Store


class AreaLayer(Layer):
    kind = "area"
    title = N_("Boundaries")
    states = (State("boundary", N_("Boundaries"), GREY, "patch"),)
    fields = (Field("prefecture", N_("Prefecture")),)
    listed = False


def boundaries_of(store: Store) -> Boundaries:
    regions = [
        Region(code, report.values.get("name", ""), "", shape)
        for code, (report, shape) in _best_editions(store).items()
        if "/" not in code and shape.area
    ]
    return japan().replaced_by(regions)


def shapes_of(store: Store) -> dict[str, BaseGeometry]:
    """Everything but municipalities, by table/code."""
    return {code: shape for code, (_report, shape) in _best_editions(store).items() if "/" in code}


def _best_editions(store: Store) -> dict[str, tuple[Report, BaseGeometry]]:
    """Among editions that cannot be put in order, the most detailed outline is used."""
    outlines = [(each, each.geometry) for each in store.latest("area") if each.geometry]
    outlines.sort(key=lambda each: (len(each[1].wkb), each[0].id))
    return {report.subject: (report, shape) for report, shape in outlines}
