"""Turns a flow of nameless ambulances and patients into routes."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from console.dispatch.instance import CarryJob, Floats, Routes
from console.dispatch.network import NONE, FlowNetwork
from console.dispatch.timetable import drivable


def routes_along(network: FlowNetwork, flow: Floats) -> Routes:
    """Return routes made by following each ambulance along the heaviest flow left.

    This also rounds a fractional flow.
    """
    instance, left = network.instance, flow.copy()
    leaving = defaultdict(list)
    for arc in np.flatnonzero(flow > 1e-6).tolist():
        leaving[network.arcs["takes"][arc]].append(arc)

    rides = []
    for ambulance, node in enumerate(network.source):
        while onward := [arc for arc in leaving[node] if left[arc] > 1e-6]:
            arc = max(onward, key=left.__getitem__)
            left[arc] -= 1
            node = network.arcs["gives"][arc]
            if network.arcs["queue"][arc] != NONE:
                rides.append((ambulance, arc))

    routes = instance.no_routes()
    jobs = _board(network, network.arcs[[arc for _, arc in rides]])
    for number in sorted(jobs):
        routes[rides[number][0]].append(jobs[number])
    return drivable(instance, routes)


def _board(network: FlowNetwork, rides: NDArray[np.void]) -> dict[int, CarryJob]:
    """Give each ride, earliest first, to the most urgent patient whom it saves.

    Late rides are given out last.
    """
    instance, jobs = network.instance, {}
    beds = instance.beds.copy()
    unserved = [list(queue.patients) for queue in network.queues]
    for number in np.lexsort((rides["arrive"], ~rides["saves"])).tolist():
        ride = rides[number]
        needs = instance.start + ride["arrive"] if ride["saves"] else -np.inf
        waiting, hospital = unserved[ride["queue"]], int(ride["hospital"])
        patient = next(
            (candidate for candidate in waiting if instance.due[candidate] >= needs), None
        )
        if patient is not None and beds[instance.ward[patient, hospital]] > 0:
            waiting.remove(patient)
            beds[instance.ward[patient, hospital]] -= 1
            jobs[number] = CarryJob(patient, hospital)
    _avoid_close_calls(network, rides, jobs, unserved)
    return jobs


def _avoid_close_calls(
    network: FlowNetwork,
    rides: NDArray[np.void],
    jobs: dict[int, CarryJob],
    unserved: list[list[int]],
) -> None:
    """Swap patients who would barely arrive in time for unserved ones with time to spare.

    It starts from the latest ride.
    """
    instance = network.instance
    for number, job in reversed(list(jobs.items())):
        ride = rides[number]
        waiting, arrive = unserved[ride["queue"]], ride["arrive"]
        costs = {
            candidate: network.preference.cost(due, arrive)
            for candidate in (job.patient, *waiting)
            if (due := instance.due.item(candidate) - instance.start) >= arrive
        }
        if (patient := min(costs, key=costs.__getitem__, default=job.patient)) != job.patient:
            waiting[waiting.index(patient)] = job.patient
            jobs[number] = job._replace(patient=patient)
