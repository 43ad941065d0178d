"""Draws land, areas and lines into one image. It runs off the UI thread."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter
from shapely.geometry.base import BaseGeometry

from console.geo import mercator
from console.layers.subject import Patch, State
from console.ui import symbols
from console.ui.map.pens import fill, pen, stroke
from console.ui.map.scene import Scene
from console.ui.map.shapes import LayerShapes, land_of, shapes_of

_MOST_LINES = 25_000  # beyond this, the lesser roads wait for a closer zoom


def draw_backdrop(scene: Scene) -> QImage:
    viewport, colours = scene.viewport, scene.theme
    image = symbols.blank_image(viewport.width, viewport.height, scene.ratio)
    image.fill(QColor(colours.sea))
    prefectures, municipalities = (
        each.plane[each.within(viewport.bounds)] for each in land_of(scene.boundaries)
    )
    patches = scene.patches
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        fill(painter, viewport, prefectures, QColor(colours.land))
        _shade(painter, scene, patches)
        if viewport.zoom > 6.5:
            stroke(painter, viewport, municipalities, pen(colours.border, 1))
        stroke(painter, viewport, prefectures, pen(colours.coast, 1 if viewport.zoom < 8 else 1.3))
        if viewport.zoom > 8:  # the tints of the strongest shaking are alike; the colours are not
            for state, outlines in _by_severity([each for each in patches if not each.approximate]):
                stroke(painter, viewport, outlines, pen(state.colour, 1))
        layers = [shapes_of(view) for view in reversed(scene.views)]
        for shapes in layers:
            _draw_areas(painter, scene, shapes)
        for shapes in layers[:1]:
            _draw_lines(painter, scene, shapes)
        for each in scene.strokes:
            inside = shapely.intersects(shapely.envelope(each.lines), shapely.box(*viewport.bounds))
            stroke(painter, viewport, each.lines[inside], pen(each.state.colour, each.state.width))
        for shapes in layers[1:]:
            _draw_lines(painter, scene, shapes)
        for state, lines in _by_severity(
            [p for p in patches if shapely.get_dimensions(p.outline) == 1]
        ):
            stroke(painter, viewport, lines, pen(colours.panel, state.width + 2.5))
            stroke(painter, viewport, lines, pen(state.colour, state.width))
    return image


def _by_severity(patches: Sequence[Patch]) -> list[tuple[State, mercator.Points]]:
    outlines: dict[State, dict[int, BaseGeometry | None]] = defaultdict(dict)
    for patch in patches:
        outlines[patch.state][id(patch.outline)] = patch.outline
    return [
        (state, mercator.projected(np.array(list(outlines[state].values()), dtype=object)))
        for state in sorted(outlines, key=lambda each: each.severity)
    ]


def _shade(painter: QPainter, scene: Scene, patches: Sequence[Patch]) -> None:
    """On a sheet of its own, so that the worst covers the rest and no two colours mix."""
    if not patches:
        return
    sheet = symbols.blank_image(scene.viewport.width, scene.viewport.height, scene.ratio)
    with QPainter(sheet) as shading:
        for state, outlines in _by_severity([each for each in patches if not each.approximate]):
            fill(shading, scene.viewport, outlines, QColor(state.colour))
    painter.setOpacity(symbols.PATCH_OPACITY)
    painter.drawImage(0, 0, sheet)
    painter.setOpacity(2 * symbols.PATCH_OPACITY)
    for state, outlines in _by_severity([each for each in patches if each.approximate]):
        fill(
            painter,
            scene.viewport,
            outlines,
            QBrush(QColor(state.colour), Qt.BrushStyle.FDiagPattern),
        )
    painter.setOpacity(1)


def _draw_areas(painter: QPainter, scene: Scene, shapes: LayerShapes) -> None:
    inside = shapes.within(scene.viewport.bounds)
    inside = inside[shapes.dimensions[inside] == 2]
    for number, state in enumerate(shapes.states):
        for is_old in (False, True):
            chosen = inside[
                (shapes.state_numbers[inside] == number) & (shapes.is_old[inside] == is_old)
            ]
            if len(chosen):
                tint = QColor(state.colour)
                tint.setAlphaF(0.22 if is_old else 0.35)
                fill(painter, scene.viewport, shapes.plane[chosen], tint)
                stroke(
                    painter,
                    scene.viewport,
                    shapes.plane[chosen],
                    pen(state.colour, 1, dashed=is_old and scene.viewport.zoom > 11),
                )


def _draw_lines(painter: QPainter, scene: Scene, shapes: LayerShapes) -> None:
    viewport = scene.viewport
    inside = shapes.within(viewport.bounds)
    inside = inside[shapes.dimensions[inside] == 1]
    thickening = min(max(1 + (viewport.zoom - 10) * 0.22, 0.55), 2.6)
    groups, total = [], 0
    for number, state in sorted(enumerate(shapes.states), key=lambda each: -each[1].severity):
        chosen = inside[shapes.state_numbers[inside] == number]
        is_road = state.shape == "line"
        if not (is_road and total and total + len(chosen) > _MOST_LINES):
            groups.append(
                (
                    chosen,
                    pen(symbols.road_colour(state, scene.theme), state.width * thickening)
                    if is_road
                    else pen(state.colour, 4),
                )
            )
        total += len(chosen)
    for chosen, style in reversed(groups):
        stroke(painter, viewport, shapes.plane[chosen], style)
