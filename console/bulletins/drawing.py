"""A bulletin's map, as SVG."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import shapely
from lxml import etree
from shapely.geometry.base import BaseGeometry

from console.bulletins.levels import Level, LevelStyle, look_of
from console.bulletins.model import Bulletin, BulletinAction, Status
from console.bulletins.places import AreaShapes
from console.bulletins.situation import Situation
from console.geo.boundaries import Boundaries
from console.geo.distance import Bounds
from console.i18n import _
from console.safe_xml import Element

WIDTH, HEIGHT = 720, 540

_SVG = "http://www.w3.org/2000/svg"
_JAPAN = (122.5, 24.0, 149.0, 46.0)
_LEAST_DEGREES = 0.8
_LEAST_DEGREES_AROUND_A_POINT = 6.0
_TOWNS_WITHIN_DEGREES = 4.0
_GRID_STEPS = (0.5, 1, 2, 5, 10, 30, 60)
_SEA, _LAND, _BORDER, _INK = "#dfeaf2", "#f4f1ea", "#9aa3ad", "#1d2630"


class Mark(NamedTuple):
    """An area to draw, with its hazard and level."""

    outline: BaseGeometry | None  # None is counted in a note
    is_approximate: bool
    hazard: str
    level: Level


def draw(bulletin: Bulletin, places: AreaShapes) -> bytes:
    """Return the SVG map of one bulletin as it was issued."""
    entries = () if bulletin.action is BulletinAction.CANCEL else Situation([bulletin]).entries
    marks = [Mark(*places.find(e.lineage), e.notice.hazard, e.notice.level) for e in entries]
    return draw_marks(marks, bulletin.position, places.boundaries, bulletin.status)


def draw_marks(
    areas: Sequence[Mark], centre: shapely.Point | None, boundaries: Boundaries, status: Status
) -> bytes:
    """Return an SVG map of areas and an epicentre, with a legend."""
    warned = [area for area in areas if area.level is not Level.NONE]
    marks = [area for area in warned if area.outline is not None]
    # A whole prefecture that stands in for one town must not hide what is known exactly.
    marks.sort(key=lambda m: (not shapely.area(m.outline), not m.is_approximate, m.level.rank))
    unplaced = len(warned) - len(marks)
    position = [] if centre is None else [centre]
    shapes = [*(mark.outline for mark in marks), *position]
    west, south, east, north = shapely.total_bounds(shapes) if shapes else _JAPAN
    least = _LEAST_DEGREES if marks else _LEAST_DEGREES_AROUND_A_POINT
    canvas = _Canvas((west, south, east, north), least)
    canvas.grid()
    for region in boundaries.prefectures:
        canvas.shape(region.outline, fill=_LAND, stroke=_BORDER, stroke_width=0.7)
    if canvas.degrees_high < _TOWNS_WITHIN_DEGREES:
        for region in boundaries.municipalities:
            canvas.shape(region.outline, fill="none", stroke=_BORDER, stroke_width=0.25)
    for mark in marks:
        _draw_mark(canvas, mark)
    for point in position:
        canvas.cross(point)
    notes = [
        *([_("Pale or dashed: the place is approximate")] * any(m.is_approximate for m in marks)),
        *([_("{count} area(s) cannot be drawn").format(count=unplaced)] * bool(unplaced)),
        *([_("This bulletin has nothing to draw")] * (not shapes)),
    ]
    gravest_first = sorted(marks, key=lambda mark: -mark.level.rank)
    canvas.legend(list(dict.fromkeys(look_of(m.hazard, m.level) for m in gravest_first)), notes)
    credit = _("Outlines: Japan Meteorological Agency")
    canvas.text(credit, WIDTH - 6, HEIGHT - 6, font_size=10, text_anchor="end")
    if status is not Status.ACTUAL:
        canvas.watermark("訓練 DRILL" if status is Status.DRILL else "試験 TEST")
    return etree.tostring(canvas.root, encoding="utf-8")


def _draw_mark(canvas: "_Canvas", mark: Mark) -> None:
    assert mark.outline is not None
    colour, is_rough = look_of(mark.hazard, mark.level).colour, mark.is_approximate
    if mark.outline.area:
        canvas.shape(mark.outline, fill=_LAND)  # or pale colours would mix into a third
        canvas.shape(
            mark.outline,
            fill=colour,
            fill_opacity=0.55 if is_rough else 1,
            stroke=_INK,
            stroke_width=0.6 if is_rough else 0.2,
            stroke_dasharray="3 2" if is_rough else "none",
        )
    else:
        canvas.shape(mark.outline, fill="none", stroke=colour, stroke_width=5)
        if is_rough:
            canvas.shape(mark.outline, fill="none", stroke=_INK, stroke_dasharray="2 3")


class _Canvas:
    """An SVG drawing in an equirectangular projection, true to scale at its middle."""

    def __init__(self, bounds: Bounds, least_degrees: float) -> None:
        west, south, east, north = bounds
        self._middle = lon, lat = (west + east) / 2, (south + north) / 2
        squeeze = max(math.cos(math.radians(lat)), 0.1)
        wanted = max(north - south, (east - west) * squeeze * HEIGHT / WIDTH, least_degrees)
        self.degrees_high = wanted * 1.15
        self._scale = (HEIGHT / self.degrees_high * squeeze, -HEIGHT / self.degrees_high)
        across, up = WIDTH / self._scale[0] / 2, self.degrees_high / 2
        self._view = shapely.box(lon - across, lat - up, lon + across, lat + up)
        self.root = etree.Element(f"{{{_SVG}}}svg", nsmap={None: _SVG})
        self.root.attrib.update(
            {
                "viewBox": f"0 0 {WIDTH} {HEIGHT}",
                "font-family": "sans-serif",
                "stroke-linejoin": "round",
                "fill-rule": "evenodd",
            }
        )
        self._add("rect", width=WIDTH, height=HEIGHT, fill=_SEA)

    def shape(self, outline: BaseGeometry, **style: object) -> None:
        if not self._view.intersects(outline.envelope):
            return
        flat = shapely.simplify(self._flat(outline), 0.4)
        lines = shapely.get_parts(flat.boundary if flat.geom_type.endswith("Polygon") else flat)
        path = "".join(
            "M" + "L".join(f"{x:.1f},{y:.1f}" for x, y in shapely.get_coordinates(line).tolist())
            for line in lines
        )
        self._add("path", d=path, **style)

    def grid(self) -> None:
        """Draw the graticule, since abroad there is no land to go by."""
        west, south, east, north = self._view.bounds
        step = next((s for s in _GRID_STEPS if self.degrees_high / s < 6), _GRID_STEPS[-1])
        for count in range(math.ceil(west / step), math.floor(east / step) + 1):
            x, _y = self._pixel(count * step, south)
            self._add("path", d=f"M{x:.0f},0V{HEIGHT}", stroke="#fff")
            self.text(f"{abs(count * step):g}°{'EW'[count < 0]}", x + 3, 11, font_size=10)
        for count in range(math.ceil(south / step), math.floor(north / step) + 1):
            _x, y = self._pixel(west, count * step)
            self._add("path", d=f"M0,{y:.0f}H{WIDTH}", stroke="#fff")
            label = f"{abs(count * step):g}°{'NS'[count < 0]}"
            self.text(label, WIDTH - 3, y - 3, font_size=10, text_anchor="end")

    def cross(self, point: shapely.Point) -> None:
        x, y = self._pixel(point.x, point.y)
        path = f"M{x - 8:.1f},{y - 8:.1f}l16,16m0,-16l-16,16"
        self._add("path", d=path, stroke="#fff", stroke_width=7, stroke_linecap="round")
        self._add("path", d=path, stroke=_INK, stroke_width=3, stroke_linecap="round")

    def legend(self, looks: Sequence[LevelStyle], notes: Sequence[str]) -> None:
        if looks:
            height = 18 * len(looks) + 8
            self._add("rect", x=6, y=18, width=215, height=height, fill="#fff", fill_opacity=0.85)
        for row, look in enumerate(looks):
            y = 24 + 18 * row
            self._add("rect", x=12, y=y, width=14, height=14, fill=look.colour, stroke=_BORDER)
            self.text(_(look.label), 32, y + 11, font_size=12)
        for row, note in enumerate(reversed(notes)):
            self.text(note, 8, HEIGHT - 8 - 16 * row, font_size=12)

    def watermark(self, words: str) -> None:
        x, y = WIDTH / 2, HEIGHT / 2
        turn = f"rotate(-25 {x} {y})"
        self.text(words, x, y, font_size=96, text_anchor="middle", opacity=0.4, transform=turn)

    def text(self, words: str, x: float, y: float, **style: object) -> None:
        self._add("text", x=round(x), y=round(y), fill=_INK, **style).text = words

    def _flat(self, outline: BaseGeometry) -> BaseGeometry:
        centre = (WIDTH / 2, HEIGHT / 2)
        return shapely.transform(outline, lambda xy: (xy - self._middle) * self._scale + centre)

    def _pixel(self, lon: float, lat: float) -> tuple[float, float]:
        x, y = shapely.get_coordinates(self._flat(shapely.Point(lon, lat)))[0]
        return float(x), float(y)

    def _add(self, name: str, **attributes: object) -> Element:
        spelt = {key.replace("_", "-"): str(value) for key, value in attributes.items()}
        return etree.SubElement(self.root, f"{{{_SVG}}}{name}", spelt)
