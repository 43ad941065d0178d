"""Chooses the names that fit on the map without touching each other or a marker."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter

from console.geo import gazetteer, mercator
from console.i18n import language
from console.ui.kit import theme
from console.ui.kit.symbols import blank_image
from console.ui.map.scene import Labels, Marker, Scene
from console.ui.map.shapes import LayerShapes, anchors, land_of, objects
from console.ui.map.viewport import Viewport

_CELL = 4  # pixels
_EDGE = 400  # a label may start this far outside the view
_MARKER_RADIUS = 11
_LONGEST = 22
_HALO = ((-1, -1), (0, -1.5), (1, -1), (1.5, 0), (1, 1), (0, 1.5), (-1, 1), (-1.5, 0))
_MOST_TRIED = 500
_NAMED_FROM_ZOOM = 11.5


class _Candidate(NamedTuple):
    x: float
    y: float
    text: str
    size: int
    colour: str
    beside: tuple[int, int] | None = None  # a marker's nudge, if it labels one
    room: int = 2  # pixels kept free around it


class _Occupancy:
    """A grid of the cells that labels have taken. Each row is the bits of one number."""

    def __init__(self, viewport: Viewport) -> None:
        self._rows = [0] * ((viewport.height + 2 * _EDGE) // _CELL)

    def is_free(self, left: float, top: float, width: float, height: float) -> bool:
        rows, bits = self._cells(left, top, width, height)
        return not any(map(bits.__and__, self._rows[rows]))

    def take(self, left: float, top: float, width: float, height: float) -> None:
        rows, bits = self._cells(left, top, width, height)
        self._rows[rows] = map(bits.__or__, self._rows[rows])

    @staticmethod
    def _cells(left: float, top: float, width: float, height: float) -> tuple[slice, int]:
        left, top = max(left + _EDGE, 0) / _CELL, (top + _EDGE) / _CELL
        bits = (2 << int(left + width / _CELL)) - (1 << int(left))
        return slice(int(top), int(top + height / _CELL) + 1), bits


def labels_of(
    scene: Scene, layers: Sequence[LayerShapes], markers: Sequence[Marker], earlier: Labels | None
) -> Labels:
    """Place the scene's labels, or reuse `earlier` if no marker or name has moved."""
    names = list(_subjects(scene, markers))
    roads = [shapes for shapes in layers if shapes.view.layer.kind == "road"]
    setting = replace(scene, views=(), strokes=(), event=None, tiles=None, paths=())
    content = (
        setting,
        {marker[:3] for marker in markers},
        names,
        [shapes.linework for shapes in roads],
    )
    if earlier and earlier.content == content:
        return earlier
    return Labels(*_placed(scene, [*names, *_places(scene, roads)], markers), content)


def _placed(
    scene: Scene, candidates: Sequence[_Candidate], markers: Sequence[Marker]
) -> tuple[list[QImage], mercator.Points]:
    """Return the images and places of the candidates that fit, tried in the order given."""
    viewport, occupancy, side = scene.viewport, _Occupancy(scene.viewport), 2 * _MARKER_RADIUS - 2
    for marker, (x, y) in zip(markers, _pixels(viewport, markers), strict=True):
        right, down = marker.nudge
        occupancy.take(x + right - _MARKER_RADIUS, y + down - _MARKER_RADIUS, side, side)
    images, places = [], []
    for candidate, (x, y) in zip(candidates, _pixels(viewport, candidates), strict=True):
        if not (0 <= x < viewport.width and 0 <= y < viewport.height):
            continue
        text = (
            candidate.text
            if len(candidate.text) <= _LONGEST
            else candidate.text[: _LONGEST - 1] + "…"
        )
        width, height, room = _width(text, candidate.size), candidate.size + 2, candidate.room
        for dx, dy in _positions(candidate, width, height):
            if occupancy.is_free(x + dx, y + dy, width, height):
                occupancy.take(x + dx - room, y + dy - room, width + 2 * room, height + 2 * room)
                images.append(
                    text_image(
                        text, candidate.size, candidate.colour, scene.theme.land, scene.ratio
                    )
                )
                places.append((candidate.x, candidate.y, dx - 3, dy - 3))
                break
    return images, np.array(places).reshape(-1, 4)


def _pixels(viewport: Viewport, things: Sequence[Marker | _Candidate]) -> list[list[float]]:
    return list(
        viewport.to_screen(np.array([thing[:2] for thing in things]).reshape(-1, 2)).tolist()
    )


def _positions(candidate: _Candidate, width: float, height: float) -> list[tuple[float, float]]:
    if candidate.beside is None:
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
    return [(dx + candidate.beside[0], dy + candidate.beside[1]) for dx, dy in around]


def _subjects(scene: Scene, markers: Sequence[Marker]) -> Iterator[_Candidate]:
    zoom, colours = scene.viewport.zoom, scene.theme
    for marker in (marker for marker in markers if len(marker.positions) == 1):
        first = marker.worst
        is_urgent = zoom > 9 and first.state.key in ("needs-support", "patients-waiting")
        if is_urgent or zoom >= _NAMED_FROM_ZOOM:
            yield _Candidate(
                marker.x,
                marker.y,
                first.name,
                12,
                colours.danger if is_urgent else colours.text,
                marker.nudge,
            )


def _places(scene: Scene, roads: Sequence[LayerShapes]) -> Iterator[_Candidate]:
    zoom, colours = scene.viewport.zoom, scene.theme
    prefectures, municipalities = land_of(scene.boundaries)
    for land, is_shown, size, room in (
        (prefectures, zoom < 9, 12 if zoom < 7 else 16, 4),
        (municipalities, zoom >= 7.3, 12 if zoom < 10.5 else 15, 16 if zoom < 9 else 4),
    ):
        for index in land.within(scene.viewport.bounds)[: _MOST_TRIED * is_shown].tolist():
            x, y = land.centre(index)
            yield _Candidate(x, y, land.regions[index].label, size, colours.place, room=room)
    if zoom >= 12:
        for shapes in roads:
            yield from _roads(scene, shapes)
        yield from _towns(scene)


def _roads(scene: Scene, shapes: LayerShapes) -> Iterator[_Candidate]:
    inside = shapes.within(scene.viewport.grown(-scene.viewport.height // 5).bounds)
    main = (shapes.view.subjects[index] for index in inside[shapes.severities[inside] > 0].tolist())
    named = {road.name: road.geometry for road in main if "roadName" in road.values}
    names = list(named)[:_MOST_TRIED]
    for name, (x, y) in zip(names, anchors(objects(map(named.get, names))).tolist(), strict=True):
        yield _Candidate(x, y, name, 11, scene.theme.accent, room=8)


def _towns(scene: Scene) -> Iterator[_Candidate]:
    towns, plane = gazetteer.towns(), _town_positions()
    west, south, east, north = scene.viewport.bounds
    inside = np.flatnonzero(((plane > (west, south)) & (plane < (east, north))).all(axis=1))
    for index in inside[:: len(inside) // (2 * _MOST_TRIED) + 1]:
        english = towns.english[index] if language() == "en" else ""
        name = english.title() if english[:1].isalpha() else towns.names[index]
        yield _Candidate(plane[index, 0], plane[index, 1], name, 11, scene.theme.muted, room=22)


@functools.cache
def _town_positions() -> mercator.Points:
    return mercator.project(gazetteer.towns().lon_lat)


@functools.lru_cache(maxsize=8192)
def _width(text: str, size: int) -> float:
    return QFontMetricsF(theme.font(size)).horizontalAdvance(text)


@functools.lru_cache(maxsize=2048)
def text_image(text: str, size: int, colour: str, halo: str, ratio: float) -> QImage:
    """Return an image of text with a halo around it."""
    image = blank_image(_width(text, size) + 6, size + 9, ratio)
    with QPainter(image) as painter:
        painter.setFont(theme.font(size))
        # Copies all round make the halo. Stroking the glyphs' outlines takes ten times as long.
        painter.setPen(QColor(halo))
        for right, down in _HALO:
            painter.drawText(QPointF(3 + right, size + 2 + down), text)
        painter.setPen(QColor(colour))
        painter.drawText(3, size + 2, text)
    return image
