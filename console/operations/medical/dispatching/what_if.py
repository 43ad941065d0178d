"""What one more ambulance, or one reopened road, would buy."""

import math
import threading
from collections import Counter
from dataclasses import dataclass, replace

from console.dispatch.curfew import solve_with_curfews
from console.dispatch.plan import Plan
from console.dispatch.problem import ROAD, Problem
from console.dispatch.vehicles import AMBULANCE
from console.dispatch.what_if import Gain, gain, one_more_ambulance
from console.operations.medical.dispatching.situation import DispatchSituation
from console.operations.medical.journeys import minutes_of
from console.routing.obstructions import Effect, Obstruction
from console.routing.router import Router

_ROADS_TRIED = 3


@dataclass(frozen=True)
class WhatIfGains:
    """The lives that one more ambulance, and the best reopened road, would save."""

    station: str  # where the extra ambulance would start
    ambulance_gain: Gain
    road: tuple[Obstruction, Gain] | None  # the best of those tried


def what_if_gains(
    situation: DispatchSituation, plan: Plan, seconds: float, stop: threading.Event | None = None
) -> WhatIfGains | None:
    """Try one more ambulance and a few reopened roads, each for `seconds`.

    Returns None if every patient in the plan is saved already.
    """
    unsaved = Counter(
        situation.patients[tag].values["stationId"] for tag in (*plan.late, *plan.unassigned)
    )
    if not unsaved:
        return None
    station = unsaved.most_common(1)[0][0]
    start = {station: situation.stations[station]}
    minutes = minutes_of(
        situation.journeys.table(AMBULANCE, start, situation.stations)[station],
        situation.accept_risk,
    )

    def on_paper(problem: Problem) -> Plan:
        """Margins come and go between plans, and would blur a difference of one or two lives."""
        return solve_with_curfews(
            replace(problem, ongoing=False), situation.curfews, seconds=seconds, stop=stop
        )

    before = on_paper(situation.problem)
    settled = replace(situation.problem, ongoing=False)
    extra = one_more_ambulance(
        settled, before, minutes, curfews=situation.curfews, seconds=seconds, stop=stop
    )
    roads = []
    for road in _roads_in_the_way(situation):
        if not (stop and stop.is_set()):
            reopened = DispatchSituation(
                situation.picture,
                situation.journeys.router.without(road),
                accept_risk=situation.accept_risk,
            )
            roads.append((road, gain(before, on_paper(reopened.problem))))
    return WhatIfGains(station, extra, max(roads, key=lambda trial: trial[1].lives, default=None))


def _roads_in_the_way(situation: DispatchSituation) -> list[Obstruction]:
    """Return the blockages whose removal most shortens trips to the nearest hospitals."""
    router = situation.journeys.router
    if router.network is None:
        return []
    stations = list(situation.stations.values())
    hospitals = list(situation.hospital_points.values())
    blocking = [
        obstruction
        for obstruction in router.obstructions
        if obstruction.effect is not Effect.SLOWED
    ]
    intact = Router(router.network, slowdown=router.slowdown).table(stations, hospitals)
    delays: Counter[Obstruction] = Counter()
    for row, now in zip(intact, situation.to_hospital[ROAD].values(), strict=True):
        trips = sorted(
            zip(row, minutes_of(now).values(), strict=True), key=lambda pair: pair[0].minutes
        )
        for before, minutes in trips[:8]:
            if math.isfinite(before.minutes) and (route := before.route()):
                for blockage in blocking:
                    if blockage.geometry is None or route.geometry.dwithin(
                        blockage.geometry, 0.0005
                    ):
                        delays[blockage] += round(min(minutes - before.minutes, 60) * 10)
    return [road for road, delay in delays.most_common(_ROADS_TRIED) if delay > 0]
