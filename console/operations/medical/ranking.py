"""Ranks the receivers for one demand from one place."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Point

from console.i18n import _
from console.layers.kinds.hospital import WORKING
from console.layers.kinds.patient import is_waiting
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.layers.view import LayerView
from console.operations.medical.demand import Demand
from console.operations.medical.journeys import closure_cautions, journey_reasons, lines_of
from console.operations.medical.receiver import Receiver
from console.operations.medical.receivers import Receivers
from console.operations.medical.verdict import Reason, Verdict, verdict_of
from console.operations.places.origins import Origin
from console.routing.router import Router, Travel

_WHOLE_LIST = 1000  # more hospitals than any prefecture has
_NEAREST_OPERATING, _NEAREST_OTHERS = 300, 100
_LOOKED_AHEAD = 5  # options of each list: tracing every route is slow


@dataclass(frozen=True)
class TransferOption:
    """One receiver that a demand might be sent to, with the travel and the reasons."""

    receiver: Receiver
    travel: Travel | None  # None if the receiver has no position
    beds: int | None
    reasons: tuple[Reason, ...]  # the worst first
    is_able: bool  # the receiver itself is a candidate, whatever the way there is like

    @property
    def verdict(self) -> Verdict:
        """The worst verdict among its reasons."""
        return verdict_of(self.reasons)


@dataclass(frozen=True)
class Ranking:
    """Receivers for one demand from one origin, by verdict."""

    origin: Origin
    demand: Demand
    candidates: tuple[TransferOption, ...]
    unconfirmed: tuple[TransferOption, ...]
    excluded: tuple[TransferOption, ...]
    notes: tuple[str, ...]  # what the lists leave out, or cannot say


def rank_receivers(
    picture: Picture,
    router: Router,
    origin: Origin,
    demand: Demand,
    patients: int = 1,
    *,
    replaces: str | None = None,
    everywhere: bool = False,
) -> Ranking:
    """Rank the hospitals and staging units, without the beds that the transport `replaces` holds.

    Of a national list it ranks only the nearest, unless `everywhere` is set.
    """
    receivers = Receivers.of(picture, [replaces] if replaces else [])
    ids = nearby_receivers(picture, origin.point, everywhere=everywhere)
    listed = [receivers[receiver_id] for receiver_id in ids]
    points = {receiver.id: receiver.point for receiver in listed if receiver.point}
    travels = dict(zip(points, router.reach(origin.point).travels([*points.values()]), strict=True))
    options = sorted(
        (option_for(r, travels.get(r.id), origin, demand, patients) for r in listed), key=_order
    )
    candidates, unconfirmed, excluded = (
        tuple(option for option in options if option.verdict is verdict) for verdict in Verdict
    )
    candidates, unconfirmed = (
        (*(with_closures_ahead(picture, o) for o in group[:_LOOKED_AHEAD]), *group[_LOOKED_AHEAD:])
        for group in (candidates, unconfirmed)
    )
    notes = list(_tagged_patients_notes(picture, origin))
    if not candidates and any(option.is_able and _is_risky(option) for option in unconfirmed):
        notes.append(risky_roads_note())
    if omitted := len(picture.subjects("hospital")) + len(picture.subjects("scu")) - len(ids):
        notes.append(_("{count:,} hospitals further away are not ranked.").format(count=omitted))
    if router.unmatched:
        note = _("{count} road report(s) match no road, and were not taken into account.")
        notes.append(note.format(count=len(router.unmatched)))
    return Ranking(origin, demand, candidates, unconfirmed, excluded, tuple(notes))


def tagged_at(picture: Picture, origin: Origin) -> list[Subject]:
    """Return the tagged patients who wait at an origin, the worst first."""
    waiting = filter(is_waiting, picture.subjects("patient"))
    here = (p for p in waiting if ("aid-station", p.values.get("stationId")) == origin.subject)
    return sorted(here, key=lambda patient: (-patient.state.severity, patient.id))


def _tagged_patients_notes(picture: Picture, origin: Origin) -> Iterator[str]:
    """Yield a note if tagged patients wait at an origin."""
    if count := len(tagged_at(picture, origin)):
        yield _("{count} tagged patient(s) wait here. You will be asked who goes.").format(
            count=count
        )


def option_for(
    receiver: Receiver,
    travel: Travel | None,
    origin: Origin,
    demand: Demand,
    patients: int = 1,
    departs: datetime | None = None,
) -> TransferOption:
    """Judge one receiver, and the journey to it, for patients who leave now or at `departs`."""
    arrives = receiver.arrival_after(travel.minutes if travel else 0, departs)
    reasons = receiver.can_take(demand, patients, arrives)
    if receiver.place.key == origin.subject:
        reasons.insert(0, Reason("origin", _("The sending hospital"), Verdict.EXCLUDED))
    is_able = verdict_of(reasons) is Verdict.CANDIDATE
    reasons += journey_reasons(travel, name_risks=is_able)
    reasons.sort(key=lambda reason: -reason.verdict)
    return TransferOption(receiver, travel, receiver.free(demand.severity), tuple(reasons), is_able)


def with_closures_ahead(
    picture: Picture, option: TransferOption, arrives: datetime | None = None
) -> TransferOption:
    """Return an option by road, with a remark if a closure is about to begin on its route."""
    if not (found := closure_cautions(picture, lines_of(option.travel), arrives)):
        return option
    reasons = [*found, *(r for r in option.reasons if r.code != "closing")]
    return replace(option, reasons=tuple(sorted(reasons, key=lambda reason: -reason.verdict)))


def possible_receivers(
    picture: Picture, receivers: Receivers, origin: Origin, demand: Demand, patients: int
) -> list[tuple[Receiver, Verdict]]:
    """Return the receivers that are not excluded, by verdict and then straight-line distance."""
    homes = picture.subjects("care-home") if demand.is_resident else ()
    ids = [*nearby_receivers(picture, origin.point), *(home.id for home in homes)]
    nearby = (receivers[receiver_id] for receiver_id in ids)
    judged = [(r, verdict_of(r.can_take(demand, patients))) for r in nearby]
    judged.sort(key=lambda j: (j[1], origin.point.distance(j[0].point) if j[0].point else math.inf))
    return [
        (r, v) for r, v in judged if v is not Verdict.EXCLUDED and r.place.key != origin.subject
    ]


def risky_roads_note() -> str:
    """Return the explanation for when only doubtful roads lead to free beds."""
    return _(
        "There are beds, but every road to them passes doubtful damage. Accept the risk, or fly."
    )


def nearby_receivers(picture: Picture, point: Point, *, everywhere: bool = False) -> list[str]:
    """Return the ids of the hospitals and staging units: the nearest, if the list is national."""
    hospitals, units = picture.subjects("hospital"), picture.subjects("scu")
    if everywhere or len(hospitals) <= _WHOLE_LIST:
        return [place.id for place in (*hospitals, *units)]
    lon_lat, is_operating = _index(picture.views["hospital"])
    east, north = (lon_lat - (point.x, point.y)).T
    order = np.argsort(np.hypot(east * math.cos(math.radians(point.y)), north))  # unlocated last
    operating, others = order[is_operating[order]], order[~is_operating[order]]
    nearest = (*operating[:_NEAREST_OPERATING], *others[:_NEAREST_OTHERS])
    return [*(hospitals[index].id for index in nearest), *(unit.id for unit in units)]


@functools.lru_cache(maxsize=1)
def _index(view: LayerView) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Return each hospital's position, and whether it has recently said that it is operating."""
    geometries = np.array([hospital.geometry for hospital in view.subjects], dtype=object)
    is_operating = [h.state in WORKING and not h.is_old for h in view.subjects]
    return shapely.bounds(geometries)[:, :2], np.array(is_operating)


def _is_risky(option: TransferOption) -> bool:
    return bool(option.travel and option.travel.risky)


def _order(option: TransferOption) -> tuple[bool, float, int, float, str]:
    """Return a sort key: able receivers first, then by whole minutes, then known and more beds."""
    minutes = option.travel.minutes if option.travel else math.inf
    return not option.is_able, round(minutes, 0), -(option.beds or 0), minutes, option.receiver.id
