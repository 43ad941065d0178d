"""Stretches of road that vehicles were seen to drive (通行実績)."""

from console.geo.distance import grown
from console.i18n import N_, _
from console.layers import misdated
from console.layers.fields import schema_fields
from console.layers.layer import Layer, LoadContext
from console.layers.subject import GREEN, State, Subject
from console.lists.shapes import covers
from console.misp.audience import EXERCISE
from console.store import Report
from console.text import fold

DRIVEN = State("passable", N_("Seen to be passable"), GREEN, "line", width=2.4)

_ON_THE_ROAD_METRES = 15  # any wider, and the next street would vouch for this one


class RoadPassableLayer(Layer):
    """Stretches that were driven. A road that is not among them is unknown, and not closed."""

    kind = "road-passable"
    title = N_("Roads seen to be passable")
    states = (DRIVEN,)
    timeless = True
    fields = schema_fields(kind, columns="", details="note")

    def name_of(self, report: Report) -> str:
        """Return the road's name, which probe data seldom gives."""
        return report.values.get("roadName") or _(DRIVEN.label)


def driven_since(site: Subject, moment: LoadContext) -> list[Report]:
    """Return the stretches that show the whole site to have been driven since its last report.

    Drives that only cross the site's road show nothing.
    """
    if site.geometry is None or site.observed is None or site.is_approximate:
        return []
    box, road = grown(site.geometry.bounds, _ON_THE_ROAD_METRES), site.values.get("roadName")
    store = moment.store
    stretches = [
        stretch
        for stretch in store.latest(RoadPassableLayer.kind, moment.time, within=box)
        if stretch.observed and not misdated.is_future(stretch, store, moment.time)
        if stretch.observed > misdated.surely_after(store, stretch, site.reports[0])
        if not road or fold(stretch.values.get("roadName", road)) == fold(road)
        if not stretch.values.get(EXERCISE)
    ]
    lines = [stretch.values["geometry"] for stretch in stretches]
    if not covers(lines, site.geometry, _ON_THE_ROAD_METRES):
        return []
    from console.layers.roads_under import run_along  # routing is slow to import

    return stretches if run_along(lines, site, moment) else []
