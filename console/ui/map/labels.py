"""Chooses the names that fit on the map without touching each other or a marker."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPainterPath

from console.geo import gazetteer, mercator
from console.geo.boundaries import Region
from console.i18n import language
from console.ui import theme
from console.ui.map.pens import pen
from console.ui.map.scene import Label, Marker, Scene
from console.ui.map.shapes import land_of, shapes_of
from console.ui.symbols import blank_image

_CELL = 4  # pixels
_MARKER_RADIUS = 11
_LONGEST = 22
_MOST_TRIED = 500
_NAMED_FROM_ZOOM = 11.5


@dataclass(frozen=True)
class _Wish:
    x: float
    y: float
    text: str
    size: int
    colour: str
    beside: tuple[int, int] | None = None  # a marker's nudge, if it labels one
    room: int = 2  # pixels kept free around it


def place_labels(scene: Scene, markers: Sequence[Marker]) -> list[Label]:
    viewport = scene.viewport
    taken = np.zeros((viewport.height // _CELL + 1, viewport.width // _CELL + 1), dtype=bool)

    def cells(left: float, top: float, width: float, height: float) -> tuple[slice, slice]:
        edges = (
            max(int(each // _CELL), 0)
            for each in (top, top + height + _CELL, left, left + width + _CELL)
        )
        return slice(next(edges), next(edges)), slice(next(edges), next(edges))

    for marker in markers:
        x, y = viewport.to_screen(np.array([marker.x, marker.y])) + marker.nudge - _MARKER_RADIUS
        taken[cells(x, y, 2 * _MARKER_RADIUS - 2, 2 * _MARKER_RADIUS - 2)] = True
    labels = []
    for wish in _wishes(scene, markers):
        x, y = viewport.to_screen(np.array([wish.x, wish.y]))
        if not (0 <= x < viewport.width and 0 <= y < viewport.height):
            continue
        text = wish.text if len(wish.text) <= _LONGEST else wish.text[: _LONGEST - 1] + "…"
        width, height = _width(text, wish.size), wish.size + 2
        for dx, dy in _positions(wish, width, height):
            if not taken[cells(x + dx, y + dy, width, height)].any():
                room = wish.room
                taken[cells(x + dx - room, y + dy - room, width + 2 * room, height + 2 * room)] = (
                    True
                )
                image = text_image(text, wish.size, wish.colour, scene.theme.land, scene.ratio)
                labels.append(Label(wish.x, wish.y, (dx - 3, dy - 3), image))
                break
    return labels


def _positions(wish: _Wish, width: float, height: float) -> list[tuple[float, float]]:
    if wish.beside is None:
        return [
            (-width / 2 + dx, -height / 2 + dy)
            for dx, dy in ((0, 0), (0, -16), (0, 16), (-24, 0), (24, 0))
        ]
    gap = _MARKER_RADIUS + _CELL
    around = [
        (gap, -height / 2),
        (-gap - width, -height / 2),
        (-width / 2, gap),
        (-width / 2, -gap - height),
    ]
    return [(dx + wish.beside[0], dy + wish.beside[1]) for dx, dy in around]


def _wishes(scene: Scene, markers: Sequence[Marker]) -> Iterator[_Wish]:
    """In order of importance."""
    zoom, colours = scene.viewport.zoom, scene.theme
    for marker in markers:
        first = marker.members[0]
        is_urgent = zoom > 9 and first.state.key in ("needs-support", "patients-waiting")
        if len(marker.members) == 1 and (is_urgent or zoom >= _NAMED_FROM_ZOOM):
            yield _Wish(
                marker.x,
                marker.y,
                first.name,
                12,
                colours.danger if is_urgent else colours.text,
                marker.nudge,
            )
    prefectures, municipalities = (
        each.within(scene.viewport.bounds) for each in land_of(scene.boundaries)
    )
    if zoom < 9:
        for index in prefectures:
            yield _region(
                scene.boundaries.prefectures[index], 12 if zoom < 7 else 16, colours.place, room=4
            )
    if zoom >= 7.3:
        regions = sorted(
            (scene.boundaries.municipalities[i] for i in municipalities),
            key=lambda r: -r.prominence,
        )
        for region in regions[:_MOST_TRIED]:
            yield _region(
                region, 12 if zoom < 10.5 else 15, colours.place, room=16 if zoom < 9 else 4
            )
    if zoom >= 12:
        yield from _roads(scene)
        yield from _towns(scene)


def _region(region: Region, size: int, colour: str, room: int) -> _Wish:
    centre = mercator.projected(region.centre)
    return _Wish(centre.x, centre.y, region.label, size, colour, room=room)


def _roads(scene: Scene) -> Iterator[_Wish]:
    for view in scene.views:
        if view.layer.kind == "road":
            shapes = shapes_of(view)
            west, south, east, north = scene.viewport.bounds
            named = {
                shapes.subjects[index].name: shapes.anchors[index]
                for index in shapes.within(scene.viewport.bounds)
                if shapes.subjects[index].state.severity
                and "roadName" in shapes.subjects[index].values
                and west < shapes.anchors[index, 0] < east
                and south < shapes.anchors[index, 1] < north
            }
            for name, (x, y) in list(named.items())[:_MOST_TRIED]:
                yield _Wish(x, y, name, 11, scene.theme.accent, room=8)


def _towns(scene: Scene) -> Iterator[_Wish]:
    towns, plane = gazetteer.towns(), _town_positions()
    west, south, east, north = scene.viewport.bounds
    inside = np.flatnonzero(((plane > (west, south)) & (plane < (east, north))).all(axis=1))
    for index in inside[:: len(inside) // (2 * _MOST_TRIED) + 1]:
        english = towns.english[index] if language() == "en" else ""
        name = english.title() if english[:1].isalpha() else towns.names[index]
        yield _Wish(plane[index, 0], plane[index, 1], name, 11, scene.theme.muted, room=22)


@functools.cache
def _town_positions() -> mercator.Points:
    return mercator.project(gazetteer.towns().lon_lat)


@functools.lru_cache(maxsize=8192)
def _width(text: str, size: int) -> float:
    return QFontMetricsF(theme.font(size)).horizontalAdvance(text)


@functools.lru_cache(maxsize=2048)
def text_image(text: str, size: int, colour: str, halo: str, ratio: float) -> QImage:
    image = blank_image(_width(text, size) + 6, size + 9, ratio)
    outline = QPainterPath()
    outline.addText(3, size + 2, theme.font(size), text)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(outline, pen(halo, 3))
        painter.setFont(theme.font(size))
        painter.setPen(QColor(colour))
        painter.drawText(3, size + 2, text)
    return image
