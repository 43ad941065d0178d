"""Finds a shape for an area: its own, or else that of the smallest known place around it."""

import functools
import re
from collections.abc import Mapping
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from console.bulletins.coasts import Coasts
from console.bulletins.model import BulletinArea, CodeTable, Lineage
from console.geo import packaged
from console.geo.boundaries import Boundaries, japan


class AreaShape(NamedTuple):
    """An area's shape, if one was found, and whether it is only approximate."""

    outline: BaseGeometry | None = None
    is_approximate: bool = False


class AreaShapes:
    """A finder of shapes for the areas that bulletins name."""

    def __init__(
        self, boundaries: Boundaries, imported: Mapping[str, BaseGeometry] | None = None
    ) -> None:
        """Prepare to find shapes; `imported` holds JMA's own, by `shape_id`."""
        self.boundaries = boundaries
        self._imported = imported or {}
        self._coasts = Coasts(boundaries)
        self._known: dict[tuple[str, str, str], AreaShape] = {}

    def find(self, lineage: Lineage) -> AreaShape:
        """Return the shape of an area, or of the smallest known place around it."""
        for depth, area in enumerate(lineage):
            outline, is_approximate = self._own(area)
            if outline is not None:
                return AreaShape(outline, is_approximate or depth > 0 or area.is_partial)
        for area in lineage:
            is_coded_by_prefecture = area.table in (CodeTable.JIS, CodeTable.WEATHER)
            code = area.prefecture or (area.code[:2] if is_coded_by_prefecture else "")
            if len(code) == 2 and (prefecture := self.boundaries.by_code(code)):
                return AreaShape(prefecture.outline, is_approximate=True)
        return AreaShape()

    def _own(self, area: BulletinArea) -> AreaShape:
        if area.outline is not None:
            return AreaShape(area.outline)
        key = area.table, area.code, area.name
        if key not in self._known:
            self._known[key] = self._look_up(*key)
        return self._known[key]

    def _look_up(self, table: str, code: str, name: str) -> AreaShape:
        if (imported := self._imported.get(f"{table}/{code}")) is not None:
            return AreaShape(imported)
        if table == CodeTable.COAST:
            rough = self._coasts.rough(code, name)
            return AreaShape(rough, is_approximate=rough is not None)
        if table == CodeTable.WEATHER:
            return self._forecast_area(code)
        if table == CodeTable.JIS:
            return self._municipality(code)
        return AreaShape()

    def _municipality(self, code: str) -> AreaShape:
        whole = code[:2] if code[2:5] == "000" else code[:5]
        if (region := self.boundaries.by_code(whole)) is None:
            return AreaShape()
        # A ward may be drawn as its city. JMA's two further digits name a part of a municipality.
        is_part = len(code) == 7 and code[5:] != "00"
        return AreaShape(region.outline, is_part or region.code != whole)

    def _forecast_area(self, code: str) -> AreaShape:
        if code.endswith("0000") and (prefecture := self.boundaries.by_code(code[:2])):
            return AreaShape(prefecture.outline)
        regions = _forecast_regions()
        if code in regions:
            return AreaShape(regions[code])
        # Its trailing zeros mark a group of regions, and a last digit marks a part of one.
        stem = code[:5] if code[5:] != "0" else code[:3]
        around = [
            outline for region_code, outline in regions.items() if region_code.startswith(stem)
        ]
        return (
            AreaShape(shapely.union_all(around), True) if around and len(code) == 6 else AreaShape()
        )


@functools.cache
def _forecast_regions() -> dict[str, BaseGeometry]:
    parts: dict[str, list[BaseGeometry]] = {}
    for feature in packaged.forecast_region_features():
        outline = shapely.geometry.shape(feature["geometry"])
        repaired = shapely.make_valid(outline, method="structure", keep_collapsed=False)
        parts.setdefault(feature["properties"]["code"], []).append(repaired)
    return {code: shapely.union_all(outlines) for code, outlines in parts.items()}


def shape_id(code: str, name: str, *, is_line: bool) -> str | None:
    """Return the id of an imported shape: a municipality's JIS code, or else table/code.

    JMA's files do not say which table they hold, so the form of the code and the shape tell.
    """
    if not re.fullmatch(r"[0-9]{3,7}", code):
        return None
    if re.fullmatch(r"(00)?[1-9]\d\d", code):  # a mapping may have padded it
        return f"{CodeTable.COAST if is_line else CodeTable.QUAKE}/{code[-3:]}"
    if is_line:
        return None
    if len(code) == 4:
        return f"{CodeTable.EARLY_WARNING}/{code}"
    if len(code) == 6 and not (japan().by_code(code) and re.search("^$|[市区町村]$", name)):
        return f"{CodeTable.WEATHER}/{code}"  # and not a JIS code with its check digit
    if len(code) == 7 and not code.endswith("00"):
        return f"{CodeTable.JIS}/{code}"
    return code[:5]
