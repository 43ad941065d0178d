"""Exact municipal outlines from 国土数値情報 N03 (行政区域), in place of the bundled ones."""

import functools
import re
from collections import defaultdict
from pathlib import Path

import shapely
from shapely.geometry.base import BaseGeometry

from console.atlas.collector import BuildContext, Collector
from console.atlas.file import Atlas
from console.atlas.ground import files
from console.atlas.ground.shapes import read_shapes, write_shapes
from console.atlas.writer import AtlasWriter
from console.errors import naming_file
from console.geo.boundaries import Region
from console.i18n import _

CREDIT = "国土数値情報（国土交通省）"

_CODE, _NAME_PARTS = "N03_007", ("N03_003", "N03_004", "N03_005")
_NOT_PART_OF_A_NAME = re.compile(".*(郡|支庁|振興局)")
_TOLERANCE_DEGREES = 0.00002  # two metres


class BoundaryCollector(Collector):
    """Joins N03's polygons, one for each island, into municipalities."""

    def __init__(self, context: BuildContext) -> None:
        super().__init__(context)
        self._parts: dict[str, list[BaseGeometry]] = defaultdict(list)
        self._names: dict[str, str] = {}

    def take_file(self, path: Path) -> bool:
        """Read a file if it is N03."""
        if _CODE not in files.headings_sample(path):
            return False
        # A municipality is kept whole or not at all, so its far islands are read too.
        everywhere, found = BuildContext(self.context.scratch, check=self.context.check), False
        with naming_file(path):
            for member in files.members(path):
                for layer in files.polygon_layers(member, everywhere):
                    found = self._take(layer) or found
        return found

    def _take(self, layer: files.PolygonLayer) -> bool:
        if _CODE not in layer.columns:
            return False
        parts = [layer.columns[name] for name in _NAME_PARTS if name in layer.columns]
        for code, shape, *words in zip(layer.columns[_CODE], layer.shapes, *parts, strict=True):
            code = str(code).removesuffix(".0").zfill(5)
            if code.isdecimal() and code[2:] != "000":  # land that belongs to no municipality
                self._parts[code].append(shape)
                named = (word for word in words if word and not _NOT_PART_OF_A_NAME.fullmatch(word))
                self._names[code] = "".join(dict.fromkeys(named))
        return True

    def finish(self, writer: AtlasWriter) -> None:
        """Write the municipalities that meet the build's bounds."""
        window = shapely.box(*(self.context.bounds or (-180, -90, 180, 90)))
        outlines = {}
        for code, parts in sorted(self._parts.items()):
            self.context.check()
            if shapely.intersects(shapely.envelope(parts), window).any():
                valid = shapely.make_valid(parts, method="structure", keep_collapsed=False)
                outlines[code] = shapely.union_all(valid).simplify(_TOLERANCE_DEGREES)
        if outlines:
            drawn = shapely.STRtree(list(outlines.values()))
            for region in regions_in(self.context.earlier) if self.context.earlier else ():
                inside = region.outline.point_on_surface()
                if region.code not in outlines and not len(drawn.query(inside, "intersects")):
                    outlines[region.code], self._names[region.code] = region.outline, region.name
            writer.add_json("boundaries/names", [[code, self._names[code]] for code in outlines])
            write_shapes(writer, "boundaries/outlines", [shape.wkb for shape in outlines.values()])
            writer.counts["boundaries/municipalities"] = len(outlines)
            self.context.credit(CREDIT)
        elif self._parts:
            self.context.warn(_("None of the boundaries lies in the area."))


@functools.lru_cache(maxsize=1)
def regions_in(atlas: Atlas) -> list[Region]:
    """Return the municipalities whose exact outlines an atlas holds."""
    if not atlas.has("boundaries/names"):
        return []
    names = atlas.json("boundaries/names")
    outlines = read_shapes(atlas, "boundaries/outlines", range(len(names)))
    return [
        Region(code, name, "", outline)
        for (code, name), outline in zip(names, outlines, strict=True)
        if outline.area
    ]
