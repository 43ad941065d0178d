"""Finds what is under the pointer."""

from collections.abc import Collection

import numpy as np
import shapely

from console.layers.subject import Subject
from console.ui.map.painting import marker_positions
from console.ui.map.scene import Frame
from console.ui.map.shapes import shapes_of
from console.ui.map.viewport import Viewport

_MARKER_PIXELS, _LINE_PIXELS = 14, 7


def subjects_at(
    frame: Frame, viewport: Viewport, x: float, y: float, kinds: Collection[str] = ()
) -> list[Subject]:
    """A marker's members, or else the nearest line, or else the smallest area."""
    gaps = np.hypot(*(marker_positions(frame, viewport) - (x, y)).T)
    for index in np.argsort(gaps)[: int((gaps <= _MARKER_PIXELS).sum())]:
        members = frame.markers[index].members
        if not kinds or members[0].kind in kinds:
            return list(members)
    point, reach = shapely.Point(viewport.to_plane(x, y)), _LINE_PIXELS / viewport.scale
    found = [
        ((shapes.plane[index].area, shapes.plane[index].distance(point)), shapes.subjects[index])
        for view in frame.scene.views
        if not kinds or view.layer.kind in kinds
        for shapes in [shapes_of(view)]
        for index in shapes.tree.query(point, predicate="dwithin", distance=reach)
        if shapes.dimensions[index]
    ]
    return [min(found, key=lambda each: each[0])[1]] if found else []
