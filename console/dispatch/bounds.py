"""Upper bounds on the number of lives that any plan can save."""

import heapq

import numpy as np

from console.dispatch.instance import Floats, Instance
from console.dispatch.network import NONE, FlowNetwork

_MOST_LEGS_IN_A_MINUTE = 10


def quick_bound(instance: Instance) -> int:
    """Return the lesser of the lives that the beds allow and that the fleet's time allows."""
    if not instance.savable:
        return 0
    patients = np.array(instance.savable)
    beds = instance.beds[np.unique(instance.ward[patients])].sum()

    # Every trip takes at least its station's shortest way in and out. Pooling the fleet's
    # minutes leaves one machine with deadlines, which Moore and Hodgson's rule solves exactly.
    shortest_trip = instance.approach.min(axis=0) + instance.carry.min(axis=(0, 2))
    trips = shortest_trip[instance.station[patients]]
    due = instance.due[patients]
    minutes_by_then = sum(np.maximum(due - free, 0) for free in instance.free)
    kept: list[float] = []
    spent = 0.0
    for trip, available in zip(trips.tolist(), np.asarray(minutes_by_then).tolist(), strict=True):
        heapq.heappush(kept, -trip)
        spent += trip
        if spent > available:
            spent += heapq.heappop(kept)
    return min(int(beds), len(kept))


def priced_bound(network: FlowNetwork, prices: Floats) -> float:
    """Return a Lagrangian bound on the lives saved, valid for any prices of the rows.

    It charges for beds and slots instead of rationing them, and lets each ambulance take its most
    profitable path. The proof rests on this sum alone, not on a solver's tolerances.
    """
    arcs, prices = network.arcs, np.append(np.maximum(prices, 0), 0)  # row NONE costs nothing
    for slots in network.slots:  # a slot costs what the cheapest patient who can use it does
        cheapest = np.minimum.accumulate(prices[slots.patient_rows][::-1])[::-1]
        prices[slots.minute_rows] = cheapest[slots.deadlines.searchsorted(slots.minutes)]
    profit = arcs["saves"] - prices[arcs["slot"]] - prices[arcs["bed"]]
    rationed = np.concatenate([network.bed, *(slots.patient_rows for slots in network.slots)])
    rent = network.supply[rationed] @ prices[rationed]
    after_horizon = arcs["takes"] == NONE
    rent += network.supply[arcs["bed"][after_horizon]] @ np.maximum(profit[after_horizon], 0)

    return float(rent + _path_profits(network, profit)[network.source].sum())


def _path_profits(network: FlowNetwork, profit: Floats) -> Floats:
    """Return the most profit that an ambulance can make from each node onwards."""
    minute_of = np.full(len(network.supply), NONE)  # an ambulance's own node precedes them all
    minute_of[network.at_station] = minute_of[network.at_hospital] = np.arange(network.horizon + 1)
    drives = np.flatnonzero(network.arcs["takes"] != NONE)
    minutes = minute_of[network.arcs["takes"][drives]]
    order = np.argsort(-minutes, kind="stable")
    worth = np.zeros(len(network.supply))
    for arcs in np.split(drives[order], np.flatnonzero(np.diff(minutes[order])) + 1):
        takes, gives = network.arcs["takes"][arcs], network.arcs["gives"][arcs]
        for _ in range(_MOST_LEGS_IN_A_MINUTE):
            offered = profit[arcs] + worth[gives]
            if (offered <= worth[takes] + 1e-12).all():
                break
            np.maximum.at(worth, takes, offered)
        else:  # a round trip that takes no time makes a profit
            return np.full(len(worth), np.inf)
    return worth
