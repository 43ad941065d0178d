"""What the roads panel shows, worked out away from the window."""

import itertools
from dataclasses import dataclass

import shapely

from console.geo.gazetteer import GazetteerPlace
from console.geo.home_area import home_area, is_near
from console.i18n import N_
from console.layers.picture import Picture
from console.layers.subject import RED, State, Subject
from console.operations.places.origins import Origin
from console.operations.roads.closures import (
    MEDICAL_KINDS,
    SHELTER_KINDS,
    CutOff,
    find_cut_off,
    located,
    unplaced_closures,
    unplaced_near,
)
from console.operations.roads.route_notes import route_notes
from console.operations.roads.routers import router_for, subject_of
from console.operations.totals.areas import place_text
from console.routing.router import Route, Router, Travel
from console.ui.kit.overlay import Stroke

_BANDS = {
    15: State("15", N_("Within 15 min"), "#00a884", "line", width=2.6),
    30: State("30", N_("Within 30 min"), "#1f8fd6", "line", width=2.2),
    60: State("60", N_("Within 60 min"), "#6a4bc4", "line", width=1.8),
}
_DOUBTED_WITHIN_METRES = 10_000  # of a cut-off road, where the road data is sparse
_CUT_OFF = State("cut-off", N_("Cut-off road"), RED, "line", width=2.6)


@dataclass(frozen=True)
class RoadFindings:
    """What the roads panel has worked out from one picture."""

    has_roads: bool
    has_facilities: bool  # hospitals or aid stations, on the road data
    beyond_roads: int  # those in the home area of which the road data says nothing
    has_shelters: bool  # or care homes, on the road data
    cut_off: CutOff
    in_doubt: tuple[Subject | GazetteerPlace, ...]  # past unconfirmed damage, or the known roads
    unplaced: int  # closures in the home area that lie on no known road
    ambiguous: tuple[Subject, ...]  # closures where two levels cross, which may be on either
    places: dict[tuple[str, str], str]  # where those and the unmatched ones are, by their keys
    travel: Travel | None
    route: Route | None
    unplaced_near_route: int
    route_notes: tuple[str, ...]
    strokes: tuple[Stroke, ...]


def find_on_roads(
    picture: Picture, slowdown: float, start: Origin | None, end: Origin | None, with_bands: bool
) -> RoadFindings:
    """Return the route, the time bands and what is cut off."""
    router = router_for(picture, slowdown)
    cut_off = find_cut_off(picture, router)
    reach = router.reach(start.point) if start else None
    travel = reach.travel(end.point) if reach and end else None
    route = travel.route() if travel else None
    strokes = (
        [Stroke(shapely.get_parts(cut_off.roads), _CUT_OFF)] if not cut_off.roads.is_empty else []
    )
    if with_bands and reach and router.network and (minutes := reach.edge_minutes()) is not None:
        for low, high in itertools.pairwise([-1, *_BANDS]):
            strokes.append(
                Stroke(
                    router.network.shapes_to_draw((minutes > low) & (minutes <= high)), _BANDS[high]
                )
            )
    medical, shelters = (
        [point for _subject, point in located(picture, kinds)]
        for kinds in (MEDICAL_KINDS, SHELTER_KINDS)
    )
    home = home_area(picture.moment.boundaries)
    beyond = list(itertools.compress(medical, router.are_beyond_roads(medical)))
    ambiguous = tuple(filter(None, (subject_of(picture, closure) for closure in router.ambiguous)))
    return RoadFindings(
        router.network is not None,
        len(beyond) < len(medical),
        sum(home is None or is_near(home, point) for point in beyond) if router.network else 0,
        not all(router.are_beyond_roads(shelters)),
        cut_off,
        _in_doubt(picture, router, cut_off),
        unplaced_closures(router, home),
        ambiguous,
        {one.key: place_text(one, picture.moment) for one in (*ambiguous, *cut_off.unmatched)},
        travel,
        route,
        unplaced_near(router, route.geometry) if route else 0,
        tuple(route_notes(picture, route)) if route else (),
        tuple(strokes),
    )


def _in_doubt(
    picture: Picture, router: Router, known: CutOff
) -> tuple[Subject | GazetteerPlace, ...]:
    """Return what else would be cut off at worst.

    That is, if all that is avoided proved closed, and places beyond the road data had no way out
    but by the nearest known road.
    """
    found = find_cut_off(picture, router.at_worst(), _DOUBTED_WITHIN_METRES)
    keys = {subject.key for subject in (*known.facilities, *known.shelters_and_homes)}
    spots = {town.point for towns in known.towns.values() for town in towns}
    return (
        *(one for one in (*found.facilities, *found.shelters_and_homes) if one.key not in keys),
        *(town for towns in found.towns.values() for town in towns if town.point not in spots),
    )
