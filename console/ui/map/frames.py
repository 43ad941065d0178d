"""Makes a frame, off the UI thread. What has not changed since the last one is used again."""

import numpy as np

from console.ui.map.backdrop import backdrop_of
from console.ui.map.labels import place_labels
from console.ui.map.markers import place_markers
from console.ui.map.scene import Frame, Scene
from console.ui.map.shapes import shapes_of


def make_frame(scene: Scene, earlier: Frame | None = None) -> Frame:
    known = {each.view.layer.kind: each for each in earlier.shapes} if earlier else {}
    shapes = tuple(
        shapes_of(view, known.get(view.layer.kind)) for view in scene.views if view.subjects
    )
    markers = place_markers(scene, shapes)
    labels = place_labels(scene, shapes, markers)
    markers.reverse()
    return Frame(
        scene,
        shapes,
        backdrop_of(scene, shapes, earlier.backdrop if earlier else None),
        tuple(markers),
        tuple(labels),
        np.array([(each.x, each.y, *each.nudge) for each in markers]).reshape(-1, 4),
        np.array([(each.x, each.y, *each.offset) for each in labels]).reshape(-1, 4),
    )
