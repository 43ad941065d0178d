"""Reads OpenStreetMap's roads as rows, from XML, PBF, Overpass JSON and OSMnx's GraphML."""

import ast
import io
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from console import ragged
from console.i18n import _
from console.importers.outcome import FileError
from console.importers.source import Source, SourceRow
from console.osm import driving, extract, pbf, text
from console.osm.elements import Batch, ExtractError, Nodes, Ways
from console.osm.sections import RoadSections, SectionFinder
from console.routing import road_reports
from console.safe_xml import Element, all_at, first_at

_USUAL = ("name", "highway", "oneway", "roadId", "startNode", "endNode", "length")
_NOTES = (
    road_reports.BARRIERS,
    road_reports.FERRY_LANDING,
    road_reports.TIGHT_NODE,
    road_reports.TURN_RESTRICTIONS,
)
_KEPT = tuple(dict.fromkeys((*_USUAL, *driving.ROAD_KEYS, *_NOTES)))
_FORMER = [f"{stage}:highway" for stage in ("disused", "abandoned", "demolished", "razed", "was")]


@dataclass
class ExtractSource(Source):
    """An extract's roads, with its other highways, which matter if they used to be roads."""

    rows_if_known: list[SourceRow] = field(default_factory=list)


def read_xml(root: Element) -> Source:
    """Return the roads of OpenStreetMap XML as rows."""
    elements = list(root.iterchildren("node", "way", "relation", "remark"))
    return _read(lambda ways: text.read_batches(text.xml_records(elements), ways=ways))


def read_overpass(document: dict[str, Any]) -> Source:
    """Return the roads of an Overpass JSON reply as rows."""
    return _read(lambda ways: text.read_batches(text.overpass_records(document), ways=ways))


def read_pbf(data: bytes) -> Source:
    """Return the roads of an OpenStreetMap PBF file as rows."""

    def sweep(ways: bool) -> Iterator[Batch]:
        pbf.read_date(io.BytesIO(data))  # refuses history files
        return pbf.read_batches(io.BytesIO(data), ways=ways)

    return _read(sweep)


def _read(sweep: Callable[[bool], Iterator[Batch]]) -> Source:
    """Return a row for each stretch of a way between junctions.

    Ways then meet only where they share a node.
    """
    finder, others = SectionFinder(driving.is_road), []
    lost: list[SourceRow] = []
    try:
        with extract.readable_errors():
            for batch in extract.located(sweep, on_lost=lambda ways: lost.extend(_lost_rows(ways))):
                if isinstance(batch, Nodes):
                    finder.take_nodes(batch)
                elif isinstance(batch, Ways):
                    former = batch.select(batch.tags.has(*_FORMER) & ~batch.tags.has("highway"))
                    others += [*_whole_ways(finder.take_ways(batch)), *_whole_ways(former)]
                else:
                    finder.take_relations(batch)
    except ExtractError as error:
        raise FileError(str(error)) from error
    sections = finder.sections(cut_at_barriers=False)  # a new bollard must not change a road's id
    source = _source([*(_section_rows(sections) if sections else ()), *lost], left_out=len(others))
    return ExtractSource(**vars(source), rows_if_known=others)


def _section_rows(sections: RoadSections) -> Iterator[SourceRow]:
    restrictions = defaultdict(list)
    for restriction in sections.restrictions:
        restrictions[restriction[:2]].append(road_reports.restriction_text(restriction))
    lines = np.asarray(shapely.linestrings(sections.xy, indices=ragged.owners_of(sections.offsets)))
    for row, way in enumerate(sections.ways.tolist()):
        own = slice(*sections.offsets[row : row + 2])
        refs = sections.refs[own].tolist()
        barriers = (f"{x},{y}" for x, y in sections.xy[own][sections.is_barrier[own]].tolist())
        turns = (turn for end in (refs[0], refs[-1]) for turn in restrictions.get((way, end), ()))
        flags = ("yes" * bool(has[row]) for has in (sections.has_ferry, sections.has_tight_node))
        notes = " ".join(barriers), *flags, "; ".join(turns)
        tags = sections.tags[sections.tagging[row]] | dict(zip(_NOTES, notes, strict=True))
        yield _row(f"way {way}", tags | _ids(way, refs), lines[row])


def _lost_rows(ways: Ways) -> Iterator[SourceRow]:
    for row, way in enumerate(ways.ids.tolist()):
        if "highway" in (tags := ways.tags.row(row)) and driving.is_road(tags):
            yield SourceRow(f"way {way}", {}, problem=_("its nodes are not in the file"))


def _whole_ways(ways: Ways) -> Iterator[SourceRow]:
    for row, (way, line) in enumerate(zip(ways.ids.tolist(), ways.lines(), strict=True)):
        refs = ways.refs[ways.offsets[row] : ways.offsets[row + 1]].tolist()
        yield _row(
            f"way {way}", {"highway": "disused"} | ways.tags.row(row) | _ids(way, refs), line
        )


def _ids(way: int, refs: list[int]) -> dict[str, str]:
    return {
        "roadId": f"osm/{way}/{refs[0]}-{refs[1]}-{refs[-1]}",
        "startNode": f"osm/{refs[0]}",
        "endNode": f"osm/{refs[-1]}",
    }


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
        if not driving.is_road(tags):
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


def _first_of(written: str) -> str:
    """Return one value, where OSMnx wrote a Python list for merged ways.

    One that stops a vehicle comes first, since it stops it for the whole edge.
    """
    try:
        values = (
            sorted(map(str, ast.literal_eval(written)))
            if written.startswith("[") and len(written) < 2000
            else [written]
        )
    except (ValueError, SyntaxError, TypeError):
        return written
    return min(values, key=_is_passable, default="")


def _is_passable(value: str) -> bool:
    return driving.is_drivable({"highway": value, "access": value})


def _row(place: str, tags: dict[str, str], line: BaseGeometry | None) -> SourceRow:
    return SourceRow(place, {name: tags[name] for name in _KEPT if tags.get(name)}, line)


def _source(rows: list[SourceRow], left_out: int) -> Source:
    if not rows:
        raise FileError(_("it holds no roads for vehicles"))
    warnings = (
        [_("{count:,} footways, steps and the like were left out.").format(count=left_out)]
        if left_out
        else []
    )
    used = {*_USUAL, *(heading for row in rows for heading in row.cells)}
    return Source([heading for heading in _KEPT if heading in used], rows, True, warnings)
