"""The five ways of planning that the experiment compares."""

import contextlib
import heapq
from collections.abc import Callable

import numpy as np

from console.dispatch import paper
from console.dispatch.bounds import quick_bound
from console.dispatch.budget import Budget
from console.dispatch.incumbent import Incumbent
from console.dispatch.instance import CarryJob, Floats, Instance, Routes
from console.dispatch.network import FlowNetwork

Policy = Callable[[Instance], Routes]


def greedy(instance: Instance) -> Routes:
    """Send each ambulance to the nearest station, then to the nearest hospital with a bed."""
    return _first_come(
        instance,
        station_appeal=lambda drives, waiting: -drives,
        hospital_appeal=lambda drives, beds: -drives,
    )


def jotshi(instance: Instance) -> Routes:
    """Send each ambulance to a crowded, near station, then to a roomy, near hospital.

    The paper names only the factors, so the formulas are ours.
    """
    to_hospitals = instance.carry[0].mean(axis=1)
    return _first_come(
        instance,
        station_appeal=lambda drives, waiting: waiting / (drives + to_hospitals),
        hospital_appeal=lambda drives, beds: beds / drives,
    )


def dkbfs(instance: Instance) -> Routes:
    """Run the paper's look-ahead method with no time limit."""
    return paper.dkbfs(instance, Budget())[0]


def best(instance: Instance, *, margins: bool = True) -> Routes:
    """Run the search for an ongoing incident without branching, so that runs repeat exactly."""
    from console.dispatch.best import FIRST_DRIVES, PlanSearch
    from console.dispatch.relaxation import UnsolvedError

    search = PlanSearch(Incumbent(instance, paper.base(instance), quick_bound(instance)), Budget())
    search.try_dkbfs()
    if instance.savable:
        horizon = int(instance.due.max() - instance.start)
        with contextlib.suppress(UnsolvedError):
            if not (margins and search.try_hedging()):
                search.relax(FlowNetwork(instance, horizon), FIRST_DRIVES)
    return search.best.routes


POLICIES: dict[str, Policy] = {
    "greedy": greedy,
    "jotshi": jotshi,
    "base": paper.base,
    "dkbfs": dkbfs,
    "best": best,
}


def _first_come(
    instance: Instance,
    station_appeal: Callable[[Floats, Floats], Floats],
    hospital_appeal: Callable[[Floats, Floats], Floats],
) -> Routes:
    """Let each ambulance choose as it falls free, taking the weakest patient still above α."""
    patients, routes = instance.problem.patients, instance.no_routes()
    is_waiting = np.isin(np.arange(len(patients)), instance.waiting)
    beds = np.array([hospital.capacity for hospital in instance.problem.hospitals], float)
    idle = sorted(zip(instance.free, range(len(routes)), instance.origin, strict=True))
    while idle and beds.any():
        minute, ambulance, origin = heapq.heappop(idle)
        drives = instance.approach[origin]
        alive = is_waiting & (instance.due >= minute + drives[instance.station])
        if not alive.any():
            continue
        counts = np.bincount(instance.station[alive], minlength=len(drives)).astype(float)
        station = np.where(counts > 0, station_appeal(drives, counts), -np.inf).argmax()
        pickup, rides = minute + drives[station], instance.carry[0, station]
        there = np.flatnonzero(alive & (instance.station == station)).tolist()
        _, patient = min((patients[index].curve.at(pickup), index) for index in there)
        hospital = int(np.where(beds > 0, hospital_appeal(rides, beds), -np.inf).argmax())
        is_waiting[patient] = False
        beds[hospital] -= 1
        routes[ambulance].append(CarryJob(patient, hospital))
        heapq.heappush(idle, (pickup + rides[hospital], ambulance, hospital))
    return routes
