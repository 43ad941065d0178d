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
from typing import Any, NamedTuple, Protocol

import shapely
from shapely.geometry.base import BaseGeometry

from console.geo.temporary_roads import says_temporary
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
BARRIERS, FERRY_LANDING, TURN_RESTRICTIONS = "barriersAt", "ferryLanding", "turnRestrictions"
TIGHT_NODE = "stopsLargeVehicles"

_Position = tuple[float, ...]

_OSM_SECTION = re.compile(r"osm/(-?\d{1,17})/")
_RESTRICTION = re.compile(r"(no|only) via (-?\d{1,17}) to (-?\d{1,17})")
_POSITION = re.compile(r"(-?\d+\.\d+),(-?\d+\.\d+)")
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


class _Section(NamedTuple):
    link: RoadLink
    received: datetime
    is_drivable: bool
    barriers: set[_Position]

    @property
    def order(self) -> tuple[datetime, bool]:
        """Of two that came together, as by sync, the one that keeps vehicles out is the later."""
        return self.received, not self.is_drivable


def links_of(reports: Iterable[RoadReport]) -> list[RoadLink]:
    """Return the links that an ambulance can drive, given the latest report of each road."""
    by_way: dict[int, list[_Section]] = defaultdict(list)
    for report in sorted(reports, key=lambda report: report.subject):
        if isinstance(line := report.geometry, shapely.LineString | shapely.MultiLineString):
            tags = _tags(report.values)
            is_drivable = report.values.get("forVehicles", True) and driving.is_drivable(tags)
            barriers = {tuple(map(float, xy)) for xy in _POSITION.findall(tags.get(BARRIERS, ""))}
            link = _link(report, line, tags)
            by_way[link.way].append(_Section(link, report.received, is_drivable, barriers))
    links: list[RoadLink] = []
    for way, sections in by_way.items():
        current, junctions = _without_redrawn(sections) if way else (sections, {})
        for section in current:
            if section.is_drivable:
                links += _pieces(section.link, junctions, section.barriers)
    return links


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
    if width := values.get("roadPath/roadWidthClassification"):
        tags["width"] = width
    return tags | {"highway": values.get("highway", "")}


def _link(report: RoadReport, line: BaseGeometry, tags: dict[str, str]) -> RoadLink:
    values, way = report.values, way_of(report.subject)
    start, end = values.get("roadPath/startNode"), values.get("roadPath/endNode")
    by_class = KMH_BY_CLASSIFICATION.get(values.get("roadClassification", ""))
    slow = osm_roads.SLOW_KMH_BY_HIGHWAY.get(tags["highway"])
    traits = osm_roads.traits_of(tags)
    if by_class:
        traits |= Trait.MAJOR
    if says_temporary(values):
        traits |= Trait.TEMPORARY
    if FERRY_LANDING in tags:
        traits |= Trait.FERRY_LANDING
    if TIGHT_NODE in tags:
        traits |= Trait.TIGHT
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
        is_national=values.get("roadClassification") == "国道" or "trunk" in tags["highway"],
        number=str(values.get("roadNumber") or tags.get("ref", "")),
        traits=traits,
        level=driving.level_of(tags),
        source=report.source,
        way=way,
        restrictions=tuple(
            TurnRestriction(way, int(node), int(to_way), rule == "only")
            for rule, node, to_way in _RESTRICTION.findall(tags.get(TURN_RESTRICTIONS, ""))
        ),
    )


def _without_redrawn(sections: list[_Section]) -> tuple[list[_Section], dict[_Position, str]]:
    """Return the sections of a way that no later extract has drawn anew, and the others' ends.

    Two extracts cut a way at different nodes, so its sections' ids differ though the road is one.
    """
    times = sorted({section.order for section in sections})
    later = {
        time: shapely.GeometryCollection(
            [section.link.geometry for section in sections if section.order > time]
        ).buffer(_SAME_LINE_DEGREES)
        for time in times[:-1]
    }
    kept: list[_Section] = []
    junctions: dict[_Position, str] = {}
    for section in sections:
        line, nodes = section.link.geometry, section.link.nodes
        if section.order not in later or not later[section.order].covers(line):
            kept.append(section)
        elif nodes and isinstance(line, shapely.LineString):
            junctions |= {line.coords[0]: nodes[0], line.coords[-1]: nodes[1]}
    return kept, junctions


def _pieces(
    link: RoadLink, junctions: dict[_Position, str], barriers: set[_Position]
) -> Iterator[RoadLink]:
    """Cut a link at its barriers, and where an older extract's side roads meet it."""
    if not (
        link.nodes and (junctions or barriers) and isinstance(link.geometry, shapely.LineString)
    ):
        yield link
        return
    xy = list(link.geometry.coords)
    cuts = dict.fromkeys(barriers, "") | junctions
    inner = {index: cuts[xy[index]] for index in range(1, len(xy) - 1) if xy[index] in cuts}
    nodes = {0: link.nodes[0], **inner, len(xy) - 1: link.nodes[1]}
    for start, end in itertools.pairwise(nodes):
        yield replace(
            link,
            geometry=shapely.LineString(xy[start : end + 1]),
            nodes=(nodes[start], nodes[end]),
            metres=None if inner else link.metres,
            barred=(xy[start] in barriers, xy[end] in barriers),
        )
