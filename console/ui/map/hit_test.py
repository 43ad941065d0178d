"""Finds what is under the pointer."""

from collections.abc import Collection

import numpy as np
import shapely

from console.layers.subject import Subject
from console.ui.map.painting import on_screen
from console.ui.map.scene import Frame
from console.ui.map.viewport import Viewport

_MARKER_PIXELS, _LINE_PIXELS = 14, 7
_DEAD_ON_PIXELS, _BOLDNESS = 0.01, 2.5  # only a click that was moved onto a route is dead on
_MOST_MEASURED = 2_000  # from far enough away, a whole road network is under the pointer


def subjects_at(
    frame: Frame, viewport: Viewport, x: float, y: float, kinds: Collection[str] = ()
) -> list[Subject]:
    """Return the members of the marker at a pixel, else the nearest line or smallest area."""
    gaps = np.hypot(*(on_screen(frame.marker_places, viewport) - (x, y)).T)
    for index in np.argsort(gaps)[: int((gaps <= _MARKER_PIXELS).sum())]:
        members = frame.markers[index].members
        if not kinds or members[0].kind in kinds:
            return sorted(
                members,
                key=lambda member: (
                    -member.state.severity,
                    not member.is_old,
                    member.name,
                    member.id,
                ),
            )
    point, reach = shapely.Point(viewport.to_plane(x, y)), _LINE_PIXELS / viewport.scale
    found = []
    for shapes in frame.shapes:
        if not kinds or shapes.view.layer.kind in kinds:
            near = shapes.within(point.buffer(reach).bounds)
            near = near[shapes.rows["dimensions"][near] > 0][:_MOST_MEASURED]
            plane = shapes.plane(near)
            measures = zip(near, shapely.area(plane), shapely.distance(plane, point), strict=True)
            for index, area, gap in measures:
                if gap <= reach:  # between two lines, a click that is on neither means the bolder
                    subject = shapes.view.subjects[index]
                    pixels = gap * viewport.scale
                    boldness = _BOLDNESS * subject.state.width * (pixels > _DEAD_ON_PIXELS)
                    found.append(((area, pixels > _DEAD_ON_PIXELS, pixels - boldness), subject))
    return [min(found, key=lambda hit: hit[0])[1]] if found else []
