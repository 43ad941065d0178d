"""Reads OpenStreetMap's roads, from XML, PBF, Overpass JSON and OSMnx's GraphML."""

import ast
import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from console.i18n import _
from console.importers.outcome import FileError
from console.importers.source import Source, SourceRow
from console.safe_xml import Element, all_at, first_at

NOT_FOR_VEHICLES = frozenset(
    {"footway", "steps", "path", "pedestrian", "cycleway", "bridleway", "corridor", "elevator"}
    | {"platform", "bus_stop", "raceway", "via_ferrata"}
    | {"construction", "proposed", "planned", "abandoned", "disused", "razed"}
)
_TAGS = (
    "name",
    "ref",
    "highway",
    "oneway",
    "junction",
    "maxspeed",
    "access",
    "motor_vehicle",
    "emergency",
)

_Position = tuple[float, float]


@dataclass(frozen=True)
class _Way:
    id: str
    tags: dict[str, str]
    nodes: list[tuple[str, _Position | None]]  # no position where an extract clipped it


def read_xml(root: Element) -> Source:
    """Return the roads of OpenStreetMap XML as rows."""

    def position(element: Element) -> _Position | None:
        return (
            (float(element.attrib["lon"]), float(element.attrib["lat"]))
            if element.get("lat")
            else None
        )

    def ways() -> Iterator[_Way]:
        nodes = {node.get("id"): position(node) for node in root.iterfind("node")}
        for way in root.iterfind("way"):
            if way.get("action") != "delete" and way.get("visible") != "false":
                tags = {tag.attrib["k"]: tag.attrib["v"] for tag in way.iterfind("tag")}
                refs = [
                    (nd.attrib["ref"], position(nd) or nodes.get(nd.get("ref")))
                    for nd in way.iterfind("nd")
                ]
                yield _Way(way.attrib["id"], tags, refs)

    return _sections(ways())


def read_overpass(document: dict[str, Any]) -> Source:
    """Return the roads of an Overpass JSON reply as rows."""
    if "error" in str(document.get("remark", "")):
        raise FileError(_("the download is incomplete: {cause}").format(cause=document["remark"]))

    def position(element: dict[str, Any] | None) -> _Position | None:
        return (
            (float(element["lon"]), float(element["lat"])) if element and "lat" in element else None
        )

    def ways() -> Iterator[_Way]:
        elements = document["elements"]
        nodes = {
            element["id"]: position(element)
            for element in elements
            if element["type"] == "node" and "lat" in element
        }
        for way in (
            element for element in elements if element["type"] == "way" and "tags" in element
        ):
            inline = itertools.zip_longest(way["nodes"], way.get("geometry", ()))
            yield _Way(
                str(way["id"]),
                way["tags"],
                [(str(ref), position(at) or nodes.get(ref)) for ref, at in inline],
            )

    return _sections(ways())


def read_pbf(data: bytes) -> Source:
    """Return the roads of an OpenStreetMap PBF file as rows."""
    import osmium

    def ways() -> Iterator[_Way]:
        reader = osmium.FileProcessor(osmium.io.FileBuffer(data, "pbf")).with_locations()
        for way in reader.with_filter(osmium.filter.KeyFilter("highway")):
            if isinstance(way, osmium.osm.Way):
                nodes = [
                    (str(n.ref), (n.lon, n.lat) if n.location.valid() else None) for n in way.nodes
                ]
                yield _Way(str(way.id), dict(way.tags), nodes)

    return _sections(ways())


def _sections(all_ways: Iterator[_Way]) -> Source:
    """Return a row for each stretch of a way between junctions.

    Ways then meet only where they share a node.
    """
    try:
        highways = {way.id: way for way in all_ways if "highway" in way.tags}
    except (LookupError, ValueError, TypeError, RuntimeError) as error:
        raise FileError(
            _("the OpenStreetMap data is malformed: {cause}").format(cause=error)
        ) from error
    ways = [
        w
        for w in highways.values()
        if w.tags["highway"] not in NOT_FOR_VEHICLES and w.tags.get("area") != "yes"
    ]
    uses = Counter(node for way in ways for node, _position in way.nodes)
    rows = []
    for way in ways:
        place = f"way {way.id}"
        sections = list(_split(way.nodes, uses))
        for section in sections:
            (first, _at), (second, _at), (last, _at) = section[0], section[1], section[-1]
            cells = {
                "roadId": f"osm/{way.id}/{first}-{second}-{last}",
                "startNode": f"osm/{first}",
                "endNode": f"osm/{last}",
            }
            rows.append(
                _row(
                    place, way.tags | cells, shapely.LineString([at for _node, at in section if at])
                )
            )
        if not sections:
            rows.append(SourceRow(place, {}, problem=_("its nodes are not in the file")))
    return _source(rows, left_out=len(highways) - len(ways))


def _split(
    nodes: Sequence[tuple[str, _Position | None]], uses: Counter[str]
) -> Iterator[Sequence[tuple[str, _Position | None]]]:
    for is_present, group in itertools.groupby(nodes, key=lambda node: node[1] is not None):
        run = list(group)
        if is_present and len(run) > 1:
            cuts = [0, *(i for i in range(1, len(run) - 1) if uses[run[i][0]] > 1), len(run) - 1]
            yield from (run[start : end + 1] for start, end in itertools.pairwise(cuts))


def read_graphml(root: Element) -> Source:
    """Return the edges of an OSMnx graph as rows."""
    names = {key.get("id"): key.get("attr.name", "") for key in all_at(root, "key")}

    def data(element: Element) -> dict[str, str]:
        return {
            names.get(datum.get("key"), ""): _first_of(datum.text or "")
            for datum in all_at(element, "data")
        }

    if (graph := first_at(root, "graph")) is None:
        raise FileError(_("the file is empty"))
    nodes = {node.get("id", ""): data(node) for node in all_at(graph, "node")}
    edges = [
        (e.get("source", ""), e.get("target", ""), e.get("id", "0"), data(e))
        for e in all_at(graph, "edge")
    ]
    # A two-way street is two opposite edges, and becomes one row.
    arcs = {
        (start, end, _rounded_length(tags))
        for start, end, _key, tags in edges
        if tags.get("oneway") != "True"
    }
    rows, left_out = [], 0
    for start, end, key, tags in edges:
        length = _rounded_length(tags)
        is_paired = start != end and {(start, end, length), (end, start, length)} <= arcs
        if tags.get("highway") in NOT_FOR_VEHICLES:
            left_out += 1
        elif not is_paired or start < end:
            is_two_way = is_paired or graph.get("edgedefault") == "undirected"
            cells = {
                "roadId": f"graph/{start}-{end}-{key}",
                "startNode": f"osm/{start}",
                "endNode": f"osm/{end}",
            }
            cells |= {
                "highway": tags.get("highway", "road"),
                "oneway": "no" if is_two_way else "yes",
            }
            place = f"edge {start}-{end}"
            try:
                rows.append(_row(place, tags | cells, _edge_line(tags, nodes[start], nodes[end])))
            except (KeyError, ValueError, shapely.errors.ShapelyError):
                rows.append(SourceRow(place, {}, problem=_("its nodes have no x and y")))
    return replace(_source(rows, left_out), crs=data(graph).get("crs", ""))


def _edge_line(tags: dict[str, str], start: dict[str, str], end: dict[str, str]) -> BaseGeometry:
    ends = [shapely.Point(float(node["x"]), float(node["y"])) for node in (start, end)]
    if not tags.get("geometry"):
        return shapely.LineString(ends)
    line = shapely.from_wkt(tags["geometry"])
    first = shapely.Point(shapely.get_coordinates(line)[0])
    return line.reverse() if first.distance(ends[1]) < first.distance(ends[0]) else line


def _rounded_length(tags: dict[str, str]) -> str:
    whole, _dot, fraction = tags.get("length", "").partition(".")
    return f"{whole}.{fraction[:1]}"


def _first_of(text: str) -> str:
    """Return the first value, where OSMnx wrote a Python list for merged ways."""
    try:
        values = (
            sorted(map(str, ast.literal_eval(text)))
            if text.startswith("[") and len(text) < 2000
            else [text]
        )
    except (ValueError, SyntaxError, TypeError):
        return text
    return values[0] if values else ""


def _row(place: str, tags: dict[str, str], line: BaseGeometry | None) -> SourceRow:
    kept = (*_TAGS, "roadId", "startNode", "endNode", "length")
    return SourceRow(place, {name: tags[name] for name in kept if name in tags}, line)


def _source(rows: list[SourceRow], left_out: int) -> Source:
    if not rows:
        raise FileError(_("it holds no roads for vehicles"))
    warnings = (
        [_("{count:,} footways, steps and the like were left out.").format(count=left_out)]
        if left_out
        else []
    )
    return Source([*_TAGS, "roadId", "startNode", "endNode", "length"], rows, True, warnings)
