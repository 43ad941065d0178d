"""A bound on lives saved that is ready at once."""

import heapq

import numpy as np

from console.dispatch.instance import Instance


def quick_bound(instance: Instance) -> int:
    """The least of what the beds allow and what the fleet's minutes allow."""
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
