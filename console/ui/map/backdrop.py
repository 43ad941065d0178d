"""Draws land, areas and lines into one image. It runs off the UI thread."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QRegion
from shapely.geometry.base import BaseGeometry

from console.geo import mercator
from console.layers.subject import Patch, State
from console.ui.kit import symbols
from console.ui.map.pens import fill, pen, stroke, stroke_vertices
from console.ui.map.scene import Backdrop, Scene
from console.ui.map.shapes import Indexes, LayerShapes, land_of, meeting, objects
from console.ui.map.streets.drawing import StreetDrawing
from console.ui.map.tiling import draw_tiles

_MOST_LINES = 25_000  # beyond this, the lesser roads wait for a closer zoom
_OUTLINES_ARE_TRUE_TO_ZOOM = 10.5  # closer in, they would contradict a base map's own coast


def backdrop_of(scene: Scene, layers: Sequence[LayerShapes], earlier: Backdrop | None) -> Backdrop:
    """Draw the scene's land, areas and lines, or reuse `earlier` if none has changed."""
    content = (
        replace(scene, views=(), paths=()),
        scene.shaded,
        [shapes.linework for shapes in layers if shapes.linework],
    )
    if earlier and earlier.content == content:
        return earlier
    image = symbols.blank_image(scene.viewport.width, scene.viewport.height, scene.ratio)
    image.fill(QColor(scene.theme.sea))
    with QPainter(image) as painter:
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )
        note = _draw_ground(painter, scene)
        _draw_reports(painter, scene, layers[::-1])
    image.reinterpretAsFormat(QImage.Format.Format_RGB32)  # opaque: copied, and not blended
    return Backdrop(image, content, note)


def _draw_ground(painter: QPainter, scene: Scene) -> str:
    viewport, colours = scene.viewport, scene.theme
    prefectures, municipalities = land_of(scene.boundaries)
    streets, view = StreetDrawing(scene), QRegion(0, 0, viewport.width, viewport.height)
    coasts = functools.cache(lambda: prefectures.outlines(viewport.bounds))

    def draw_outlines() -> None:
        if viewport.zoom > 6.5:
            stroke(
                painter, viewport, municipalities.outlines(viewport.bounds), pen(colours.border, 1)
            )
        stroke(painter, viewport, coasts(), pen(colours.coast, 1 if viewport.zoom < 8 else 1.3))

    if not (view - streets.known).isEmpty():
        fill(painter, viewport, coasts(), QColor(colours.land))
    is_under_tiles = scene.tiles and viewport.zoom > _OUTLINES_ARE_TRUE_TO_ZOOM
    if is_under_tiles:
        draw_outlines()
    note = draw_tiles(painter, scene, scene.tiles.source) if scene.tiles else streets.note
    streets.draw_land(painter)
    _shade(painter, scene, scene.patches)
    streets.draw_features(painter)
    uncovered = view - streets.covered if viewport.zoom > _OUTLINES_ARE_TRUE_TO_ZOOM else view
    if not is_under_tiles and not uncovered.isEmpty():
        painter.setClipRegion(uncovered)
        draw_outlines()
        painter.setClipping(False)
    return note


def _draw_reports(painter: QPainter, scene: Scene, layers: Sequence[LayerShapes]) -> None:
    """Draw the areas and lines of `layers`, which are ordered lowest first."""
    viewport, patches = scene.viewport, scene.patches
    if viewport.zoom > 8:  # the tints of the strongest shaking are alike; the colours are not
        painter.setOpacity(2 * symbols.PATCH_OPACITY)
        for state, outlines in _by_severity([patch for patch in patches if not patch.approximate]):
            stroke(painter, viewport, outlines, pen(state.colour, 1))
        painter.setOpacity(1)
    layers = [shapes for shapes in layers if shapes.linework]
    for shapes in layers:
        _draw_areas(painter, scene, shapes)
    for shapes in layers:
        if shapes.view.layer.kind == "road":
            _draw_lines(painter, scene, shapes)
    for overlay in scene.strokes:
        lines = overlay.lines[meeting(shapely.bounds(overlay.lines), viewport.bounds)]
        stroke(painter, viewport, lines, pen(overlay.state.colour, overlay.state.width))
    for shapes in layers:
        if shapes.view.layer.kind != "road":
            _draw_lines(painter, scene, shapes)
    for state, lines in _by_severity(
        [patch for patch in patches if shapely.get_dimensions(patch.outline) == 1]
    ):
        stroke(painter, viewport, lines, pen(scene.theme.panel, state.width + 2.5))
        stroke(painter, viewport, lines, pen(state.colour, state.width))


def _by_severity(patches: Sequence[Patch]) -> list[tuple[State, mercator.Points]]:
    outlines: dict[State, dict[int, BaseGeometry | None]] = defaultdict(dict)
    for patch in patches:
        outlines[patch.state][id(patch.outline)] = patch.outline
    return [
        (state, mercator.projected(objects(outlines[state].values())))
        for state in sorted(outlines, key=lambda state: state.severity)
    ]


def _shade(painter: QPainter, scene: Scene, patches: Sequence[Patch]) -> None:
    """Tint the patches on a sheet of their own, so that the worst wins and no colours mix."""
    if not patches:
        return
    sheet = symbols.blank_image(scene.viewport.width, scene.viewport.height, scene.ratio)
    with QPainter(sheet) as shading:
        for state, outlines in _by_severity([patch for patch in patches if not patch.approximate]):
            fill(shading, scene.viewport, outlines, QColor(state.colour))
    painter.setOpacity(symbols.PATCH_OPACITY)
    painter.drawImage(0, 0, sheet)
    painter.setOpacity(2 * symbols.PATCH_OPACITY)
    for state, outlines in _by_severity([patch for patch in patches if patch.approximate]):
        fill(
            painter,
            scene.viewport,
            outlines,
            QBrush(QColor(state.colour), Qt.BrushStyle.FDiagPattern),
        )
    painter.setOpacity(1)


def _groups(
    scene: Scene, shapes: LayerShapes, dimensions: int
) -> Iterator[tuple[State, bool, Indexes]]:
    """Yield the lines or areas in view, grouped by state and age, with the worst last."""
    inside = shapes.within(scene.viewport.bounds)
    inside = inside[shapes.rows["dimensions"][inside] == dimensions]
    numbers, ages = shapes.rows["state"][inside], shapes.rows["is_old"][inside]
    for number, state in sorted(
        enumerate(shapes.states), key=lambda pair: (pair[1].severity, pair[1].key)
    ):
        for is_old in (True, False):
            if len(chosen := inside[(numbers == number) & (ages == is_old)]):
                yield state, is_old, chosen


def _draw_areas(painter: QPainter, scene: Scene, shapes: LayerShapes) -> None:
    viewport = scene.viewport
    for state, is_old, chosen in _groups(scene, shapes, 2):
        areas = shapes.plane(chosen)
        if state.dashed:
            stroke(painter, viewport, areas, pen(state.colour, state.width or 2, dashed=True))
            continue
        tint = QColor(state.colour)
        tint.setAlphaF(0.22 if is_old else 0.35)
        fill(painter, viewport, areas, tint)
        stroke(painter, viewport, areas, pen(state.colour, 1, dashed=is_old and viewport.zoom > 11))


def _draw_lines(painter: QPainter, scene: Scene, shapes: LayerShapes) -> None:
    viewport, groups = scene.viewport, list(_groups(scene, shapes, 1))
    if shapes.view.layer.kind != "road":
        for state, is_old, chosen in groups:
            width = state.width if state.shape == "line" and state.width else 4
            # An old track has no marker to be hollow, so the line itself is faint.
            colour = QColor(state.colour).lighter(150 if is_old and state.shape == "line" else 100)
            stroke(painter, viewport, shapes.plane(chosen), pen(colour, width, dashed=state.dashed))
        return
    while len(groups) > 1 and sum(len(chosen) for *_style, chosen in groups) > _MOST_LINES:
        del groups[0]
    thickening = min(max(1 + (viewport.zoom - 10) * 0.22, 0.55), 2.6)
    for state, _is_old, chosen in groups:
        style = pen(symbols.road_colour(state, scene.theme), state.width * thickening)
        stroke_vertices(painter, viewport, *shapes.lines(chosen), style)
