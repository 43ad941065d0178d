"""Turns the values of `Road` reports into links.

A report keeps the tags that have no property of their own among its source's columns, so the rules
for OpenStreetMap's tags hold for every file that has such columns, whenever it was imported.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any, Protocol

import shapely
from shapely.geometry.base import BaseGeometry

from console.osm import driving
from console.osm.sections import TurnRestriction
from console.routing import osm_roads
from console.routing.links import RoadLink, Trait

KMH_BY_CLASSIFICATION = {
    "高速道路": osm_roads.EXPRESSWAY_KMH,
    "首都高速道路": osm_roads.EXPRESSWAY_KMH,
    "国道": osm_roads.NATIONAL_KMH,
    "都道・県道": osm_roads.PREFECTURAL_KMH,
    "県道": osm_roads.PREFECTURAL_KMH,
}
# The columns in which the importer notes what it learnt from a section's nodes and relations.
BARRIER_NODES, FERRY_LANDING, TURN_RESTRICTIONS = "barrierNodes", "ferryLanding", "turnRestrictions"

_OSM_SECTION = re.compile(r"osm/(-?\d{1,17})/")
_RESTRICTION = re.compile(r"(no|only) via (-?\d{1,17}) to (-?\d{1,17})")
_SAME_LINE_DEGREES = 1e-4


class RoadReport(Protocol):
    """What is read from a stored report."""

    @property
    def subject(self) -> str:
        """The road's id."""

    @property
    def values(self) -> Mapping[str, Any]:
        """Its values by property path."""

    @property
    def geometry(self) -> BaseGeometry | None:
        """Its line."""

    @property
    def source(self) -> str:
        """The file or the sender that it came from."""

    @property
    def received(self) -> datetime:
        """When the store took it in."""


def links_of(reports: Iterable[RoadReport]) -> list[RoadLink]:
    """Return the links that an ambulance can drive, given the latest report of each road."""
    by_way: dict[int, list[tuple[datetime, RoadLink, bool]]] = defaultdict(list)
    for report in sorted(reports, key=lambda report: report.subject):
        if isinstance(report.geometry, shapely.LineString | shapely.MultiLineString):
            tags = _tags(report.values)
            is_drivable = report.values.get("forVehicles", True) and driving.is_drivable(tags)
            link = _link(report, report.geometry, tags)
            by_way[link.way].append((report.received, link, is_drivable))
    others = [link for _received, link, is_drivable in by_way.pop(0, ()) if is_drivable]
    return [*others, *itertools.chain.from_iterable(map(_current_sections, by_way.values()))]


def way_of(road_id: str) -> int:
    """Return the OpenStreetMap way that a road's id names, or 0."""
    return int(found[1]) if (found := _OSM_SECTION.match(road_id)) else 0


def restriction_text(restriction: TurnRestriction) -> str:
    """Spell a turn restriction for the column of the section that it leads from."""
    rule = "only" if restriction.is_only else "no"
    return f"{rule} via {restriction.node} to {restriction.to_way}"


def _tags(values: Mapping[str, Any]) -> dict[str, str]:
    columns = values.get("sourceColumn/heading", ()), values.get("sourceColumn/value", ())
    tags = {heading: text for heading, text in zip(*columns, strict=False) if text}
    return tags | {"highway": values.get("highway", "")}


def _link(report: RoadReport, line: BaseGeometry, tags: dict[str, str]) -> RoadLink:
    values, way = report.values, way_of(report.subject)
    start, end = values.get("roadPath/startNode"), values.get("roadPath/endNode")
    by_class = KMH_BY_CLASSIFICATION.get(values.get("roadClassification", ""))
    slow = osm_roads.SLOW_KMH_BY_HIGHWAY.get(tags["highway"])
    traits, barriers = osm_roads.traits_of(tags), tags.get(BARRIER_NODES, "").split()
    if by_class:
        traits |= Trait.MAJOR
    if FERRY_LANDING in tags:
        traits |= Trait.FERRY_LANDING
    return RoadLink(
        report.subject,
        line,
        kmh=values.get("speedLimit") or slow or by_class or osm_roads.LOCAL_KMH,
        name=values.get("roadName", ""),
        one_way=values.get("oneWay", False),
        joins="ends" if start and end else "vertices" if tags["highway"] else "nearby",
        nodes=(start, end) if start and end else None,
        metres=values.get("roadPath/roadLength"),
        limited_access=by_class == osm_roads.EXPRESSWAY_KMH,
        number=str(values.get("roadNumber") or tags.get("ref", "")),
        traits=traits,
        level=driving.level_of(tags),
        source=report.source,
        barred=(start in barriers, end in barriers),
        way=way,
        restrictions=tuple(
            TurnRestriction(way, int(node), int(to_way), rule == "only")
            for rule, node, to_way in _RESTRICTION.findall(tags.get(TURN_RESTRICTIONS, ""))
        ),
    )


def _current_sections(sections: list[tuple[datetime, RoadLink, bool]]) -> Iterator[RoadLink]:
    """Yield the drivable sections of one way that no later extract has drawn anew.

    Two extracts cut a way at different nodes, so its sections' ids differ though the road is one.
    """
    if len({received for received, _link, _is_drivable in sections}) == 1:
        yield from (link for _received, link, is_drivable in sections if is_drivable)
        return
    kept, junctions = [], {}
    for received, link, is_drivable in sections:
        later = [other.geometry for time, other, _is_drivable in sections if time > received]
        if not _is_redrawn(link, later):
            kept += [link] * is_drivable
        elif link.nodes and isinstance(link.geometry, shapely.LineString):
            tips = link.geometry.coords[0], link.geometry.coords[-1]
            junctions |= dict(zip(tips, link.nodes, strict=True))
    for link in kept:
        yield from _cut_at(link, junctions)


def _is_redrawn(link: RoadLink, later: list[BaseGeometry]) -> bool:
    drawn = shapely.GeometryCollection(later)
    return bool(later) and drawn.buffer(_SAME_LINE_DEGREES).covers(link.geometry)


def _cut_at(link: RoadLink, junctions: dict[tuple[float, ...], str]) -> Iterator[RoadLink]:
    """Yield a link's pieces, so that the older extract's side roads still meet it."""
    if not link.nodes or not isinstance(link.geometry, shapely.LineString):
        yield link
        return
    xy, last = list(link.geometry.coords), len(link.geometry.coords) - 1
    inner = {index: junctions[xy[index]] for index in range(1, last) if xy[index] in junctions}
    nodes = {0: link.nodes[0], **inner, last: link.nodes[1]}
    for start, end in itertools.pairwise(nodes):
        yield replace(
            link,
            geometry=shapely.LineString(xy[start : end + 1]),
            nodes=(nodes[start], nodes[end]),
            metres=None if inner else link.metres,
            barred=(link.barred[0] and start == 0, link.barred[1] and end == last),
        )
