"""Chooses the names that fit on the map without touching each other or a marker."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from console.geo import gazetteer, mercator
from console.i18n import language
from console.tiles.source import TileError
from console.ui.map.lettering import CELL, LabelSheet, shortened, text_image, text_width
from console.ui.map.scene import Labels, Marker, Scene
from console.ui.map.shapes import LayerShapes, anchors, land_of, objects
from console.ui.map.streets.names import place_street_names
from console.ui.map.streets.squares import squares_of
from console.ui.map.viewport import Viewport

_MARKER_RADIUS = 11
_FEWEST_DISTRICTS = 3  # a street map that names fewer is helped out with the bundled towns
_MOST_TRIED = 500
_NAMED_FROM_ZOOM = 11.5
# The states that are named first, and from further out.
_URGENT = ("needs-support", "patients-waiting", "awaiting-rescue", "emergency-safety", "evacuate")


class _Candidate(NamedTuple):
    x: float
    y: float
    text: str
    size: int
    colour: str
    beside: tuple[int, int] | None = None  # a marker's nudge, if it labels one
    room: int = 2  # pixels kept free around it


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
    sheet, side = LabelSheet(scene.viewport), 2 * _MARKER_RADIUS - 2
    for marker, (x, y) in zip(markers, _pixels(scene.viewport, markers), strict=True):
        right, down = marker.nudge
        sheet.take((x + right - _MARKER_RADIUS, y + down - _MARKER_RADIUS, side, side))
    regions = list(_regions(scene))
    _place(sheet, scene, [*names, *regions])
    districts = _place_streets(sheet, scene, {region.text for region in regions})
    if scene.viewport.zoom >= 12:
        _place(sheet, scene, [name for shapes in roads for name in _roads(scene, shapes)])
    if scene.viewport.zoom >= (13.5 if scene.streets else 12) and districts < _FEWEST_DISTRICTS:
        _place(sheet, scene, list(_towns(scene)))
    return Labels(sheet.images, sheet.places, content)


def _place_streets(sheet: LabelSheet, scene: Scene, regions: set[str]) -> int:
    try:
        squares = squares_of(scene.streets, scene.viewport, scene.ratio) if scene.streets else []
    except TileError:  # the backdrop reports it
        return 0
    return place_street_names(sheet, scene, squares, regions)


def _place(sheet: LabelSheet, scene: Scene, candidates: Sequence[_Candidate]) -> None:
    """Add the candidates that fit to the sheet, trying them in the order given."""
    viewport = scene.viewport
    for candidate, (x, y) in zip(candidates, _pixels(viewport, candidates), strict=True):
        if not (0 <= x < viewport.width and 0 <= y < viewport.height):
            continue
        text, size = shortened(candidate.text), candidate.size
        width, height = text_width(text, size), size + 2
        for right, down in _positions(candidate, width, height):
            if sheet.claim([(x + right, y + down, width, height)], candidate.room):
                image = text_image(text, size, candidate.colour, scene.theme.land, scene.ratio)
                sheet.add_text(image, x, y, right, down)
                break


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
    gap = _MARKER_RADIUS + CELL
    around = [
        (gap, -height / 2),
        (-gap - width, -height / 2),
        (-width / 2, gap),
        (-width / 2, -gap - height),
    ]
    return [(dx + candidate.beside[0], dy + candidate.beside[1]) for dx, dy in around]


def _subjects(scene: Scene, markers: Sequence[Marker]) -> Iterator[_Candidate]:
    zoom, colours = scene.viewport.zoom, scene.theme
    alone = (marker for marker in markers if len(marker.positions) == 1)
    for marker in sorted(alone, key=lambda marker: marker.worst.state.key not in _URGENT):
        first = marker.worst
        is_urgent = zoom > 9 and first.state.key in _URGENT
        if is_urgent or zoom >= _NAMED_FROM_ZOOM:
            yield _Candidate(
                marker.x,
                marker.y,
                first.name,
                12,
                colours.danger if is_urgent else colours.text,
                marker.nudge,
            )


def _regions(scene: Scene) -> Iterator[_Candidate]:
    zoom, colours = scene.viewport.zoom, scene.theme
    prefectures, municipalities = land_of(scene.boundaries)
    for land, is_shown, size, room in (
        (prefectures, zoom < 9, 12 if zoom < 7 else 16, 4),
        (municipalities, zoom >= 7.3, 12 if zoom < 10.5 else 15, 16 if zoom < 9 else 4),
    ):
        for index in land.within(scene.viewport.bounds)[: _MOST_TRIED * is_shown].tolist():
            x, y = land.centre(index)
            yield _Candidate(x, y, land.regions[index].label, size, colours.place, room=room)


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
