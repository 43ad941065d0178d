"""Gives roads their speeds and traits from OpenStreetMap's tags."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from console import ragged
from console.osm import driving
from console.osm.sections import RoadSections
from console.routing.links import LINE, NO_TRAITS, RoadLines, Trait, label_of

EXPRESSWAY_KMH, NATIONAL_KMH, PREFECTURAL_KMH, LOCAL_KMH = 80, 50, 40, 30
SLOW_KMH_BY_HIGHWAY = {"motorway_link": 40, "residential": 20, "service": 15} | dict.fromkeys(
    ("living_street", "track", "pedestrian", "footway", "path", "cycleway", "bridleway"), 10
)
_KMH_BY_MAJOR_CLASS = {
    "motorway": EXPRESSWAY_KMH,
    "trunk": NATIONAL_KMH,
    "primary": PREFECTURAL_KMH,
    "secondary": PREFECTURAL_KMH,
}
MAJOR_HIGHWAYS = frozenset(name + end for name in _KMH_BY_MAJOR_CLASS for end in ("", "_link"))
_MINOR_HIGHWAYS = {"service", "track", "pedestrian", "footway", "path", "cycleway", "bridleway"}


def traits_of(tags: Mapping[str, str]) -> Trait:
    """Return the traits that tags give a road, apart from its direction."""
    highway, traits = tags.get("highway", ""), NO_TRAITS
    for trait, applies in (
        (Trait.BRIDGE, driving.is_bridge(tags)),
        (Trait.TUNNEL, driving.is_tunnel(tags)),
        (Trait.TIGHT, driving.is_tight(tags)),
        (Trait.MAJOR, highway in MAJOR_HIGHWAYS),
        (Trait.MINOR, highway in _MINOR_HIGHWAYS),
        (Trait.LIMITED_ACCESS, highway.startswith("motorway")),
    ):
        if applies:
            traits |= trait
    return traits


def lines_of(sections: RoadSections) -> RoadLines:
    """Return sections as road lines, each one-way street drawn in its direction of travel."""
    labels: dict[str, int] = {}
    kinds = np.fromiter((_row(tags, labels) for tags in sections.tags), LINE, len(sections.tags))
    table = kinds[sections.tagging]
    table["way"], table["nodes"] = sections.ways, sections.refs[sections.tips]
    table["barred"] = sections.is_barrier[sections.tips]
    table["traits"][sections.has_ferry] |= Trait.FERRY_LANDING.value
    table["traits"][sections.has_tight_node] |= Trait.TIGHT.value
    is_backward = np.array([driving.direction_of(tags) < 0 for tags in sections.tags])
    backward = np.flatnonzero(is_backward[sections.tagging])
    for name in ("nodes", "barred"):
        table[name][backward] = table[name][backward, ::-1]
    items, xy = ragged.take_rows(sections.offsets, backward)[0], sections.xy.copy()
    xy[ragged.take_rows(sections.offsets, backward[::-1])[0][::-1]] = sections.xy[items]
    return RoadLines(xy, sections.offsets, table, list(labels), sections.restrictions)


def _row(tags: Mapping[str, str], labels: dict[str, int]) -> tuple[Any, ...]:
    highway = tags["highway"]
    by_class = _KMH_BY_MAJOR_CLASS.get(highway.removesuffix("_link"), LOCAL_KMH)
    kmh = driving.speed_limit(tags) or SLOW_KMH_BY_HIGHWAY.get(highway) or by_class
    traits = traits_of(tags).value | Trait.ONE_WAY.value * abs(driving.direction_of(tags))
    label = labels.setdefault(label_of(tags.get("name", ""), tags.get("ref", "")), len(labels))
    return kmh, 1, traits, driving.level_of(tags), label, 0, 0, (0, 0), (False, False)
