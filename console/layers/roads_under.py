"""Finds the roads that a report is about, as the router does, and whether drives ran along them."""

import functools
from collections.abc import Sequence

import shapely
from shapely.geometry.base import BaseGeometry

from console.atlas.library import current_atlas
from console.atlas.roads import road_network
from console.geo.distance import grown
from console.layers.layer import LoadContext
from console.layers.subject import Subject
from console.routing.matching import match_roads, was_driven
from console.routing.network import RoadNetwork
from console.routing.obstructions import TOLERANCE_METRES, Effect, Obstruction
from console.routing.road_reports import links_of

_atlas_roads = functools.lru_cache(maxsize=1)(road_network)


def road_names_in(subject: Subject) -> str:
    """Return the names that a report gives its road, parted as OpenStreetMap parts several."""
    number = subject.values.get("roadNumber")
    names = subject.values.get("roadName"), number and f"{number}号"
    return ";".join(filter(None, names))


def run_along(drives: Sequence[BaseGeometry], site: Subject, moment: LoadContext) -> bool:
    """Return whether the drives run along every known road that a placed report may be about."""
    assert site.geometry is not None
    box = grown(site.geometry.bounds, 2 * TOLERANCE_METRES)
    roads = moment.store.latest("road", moment.time, within=box)
    named = next((r.geometry for r in roads if r.subject == site.values.get("roadId")), None)
    damage = Obstruction(
        site.id, site.name, Effect.AVOIDED, site.geometry, named, road_names_in(site)
    )
    atlas, links = current_atlas(), links_of(roads)
    # Each is asked by itself, since merging them takes as long as the atlas is large.
    networks = [
        _atlas_roads(atlas) if atlas else None,
        RoadNetwork.of_links(links) if links else None,
    ]
    driven = shapely.GeometryCollection(list(shapely.get_parts(drives)))
    return all(
        was_driven(network, span, driven)
        for network in networks
        if network is not None
        for spans in match_roads(network, damage)
        for span in spans
    )
