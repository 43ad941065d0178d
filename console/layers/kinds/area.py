"""Shapes that staff imported: municipalities for the base map, and JMA's areas for bulletins."""

import functools

from shapely.geometry.base import BaseGeometry

from console.atlas.file import Atlas, AtlasError
from console.atlas.ground.boundaries import regions_in
from console.atlas.library import current_atlas
from console.geo.boundaries import Boundaries, Region, japan
from console.i18n import N_
from console.layers.fields import Field
from console.layers.layer import Layer
from console.layers.subject import GREY, State
from console.store import Report, Store


class AreaLayer(Layer):
    """Imported outlines of municipalities and forecast areas."""

    kind = "area"
    title = N_("Boundaries")
    states = (State("boundary", N_("Boundaries"), GREY, "patch"),)
    fields = (Field("prefecture", N_("Prefecture")),)
    listed = False


def boundaries_of(store: Store) -> Boundaries:
    """Return Japan's boundaries, with imported outlines or the atlas's for the bundled ones."""
    regions = [
        Region(code, report.values.get("name", ""), "", shape)
        for code, (report, shape) in _best_editions(store).items()
        if "/" not in code and shape.area
    ]
    return shared_boundaries().replaced_by(regions)


def shared_boundaries() -> Boundaries:
    """Return the bundled boundaries with the atlas's exact ones: one object until those change."""
    try:
        return _with_exact_outlines(current_atlas())
    except AtlasError:  # the window and the router say so, and the picture must still be drawn
        return japan()


@functools.lru_cache(maxsize=1)
def _with_exact_outlines(atlas: Atlas | None) -> Boundaries:
    return japan().replaced_by(regions_in(atlas) if atlas else [])


def shapes_of(store: Store) -> dict[str, BaseGeometry]:
    """Return the imported outlines other than municipalities, keyed by table/code."""
    return {code: shape for code, (_report, shape) in _best_editions(store).items() if "/" in code}


def _best_editions(store: Store) -> dict[str, tuple[Report, BaseGeometry]]:
    """Return each area's latest outline; among ties, the most detailed."""
    outlines = [(report, report.geometry) for report in store.latest("area") if report.geometry]
    outlines.sort(key=lambda outline: (len(outline[1].wkb), outline[0].id))
    return {report.subject: (report, shape) for report, shape in outlines}
