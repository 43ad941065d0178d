"""Who needs a delivery first, and whether a truck can get there."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from console.i18n import N_, _
from console.layers.kinds.hospital import OPERATING
from console.layers.kinds.supplies import PLACE_KINDS
from console.layers.picture import Picture
from console.layers.reserves import Endurance
from console.operations.medical.supplies import endurances, resupply_list
from console.operations.places.origins import Origin, position_of
from console.routing.router import Router, Travel

_DEPOTS_TRIED = 20


class TruckAccess(Enum):
    """Whether a truck can get to a place."""

    OPEN = auto()
    SMALL_ONLY = auto()
    DOUBTFUL = auto()
    CUT_OFF = auto()
    UNKNOWN = auto()

    @property
    def text(self) -> str:
        """The answer as staff read it."""
        return _(_ACCESS_TEXTS[self])


_ACCESS_TEXTS = {
    TruckAccess.OPEN: N_("Reachable"),
    TruckAccess.SMALL_ONLY: N_("Small vehicles only"),
    TruckAccess.DOUBTFUL: N_("Only past doubtful damage"),
    TruckAccess.CUT_OFF: N_("No open road"),
    TruckAccess.UNKNOWN: N_("Access unknown"),
}


@dataclass(frozen=True)
class Delivery:
    """A place that needs supplies, and the way there from the depot."""

    endurance: Endurance
    access: TruckAccess
    travel: Travel | None


@dataclass(frozen=True)
class ResupplyRound:
    """The deliveries that are needed, in order of who runs out first."""

    time: datetime
    depot: Origin | None
    deliveries: list[Delivery]
    silent: int  # the other places that have said nothing of at least one supply


def plan_resupply(picture: Picture, router: Router, depot: Origin | None = None) -> ResupplyRound:
    """List the deliveries from a depot: by default, the largest operating hospital not cut off."""
    depot, needy = depot or _usual_depot(picture, router), resupply_list(picture)
    points = {e.place.key: point for e in needy if (point := position_of(e.place))}

    def ways_by(roads: Router) -> dict[tuple[str, str], Travel]:
        travels = roads.reach(depot.point).travels([*points.values()]) if depot else []
        return dict(zip(points, travels, strict=False))

    small = ways_by(router)
    large = small if (roads := router.for_large_vehicles()) is router else ways_by(roads)
    are_cut_off = dict(zip(points, router.are_cut_off([*points.values()]), strict=True))
    deliveries = []
    for endurance in needy:
        travel = large.get(key := endurance.place.key)
        access = TruckAccess.CUT_OFF if not travel and are_cut_off.get(key) else _access(travel)
        if access is not (by_van := _access(small.get(key))) and travel:
            travel = small[key]
            access = TruckAccess.SMALL_ONLY if by_van is TruckAccess.OPEN else by_van
        deliveries.append(Delivery(endurance, access, travel))
    known = {e.place.key for e in endurances(picture) if all(r.said for r in e.reserves)}
    known.update(endurance.place.key for endurance in needy)
    silent = sum(place.key not in known for kind in PLACE_KINDS for place in picture.subjects(kind))
    return ResupplyRound(picture.moment.time, depot, deliveries, silent)


def _usual_depot(picture: Picture, router: Router) -> Origin | None:
    hospitals = [h for h in picture.subjects("hospital") if h.state is OPERATING and h.geometry]
    hospitals.sort(key=lambda hospital: (-hospital.values.get("beds", 0), hospital.id))
    origins = [Origin.of(hospital) for hospital in hospitals[:_DEPOTS_TRIED]]
    are_cut_off = router.are_cut_off([origin.point for origin in origins])
    return next(
        (o for o, is_cut_off in zip(origins, are_cut_off, strict=True) if not is_cut_off), None
    )


def _access(travel: Travel | None) -> TruckAccess:
    if travel is None or travel.unconnected:
        return TruckAccess.UNKNOWN
    if not travel.reachable:
        return TruckAccess.CUT_OFF
    if travel.risky:
        return TruckAccess.DOUBTFUL
    return TruckAccess.UNKNOWN if travel.estimated else TruckAccess.OPEN
