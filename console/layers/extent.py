"""Where the disaster is."""

import shapely

from console.geo.distance import Bounds
from console.geo.home_area import frame_of, home_area, is_near
from console.layers.picture import Picture

_MOST = 20_000


def opening_extent(picture: Picture) -> Bounds | None:
    """Return what the map shows at first: the home area, unless the damage is all elsewhere."""
    home = home_area(picture.moment.boundaries)
    if home is None:
        return extent_of_events(picture)
    reported = [
        subject.geometry
        for view in picture.views.values()
        if view.layer.drawn and view.layer.stale_after and view.layer.kind != "bulletin"
        for subject in view.subjects
        if subject.observed and subject.geometry
    ]
    if reported and not any(is_near(home, geometry) for geometry in reported):
        return extent_of_events(picture)
    return frame_of(home)


def extent_of_events(picture: Picture) -> Bounds | None:
    """Return the bounds of the reported damage, or None if nothing has a position.

    A national register or a nationwide bulletin must not pull the view away from the damage.
    """
    views = [view for view in picture.views.values() if view.layer.drawn]
    local = [
        subject.geometry
        for view in views
        if view.layer.stale_after and view.layer.kind != "bulletin"
        for subject in view.subjects
        if subject.reports[0].type.kind != "hospital"  # not from the register alone
    ]
    patches = [
        p
        for view in views
        for subject in view.with_patches
        for p in subject.patches
        if p.outline and p.active
    ]
    worst = sorted({patch.state.severity for patch in patches})[-4:]
    shaken = [patch.outline for patch in patches if patch.state.severity in worst]
    # A sample of a whole road network spans it well enough.
    everything = [e.geometry for v in views for e in v.subjects[:: len(v.subjects) // _MOST + 1]]
    for geometries in (local, shaken, everything):
        if any(geometry is not None for geometry in geometries):
            west, south, east, north = shapely.total_bounds(geometries).tolist()
            margin = max((east - west) * 0.04, (north - south) * 0.04, 0.02)
            return west - margin, south - margin, east + margin, north + margin
    return None
