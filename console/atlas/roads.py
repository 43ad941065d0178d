"""The atlas's road network: collected from extracts and line files, and mapped back for routing."""

import functools
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
import shapely

from console import ragged
from console.atlas.collector import MARGIN_METRES, BuildContext, Collector
from console.atlas.file import Atlas
from console.atlas.writer import AtlasWriter
from console.geo import mercator
from console.geo.distance import grown
from console.osm.elements import Nodes, Relation, Ways
from console.osm.sections import SectionFinder
from console.ragged import Floats, Mask
from console.routing import osm_roads
from console.routing.graphs import Arcs
from console.routing.hierarchy import Hierarchy
from console.routing.lines import PackedLines, Shapes
from console.routing.links import RoadLink, Trait
from console.routing.merging import merge_graphs
from console.routing.network import RoadNetwork, graph_of_links
from console.routing.snapping import Shores
from console.routing.topology import RoadGraph, build_graph

_SHORE_TOLERANCE = 3e-5  # about 3 m
_ARRAYS = ("edges", "approaches", "turns", "regions", "islands")


class RoadCollector(Collector):
    """Keeps every road within the bounds, and the main roads beyond them."""

    def __init__(self, context: BuildContext) -> None:
        super().__init__(context)
        self._finder = SectionFinder()
        self._links: list[RoadLink] = []
        self._coasts: list[Shapes] = [np.empty(0, object)]
        self._rivers: list[Shapes] = [np.empty(0, object)]
        self._boxes = _detailed_boxes(context)
        self.has_roads_inside = False

    def take_nodes(self, nodes: Nodes) -> None:
        """Note the barriers."""
        self._finder.take_nodes(nodes)

    def take_relations(self, relations: list[Relation]) -> None:
        """Note the turn restrictions."""
        self._finder.take_relations(relations)

    def take_ways(self, ways: Ways) -> None:
        """Keep the roads, and the coasts and rivers that part places from roads."""
        tags, is_inside = ways.tags, self._are_inside(ragged.boxes_of(ways.xy, ways.offsets))
        self.has_roads_inside |= bool((is_inside & tags.has("highway")).any())
        self._finder.take_ways(
            ways.select(is_inside | tags.isin("highway", osm_roads.MAJOR_HIGHWAYS))
        )
        is_river = tags.isin("waterway", {"river", "canal"}) & ~tags.has("tunnel", "covered")
        is_coast = tags.isin("natural", {"coastline"})
        for kept, mask in ((self._coasts, is_coast), (self._rivers, is_river)):
            lines = mercator.projected(ways.select(mask & is_inside).lines())
            kept.append(shapely.simplify(lines, _SHORE_TOLERANCE))

    def take_links(self, links: Sequence[RoadLink]) -> None:
        """Keep the roads of a line file."""
        inside = self._are_inside(shapely.bounds([link.geometry for link in links]))
        for link, is_inside in zip(links, inside.tolist(), strict=True):
            self.has_roads_inside |= is_inside
            if is_inside or Trait.MAJOR in link.traits:
                self._links.append(link)

    def finish(self, writer: AtlasWriter) -> None:
        """Build the graph and its hierarchy, and write them."""
        if (graph := self._graph()) is None:
            return
        boxes = mercator.unproject(graph.lines.boxes.reshape(-1, 2).astype(float)).reshape(-1, 4)
        graph.edges["traits"][~self._are_inside(boxes)] |= Trait.OUTLYING.value
        network = RoadNetwork.of(graph)
        hierarchy = Hierarchy.of(network.arcs, network.arc_weights(), self.context.check)
        _write_network(writer, replace(network, shores=self._shores(), hierarchy=hierarchy))
        is_road = ~network.having(Trait.GAP | Trait.REPLACED)
        writer.counts["roads/sections"] = int(is_road.sum())
        writer.counts["roads/kilometres"] = round(network.edges["metres"][is_road].sum() / 1000)

    def _are_inside(self, boxes: Floats) -> Mask:
        return np.asarray(np.any([ragged.overlap(boxes, box) for box in self._boxes], axis=0))

    def _graph(self) -> RoadGraph | None:
        graphs = []
        if sections := self._finder.sections():
            lines = osm_roads.lines_of(sections)
            del sections  # the next step needs the memory
            self.context.check()
            graphs.append(build_graph(lines))
        if self._links:
            graphs.append(graph_of_links(self._links))
        self.context.check()
        return functools.reduce(merge_graphs, graphs) if graphs else None

    def _shores(self) -> Shores | None:
        coasts, rivers = np.concatenate(self._coasts), np.concatenate(self._rivers)
        lines = np.concatenate([coasts, rivers])
        return Shores.of(lines, np.arange(len(lines)) < len(coasts)) if len(lines) else None


def _detailed_boxes(context: BuildContext) -> Floats:
    """Return the boxes within which every road is kept.

    Remote islands get boxes of their own: one box round all of Tokyo would hold Kanagawa too.
    """
    if context.area is None or context.bounds is None:
        return np.array([context.bounds or (-180, -90, 180, 90)], float)
    boxes = [
        shapely.box(*grown(part.bounds, MARGIN_METRES)) for part in shapely.get_parts(context.area)
    ]
    return shapely.bounds(shapely.get_parts(shapely.union_all(boxes)))


def road_network(atlas: Atlas) -> RoadNetwork | None:
    """Return an atlas's roads, mapped and not copied, or None if it has none."""
    if not atlas.has("roads/edges"):
        return None

    def part(name: str, kind: Any) -> Any:
        return kind(*(atlas.array(f"roads/{name}.{field.name}") for field in fields(kind)))

    has_shores = atlas.has("roads/coasts")
    arcs: Arcs = part("arcs", Arcs)
    arrays: dict[str, Any] = {name: atlas.array(f"roads/{name}") for name in _ARRAYS}
    return RoadNetwork(
        **arrays,
        lines=part("lines", PackedLines),
        labels=atlas.texts("roads/labels"),
        node_count=arcs.node_count,
        arcs=arcs,
        shores=Shores(part("shores", PackedLines), atlas.array("roads/coasts"))
        if has_shores
        else None,
        hierarchy=part("hierarchy", Hierarchy),
    )


def _write_network(writer: AtlasWriter, network: RoadNetwork) -> None:
    parts: dict[str, Any] = {
        name: getattr(network, name) for name in ("lines", "arcs", "hierarchy")
    }
    if network.shores:
        parts["shores"] = network.shores.segments
        writer.add_array("roads/coasts", network.shores.is_coast)
    for name, part in parts.items():
        for field in fields(part):
            writer.add_array(f"roads/{name}.{field.name}", getattr(part, field.name))
    for name in _ARRAYS:
        writer.add_array(f"roads/{name}", getattr(network, name))
    writer.add_texts("roads/labels", network.labels)
