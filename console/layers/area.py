"""Boundaries that staff imported. They are drawn as part of the base map."""

from console.geo.boundaries import Boundaries, Region, japan
from console.i18n import N_
from console.layers.fields import Field
from console.layers.layer import Layer
from console.layers.subject import GREY, State
from console.store import Store


class AreaLayer(Layer):
    kind = "area"
    title = N_("Boundaries")
    states = (State("boundary", N_("Boundaries"), GREY, "patch"),)
    fields = (Field("prefecture", N_("Prefecture")),)
    listed = False


def boundaries_of(store: Store) -> Boundaries:
    """Among editions that cannot be put in order, the most detailed outline is used."""
    outlines = [(r, r.geometry) for r in store.latest("area") if r.geometry and r.geometry.area]
    outlines.sort(key=lambda each: (len(each[1].wkb), each[0].id))
    regions = {
        r.subject: Region(r.subject, r.values.get("name", ""), "", shape) for r, shape in outlines
    }
    return japan().replaced_by(list(regions.values()))
