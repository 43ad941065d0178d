"""Gathers the street map while an atlas is built, from extracts or from files of vector tiles."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from console import ragged
from console.atlas.collector import BuildContext, Collector
from console.atlas.streets import cutting, tags
from console.atlas.streets.cutting import Geometries, StreetFeatures, to_world
from console.atlas.streets.multipolygons import MultipolygonAssembler, is_among
from console.atlas.streets.sea import SeaFinder
from console.atlas.streets.sections import write_streets
from console.atlas.streets.spool import TileSpool
from console.atlas.streets.tile_files import TileFileInputs
from console.atlas.writer import AtlasWriter
from console.geo import gazetteer
from console.osm.elements import Nodes, Relation, Ways
from console.tiles.grid import Tile
from console.tiles.streets.kinds import TileKind
from console.tiles.streets.schema import Role, role_rows
from console.tiles.streets.shapes import StreetTile

_FEATURES_HELD = 60_000  # before they are cut into tiles and written out
_JOINED_TO_ZOOM = 10
# Beyond the area, only what the coarsest zoom shows is kept.
_MAIN_KEYS = ("highway", "railway", "natural", "waterway")
_DETAIL = (TileKind.STREET, TileKind.LANE, TileKind.BUILDING)
_LARGE_LAKE = 1e-4  # square degrees: about 1 km²


class StreetCollector(Collector):
    """Cuts the street map into tiles as the input streams past. Vector tiles, if given, replace it."""

    def __init__(self, context: BuildContext) -> None:
        super().__init__(context)
        self._files = TileFileInputs(context)
        self._spool = TileSpool(context.scratch / "street-pieces")
        self._multipolygons = MultipolygonAssembler()
        self._border_ways = np.empty(0, np.int64)
        self._coastline: list[BaseGeometry] = []
        self._held: list[StreetFeatures] = []
        self._detailed = np.array([1.0, 1.0, 0.0, 0.0])  # where there are more than main roads
        self._buildings = 0

    def take_file(self, path: Path) -> bool:
        """Take an MBTiles or PMTiles file."""
        return self._files.take(path)

    def take_nodes(self, nodes: Nodes) -> None:
        """Take the named points within the area."""
        nodes = nodes.select(nodes.tags.has("name", "name:ja") & nodes.within(self.context.bounds))
        points = np.asarray(shapely.points(to_world(nodes.xy)))
        self._add(_features(*nodes.tags.distinct(tags.READ_KEYS), tags.point_roles, points))

    def take_relations(self, relations: list[Relation]) -> None:
        """Note which ways will make up multipolygons and borders."""
        borders: list[int] = []
        for relation in relations:
            if tags.is_border(relation.tags):
                borders += [ref for kind, ref, _role in relation.members if kind == "w"]
            elif relation.tags.get("type") == "multipolygon" and any(
                tags.area_roles(relation.tags)
            ):
                self._multipolygons.expect(relation)
        self._border_ways = np.union1d(self._border_ways, np.array(borders, np.int64))

    def take_ways(self, ways: Ways) -> None:
        """Take every line and area within the area, and the main lines beyond it."""
        self._add_multipolygons(self._multipolygons.take(ways))
        self._add_borders(ways.select(is_among(ways.ids, self._border_ways)))
        is_inside = ways.within(self.context.bounds)
        is_wanted = np.where(is_inside, ways.tags.has(*tags.SHOWN_KEYS), ways.tags.has(*_MAIN_KEYS))
        ways, is_inside = ways.select(is_wanted), is_inside[is_wanted]
        combinations, chosen = ways.tags.distinct(tags.READ_KEYS)
        roles, owners = _roles(combinations, chosen, tags.line_roles)
        is_kept = is_inside[owners] | (
            cutting.FIRST_ZOOM[roles[:, 0].astype(int)] == cutting.ZOOMS[0]
        )
        drawn = np.isin(np.arange(len(ways)), owners[is_kept])
        lines = _shapes(ways.select(drawn), shapely.linestrings)
        self._add(StreetFeatures(roles[is_kept], lines[(np.cumsum(drawn) - 1)[owners[is_kept]]]))
        is_ring = (ways.xy[ways.offsets[:-1]] == ways.xy[ways.offsets[1:] - 1]).all(axis=1)
        is_ring &= is_inside & (np.diff(ways.offsets) > 3)
        polygons = np.asarray(shapely.polygons(_shapes(ways.select(is_ring), shapely.linearrings)))
        self._add_areas(combinations, chosen[is_ring], polygons)

    def finish(self, writer: AtlasWriter) -> None:
        """Write the tiles and the places named in them."""
        if self._files.write(writer):
            return
        self._add_multipolygons(self._multipolygons.rest())
        self._cut()
        if self._spool.pieces:
            writer.counts["streets/buildings"] = self._buildings
            left, top, right, bottom = self._detailed.tolist()
            detailed = [360 * left - 180, 180 - 360 * bottom, 360 * right - 180, 180 - 360 * top]
            write_streets(writer, self.context, self._tiles(), cutting.ZOOMS, detailed)

    def _add_borders(self, ways: Ways) -> None:
        ways = ways.select(~ways.tags.has("maritime") & ~ways.tags.isin("natural", ["coastline"]))
        roles = np.array([Role(TileKind.BORDER)] * len(ways), dtype=object).reshape(-1, 4)
        self._add(StreetFeatures(roles, _shapes(ways, shapely.linestrings)))

    def _add_multipolygons(self, areas: Iterable[tuple[dict[str, str], BaseGeometry]]) -> None:
        box = shapely.box(*self.context.bounds or (-180, -90, 180, 90))
        kept = [
            (words, area)
            for words, area in areas
            if box.intersects(area.envelope)
            or (area.area > _LARGE_LAKE and words.get("natural") == "water")
        ]
        polygons = shapely.transform(
            np.array([area for _words, area in kept], dtype=object), to_world
        )
        self._add_areas([words for words, _area in kept], np.arange(len(kept)), polygons)

    def _add_areas(
        self, combinations: list[dict[str, str]], chosen: ragged.Integers, polygons: Geometries
    ) -> None:
        self._add(_features(combinations, chosen, tags.area_roles, polygons))
        roles, named = _features(combinations, chosen, tags.point_roles, polygons)
        self._add(StreetFeatures(roles, shapely.point_on_surface(named)))

    def _add(self, features: StreetFeatures) -> None:
        if len(features.roles):
            self._held.append(features)
        if sum(len(held.roles) for held in self._held) > _FEATURES_HELD:
            self._cut()

    def _cut(self) -> None:
        if not self._held:
            return
        features, self._held = (
            StreetFeatures(*map(np.concatenate, zip(*self._held, strict=True))),
            [],
        )
        kinds = features.roles[:, 0].astype(int)
        self._coastline += features.geometries[kinds == TileKind.COAST].tolist()
        self._buildings += int((kinds == TileKind.BUILDING).sum())
        boxes = np.vstack(
            [shapely.bounds(features.geometries[np.isin(kinds, _DETAIL)]), self._detailed]
        )
        self._detailed = np.concatenate(
            [np.nanmin(boxes[:, :2], axis=0), np.nanmax(boxes[:, 2:], axis=0)]
        )
        for zoom in cutting.ZOOMS:
            self.context.check()
            self._spool.add(cutting.cut(features, zoom))

    def _tiles(self) -> Iterator[tuple[Tile, StreetTile]]:
        """Yield each whole tile, with its land and sea where the coastline settles them."""
        finder = None
        if self._coastline:
            finder = SeaFinder(np.array(self._coastline), to_world(gazetteer.towns().lon_lat))
        for address in sorted(self._spool.pieces):
            tile = self._spool.whole(address)
            if address.z <= _JOINED_TO_ZOOM:
                tile = cutting.with_lines_joined(tile)
            if finder and (sea := finder.sea(address)) is not None:
                roles = np.array([Role(TileKind.SEA)], dtype=object)
                water = StreetFeatures(roles, cutting.simplified(np.array([sea]), address.z))
                tile = StreetTile.joined(
                    [StreetTile.of_land(), cutting.as_tile(water, address), tile]
                )
            yield address, tile


def _shapes(ways: Ways, make: Callable[..., Any]) -> Geometries:
    if not len(ways):
        return np.empty(0, dtype=object)
    return np.asarray(make(to_world(ways.xy), indices=ragged.owners_of(ways.offsets)))


def _roles(
    combinations: list[dict[str, str]],
    chosen: ragged.Integers,
    rule: Callable[[tags.OsmTags], Iterable[Role]],
) -> tuple[Geometries, ragged.Integers]:
    """Return a row for each role of each element, and the element that it belongs to."""
    used, chosen = np.unique(chosen, return_inverse=True)
    return role_rows([list(rule(combinations[index])) for index in used.tolist()], chosen)


def _features(
    combinations: list[dict[str, str]],
    chosen: ragged.Integers,
    rule: Callable[[tags.OsmTags], Iterable[Role]],
    geometries: Geometries,
) -> StreetFeatures:
    roles, owners = _roles(combinations, chosen, rule)
    return StreetFeatures(roles, geometries[owners])
