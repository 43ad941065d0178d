"""Regulations that leave a route open to an ambulance now, but that its driver must know of."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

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
_MOST_NAMED = 3


def route_notes(picture: Picture, route: Route) -> Iterator[str]:
    """Yield warnings of closures about to begin on a route, and of emergency-only stretches."""
    if note := closing_note(coming_closures(picture), route):
        yield note
    if limited := [
        one.name
        for one in picture.subjects("road-regulation")
        if one.state is EMERGENCY_ONLY and _is_beside(one, route)
    ]:
        text = _("Emergency vehicles only, on or beside this route: {names}")
        yield text.format(names=_listed(limited))


def coming_closures(picture: Picture) -> list[Subject]:
    """Return the closures that begin within a day, the soonest first."""
    soon = picture.moment.time + _AHEAD
    coming = (
        one
        for one in picture.subjects("road-regulation")
        if one.state is PLANNED
        and one.values.get("regulationClassification") != "片側通行止め"
        and not is_ahead(one.reports[0], "start", soon)
    )
    return sorted(coming, key=lambda one: one.values.get("start/determinate", soon))


def closing_note(coming: Sequence[Subject], route: Route) -> str | None:
    """Return a warning that names those of the coming closures that lie on a route, if any do."""
    names = [f"{one.name} ({_start_text(one)})" for one in coming if _is_beside(one, route)]
    text = _("Due to close, on or beside this route: {names}")
    return text.format(names=_listed(names)) if names else None


def _is_beside(regulation: Subject, route: Route) -> bool:
    place = None if regulation.is_approximate else regulation.geometry
    return place is not None and metres_between(place, route.geometry) <= TOLERANCE_METRES


def _start_text(regulation: Subject) -> str:
    start = regulation.values.get("start/determinate")
    return times.clock_text(start) if start else vague_text(regulation.values, "start")


def _listed(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    listed, others = _(", ").join(names[:_MOST_NAMED]), len(names[_MOST_NAMED:])
    return _("{names} and {count} more").format(names=listed, count=others) if others else listed
