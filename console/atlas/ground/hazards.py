"""Hazard zones: collecting them into the atlas, and finding those at a point."""

import functools
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from console import ragged
from console.atlas.collector import BuildContext, Collector
from console.atlas.file import Atlas
from console.atlas.ground import files
from console.atlas.ground.boundaries import CREDIT
from console.atlas.ground.hazard_classes import MAPS, HazardZone, Legend, legend_for, map_named
from console.atlas.ground.shapes import read_shapes, write_shapes
from console.atlas.writer import AtlasWriter
from console.errors import naming_file
from console.geo.boundaries import japan
from console.i18n import _

_OFFICIAL_COLUMN = re.compile(r"A(31[ab]?|33|40|49)_\d{3}")
_CELLS_A_DEGREE, _CELLS_A_COLUMN = 100, 10_000
_SHORE_DEGREES = 0.01
_SHARED_BY_EDITIONS = 0.5  # of the cells that either of two files has a zone in
_EVERYWHERE = (-180.0, -90.0, 180.0, 90.0)


def is_official_hazard_map(path: Path) -> bool:
    """Return whether a file has the columns of one of the national hazard maps."""
    return bool(_OFFICIAL_COLUMN.search(files.headings_sample(path)))


@dataclass(frozen=True)
class _File:
    """A file that zones came from. Offices give many files one name, so the name is not enough."""

    name: str
    origin: Path | int  # its path, or its number in an earlier atlas


@dataclass
class _Gathered:
    """One map's zones so far. They are kept as WKB, which takes far less memory than shapes."""

    classes: dict[HazardZone, int] = field(default_factory=dict)
    class_of: list[int] = field(default_factory=list)
    encoded: list[bytes] = field(default_factory=list)
    boxes: list[list[float]] = field(default_factory=list)
    files: dict[_File, int] = field(default_factory=dict)
    file_of: list[int] = field(default_factory=list)

    def add(self, zone: HazardZone, wkb: bytes, box: list[float], file: _File) -> None:
        self.class_of.append(self.classes.setdefault(zone, len(self.classes)))
        self.encoded.append(wkb)
        self.boxes.append(box)
        self.file_of.append(self.files.setdefault(file, len(self.files)))

    def add_earlier(self, atlas: Atlas, group: str, warn: Callable[[str], None]) -> None:
        """Add an atlas's zones, but for those of files of which a new edition has been read."""
        about = atlas.json(f"{group}/about")
        classes, boxes = atlas.array(f"{group}/class"), atlas.array(f"{group}/boxes")
        sources = atlas.array(f"{group}/file") if "files" in about else np.zeros_like(classes)
        zones, names = [HazardZone(*row) for row in about["classes"]], about.get("files", [""])
        renewed = {
            number
            for number, name in enumerate(names)
            if self._renews(name, boxes[sources == number], warn)
        }
        data, ends = atlas.array(f"{group}/shapes"), atlas.array(f"{group}/shapes.offsets")
        for zone, source, box, start, end in zip(
            classes, sources, boxes, ends[:-1], ends[1:], strict=True
        ):
            if source not in renewed:
                file = _File(names[source], int(source))
                self.add(zones[zone], data[start:end].tobytes(), box.tolist(), file)

    def _renews(self, name: str, earlier: NDArray[np.float64], warn: Callable[[str], None]) -> bool:
        """Return whether a file just read has an earlier one's name, and is of the same ground."""
        namesakes = [number for file, number in self.files.items() if file.name == name]
        if not namesakes:
            return False
        boxes, file_of, old = np.array(self.boxes), np.array(self.file_of), set(_grid(earlier)[0])
        grounds = (set(_grid(boxes[file_of == number])[0]) for number in namesakes)
        is_renewed = any(len(old & new) > _SHARED_BY_EDITIONS * len(old | new) for new in grounds)
        message = (
            _(
                "{name} replaced the zones of an earlier file of that name. "
                "If that was another map, rename it and add it again."
            )
            if is_renewed
            else _("An earlier file named {name} covers other ground, so its zones are kept.")
        )
        warn(message.format(name=name))
        return is_renewed


class HazardCollector(Collector):
    """Gathers the zones of flood, sediment, tsunami and storm-surge maps."""

    def __init__(self, context: BuildContext) -> None:
        super().__init__(context)
        self._maps: dict[str, _Gathered] = defaultdict(_Gathered)

    def take_file(self, path: Path) -> bool:
        """Read a file if it is a hazard map."""
        if not (is_official_hazard_map(path) or map_named(path.name)):
            return False
        counts = []
        with naming_file(path):
            for member in files.members(path):
                for layer in files.polygon_layers(member, self.context):
                    if legend := legend_for(layer.columns, path.name):
                        counts.append(self._take(layer, legend, _File(path.name, path)))
        if counts and not any(counts):
            self.context.warn(_("{name} has no hazard zone in the area.").format(name=path.name))
        return bool(counts)

    def _take(self, layer: files.PolygonLayer, legend: Legend, file: _File) -> int:
        if legend.classify is None:
            return 0
        classify = functools.cache(legend.classify)
        columns = [layer.columns[heading].tolist() for heading in legend.columns]
        rows = zip(
            shapely.to_wkb(layer.shapes),
            shapely.bounds(layer.shapes).tolist(),
            *columns,
            strict=True,
        )
        for wkb, box, *cells in rows:
            zone = classify(*(str(cell).strip().removesuffix(".0") for cell in cells))
            gathered = self._maps[zone.map]
            if zone.severity < 0 and zone not in gathered.classes:
                message = _(
                    "{name}: some zones have no class that Honbu knows, and count as “{text}”."
                )
                self.context.warn(message.format(name=file.name, text=zone.text))
            gathered.add(zone, wkb, box, file)
        if legend.columns:
            self.context.credit(CREDIT)
        return len(layer.shapes)

    def finish(self, writer: AtlasWriter) -> None:
        """Write each map, with a grid that says which zones meet each cell."""
        for kind, gathered in self._maps.items():
            self.context.check()
            group, earlier = f"hazard-{kind}", self.context.earlier
            bounds, count = self.context.bounds or _EVERYWHERE, len(gathered.boxes)
            if earlier and earlier.has(f"{group}/about"):
                gathered.add_earlier(earlier, group, self.context.warn)
                if len(gathered.boxes) > count:
                    bounds = (hazard_maps(earlier).extent(kind) & shapely.box(*bounds)).bounds
            boxes = np.array(gathered.boxes)
            cells, zones = _grid(boxes)
            samples = boxes[zones[np.unique(cells, return_index=True)[1]]]
            centres = shapely.points((samples[:, :2] + samples[:, 2:]) / 2)
            codes = {region.code for centre in centres if (region := japan().at(centre))}
            about = {
                "classes": list(gathered.classes),
                "files": [file.name for file in gathered.files],
                "municipalities": sorted(codes),
                "bounds": bounds,
            }
            writer.add_array(f"{group}/file", np.array(gathered.file_of, np.uint16))
            writer.add_json(f"{group}/about", about)
            writer.add_array(f"{group}/class", np.array(gathered.class_of, np.uint16))
            writer.add_array(f"{group}/boxes", boxes)
            writer.add_array(f"{group}/cells", cells)
            writer.add_array(f"{group}/zones", zones)
            write_shapes(writer, f"{group}/shapes", gathered.encoded)
            writer.counts[f"{group}/zones"] = len(boxes)


@dataclass(frozen=True)
class HazardFinding:
    """What the hazard maps say of one point."""

    zones: tuple[HazardZone, ...]  # the gravest class of each hazard
    maps: tuple[str, ...]  # those that cover its municipality; of the others nothing is known


class HazardMaps:
    """The hazard maps of an atlas."""

    def __init__(self, atlas: Atlas) -> None:
        self._atlas = atlas
        self._about: dict[str, Any] = {
            kind: atlas.json(f"hazard-{kind}/about")
            for kind in MAPS
            if atlas.has(f"hazard-{kind}/about")
        }

    @property
    def kinds(self) -> list[str]:
        """The kinds of map that it holds."""
        return list(self._about)

    def extent(self, kind: str) -> BaseGeometry:
        """Return the box that a map was cut to. Of what lies beyond, it says nothing."""
        bounds = self._about[kind].get("bounds", _EVERYWHERE)
        return shapely.Polygon() if np.isnan(bounds).any() else shapely.box(*bounds)

    def kinds_in(self, area: BaseGeometry) -> list[str]:
        """Return the kinds of map that have a zone in an area."""
        shapely.prepare(area)
        boxes = {kind: self._atlas.array(f"hazard-{kind}/boxes") for kind in self._about}
        middles = {kind: (box[:, :2] + box[:, 2:]) / 2 for kind, box in boxes.items()}
        return [kind for kind, xy in middles.items() if shapely.intersects_xy(area, xy).any()]

    def at(self, point: shapely.Point) -> HazardFinding:
        """Return the zones that a point stands in, and the maps that can tell."""
        if not self._about:
            return HazardFinding((), ())
        found = [zone for kind in self._about for zone in self._zones_at(kind, point)]
        gravest = {zone.hazard: zone for zone in sorted(found, key=lambda zone: zone.severity)}
        zones = sorted(gravest.values(), key=lambda zone: (list(MAPS).index(zone.map), zone.hazard))
        own = japan().at(point)
        codes = {region.code for region in ([own] if own else japan().near(point, _SHORE_DEGREES))}
        maps = (
            kind
            for kind, about in self._about.items()
            if (codes.intersection(about["municipalities"]) and self.extent(kind).covers(point))
            or any(zone.map == kind for zone in zones)
        )
        return HazardFinding(tuple(zones), tuple(maps))

    def _zones_at(self, kind: str, point: shapely.Point) -> list[HazardZone]:
        atlas, group, spot = self._atlas, f"hazard-{kind}", np.array(point.bounds)
        column, row = _cell_corners(spot[:2])
        cell = column * _CELLS_A_COLUMN + row
        first, last = np.searchsorted(atlas.array(f"{group}/cells"), [cell, cell + 1])
        near = atlas.array(f"{group}/zones")[first:last]
        near = near[ragged.overlap(atlas.array(f"{group}/boxes")[near], spot)]
        shapes = read_shapes(atlas, f"{group}/shapes", near)
        classes = self._about[kind]["classes"]
        return [
            HazardZone(*classes[number])
            for number, shape in zip(atlas.array(f"{group}/class")[near], shapes, strict=True)
            if shapely.intersects_xy(shape, point.x, point.y)
        ]


@functools.lru_cache(maxsize=1)
def hazard_maps(atlas: Atlas) -> HazardMaps:
    """Return an atlas's hazard maps, which may be none."""
    return HazardMaps(atlas)


def _cell_corners(degrees: NDArray[np.float64]) -> NDArray[np.int64]:
    return np.floor(degrees * _CELLS_A_DEGREE).astype(np.int64)


def _grid(boxes: NDArray[np.float64]) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Return every pair of a grid cell and a box that meets it, in order of cell."""
    west, south, east, north = _cell_corners(boxes).T
    heights = north - south + 1
    offsets = ragged.offsets_of((east - west + 1) * heights)
    owners = ragged.owners_of(offsets)
    across, up = np.divmod(np.arange(offsets[-1]) - offsets[owners], heights[owners])
    cells = (west[owners] + across) * _CELLS_A_COLUMN + south[owners] + up
    order = np.argsort(cells, kind="stable")
    return cells[order], owners[order].astype(np.int32)
