"""Regulations that leave a route open to an ambulance now, but that its driver must know of."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from shapely.geometry.base import BaseGeometry

from console import times
from console.geo.distance import metres_between
from console.i18n import _
from console.layers.kinds.road_regulation import EMERGENCY_ONLY, PLANNED
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.layers.vague_time import is_ahead, vague_text
from console.routing.obstructions import TOLERANCE_METRES
from console.routing.router import Route

_AHEAD = timedelta(hours=24)  # long enough for the way there and back
_DELAY = timedelta(hours=1)  # by which a vehicle may well be behind its plan
_MOST_NAMED = 3


def route_notes(picture: Picture, route: Route) -> Iterator[str]:
    """Yield warnings of closures about to begin on a route, and of emergency-only stretches."""
    if note := closing_note(picture, [route.geometry]):
        yield note
    if limited := [
        one.name
        for one in picture.subjects("road-regulation")
        if one.state is EMERGENCY_ONLY and _is_beside(one, route.geometry)
    ]:
        text = _("Emergency vehicles only, on or beside this route: {names}")
        yield text.format(names=_listed(limited))


def _coming_closures(picture: Picture, soon: datetime) -> list[Subject]:
    """Return the closures that begin by a time, the soonest first."""
    coming = (
        one
        for one in picture.subjects("road-regulation")
        if one.state is PLANNED
        and one.values.get("regulationClassification") != "片側通行止め"
        and not is_ahead(one.reports[0], "start", soon)
    )
    return sorted(coming, key=lambda one: one.values.get("start/determinate", soon))


def closing_note(
    picture: Picture, lines: Iterable[BaseGeometry], arrives: datetime | None = None
) -> str | None:
    """Return a warning that names the closures that may begin on some lines before a journey ends.

    With no time of arrival it looks a day ahead. `lines` is read only if a closure is coming.
    """
    coming = _coming_closures(
        picture, arrives + _DELAY if arrives else picture.moment.time + _AHEAD
    )
    ways = list(lines) if coming else []
    on_the_way = (one for one in coming if any(_is_beside(one, way) for way in ways))
    names = [f"{one.name} ({_start_text(one)})" for one in on_the_way]
    text = _("Due to close, on or beside this route: {names}")
    return text.format(names=_listed(names)) if names else None


def _is_beside(regulation: Subject, line: BaseGeometry) -> bool:
    place = None if regulation.is_approximate else regulation.geometry
    return place is not None and metres_between(place, line) <= TOLERANCE_METRES


def _start_text(regulation: Subject) -> str:
    start = regulation.values.get("start/determinate")
    return times.clock_text(start) if start else vague_text(regulation.values, "start")


def _listed(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    listed, others = _(", ").join(names[:_MOST_NAMED]), len(names[_MOST_NAMED:])
    return _("{names} and {count} more").format(names=listed, count=others) if others else listed
