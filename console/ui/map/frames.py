"""Makes a frame, off the UI thread. What has not changed since the last one is used again."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QImage, QPainter

from console.geo import mercator
from console.ui.kit.symbols import blank_image
from console.ui.map.backdrop import backdrop_of
from console.ui.map.labels import labels_of
from console.ui.map.markers import place_markers
from console.ui.map.pens import pen, stroke
from console.ui.map.scene import Frame, Scene
from console.ui.map.shapes import objects, shapes_of


def make_frame(scene: Scene, earlier: Frame | None = None) -> Frame:
    """Draw a scene, reusing the parts of `earlier` that have not changed."""
    known = {shapes.view.layer.kind: shapes for shapes in earlier.shapes} if earlier else {}
    shapes = tuple(
        shapes_of(view, known.get(view.layer.kind)) for view in scene.views if view.subjects
    )
    markers = place_markers(scene, shapes)
    labels = labels_of(scene, shapes, markers, earlier.labels if earlier else None)
    markers.reverse()
    return Frame(
        scene,
        shapes,
        backdrop_of(scene, shapes, earlier.backdrop if earlier else None),
        _paths(scene, earlier),
        tuple(markers),
        labels,
        np.array([(marker.x, marker.y, *marker.nudge) for marker in markers]).reshape(-1, 4),
    )


def _paths(scene: Scene, earlier: Frame | None) -> QImage | None:
    if not scene.paths:
        return None
    if earlier and replace(earlier.scene, views=scene.views) == scene:
        return earlier.paths
    viewport = scene.viewport
    sheet = blank_image(viewport.width, viewport.height, scene.ratio)
    with QPainter(sheet) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for path in scene.paths:
            line = mercator.projected(objects([path.line]))
            if not path.dashed:
                stroke(painter, viewport, line, pen(scene.theme.panel, path.width + 2.5))
            stroke(painter, viewport, line, pen(path.colour, path.width, dashed=path.dashed))
    return sheet
