"""Stand-ins for JMA's tsunami coasts, cut from the outlines of the prefectures."""

import functools
import tomllib
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from console.geo.boundaries import Boundaries, Region
from console.paths import RESOURCES

_BORDER_DEGREES = 0.004  # simplified neighbours do not quite meet
_BAY_SQUARE_DEGREES = 0.02  # a bay whose mouth the outline closes, larger than any coastal lake


class Coasts:
    """A source of approximate shapes for tsunami coasts."""

    def __init__(self, boundaries: Boundaries) -> None:
        self._prefectures = boundaries.prefectures
        self._shores: dict[str, BaseGeometry] = {}

    def rough(self, code: str, name: str) -> BaseGeometry | None:
        """Return the shore of a coast's prefectures, narrowed to its side of them if known."""
        known = _extents().get(code, {})
        codes = known.get("prefectures", ())
        within = [p for p in self._prefectures if p.code in codes or name.startswith(p.name)]
        shore = shapely.union_all([self._shore(prefecture) for prefecture in within])
        if "box" in known:
            shore = shapely.clip_by_rect(shore, *known["box"])
        return None if shore.is_empty else shapely.line_merge(shore)

    def _shore(self, prefecture: Region) -> BaseGeometry:
        if prefecture.code not in self._shores:
            parts = shapely.get_parts(prefecture.outline)
            holes = (ring for part in parts for ring in part.interiors)
            bays = (ring for ring in holes if shapely.Polygon(ring).area > _BAY_SQUARE_DEGREES)
            edge = shapely.union_all([*shapely.get_exterior_ring(parts), *bays])
            for other in self._prefectures:
                if other is not prefecture and other.outline.envelope.intersects(edge):
                    edge -= other.outline.buffer(_BORDER_DEGREES, quad_segs=1)
            self._shores[prefecture.code] = edge
        return self._shores[prefecture.code]


@functools.cache
def _extents() -> dict[str, dict[str, Any]]:
    return tomllib.loads((RESOURCES / "bulletins" / "coasts.toml").read_text(encoding="utf-8"))
