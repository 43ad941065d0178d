"""Fits more patients into routes without making anyone on them late."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from console.dispatch.instance import NEVER, CarryJob, Instance, Routes
from console.dispatch.preference import SAFE_MARGIN
from console.dispatch.timetable import drive

_NONE = -1


class Gaps:
    """The places in the routes where a job could go: before each job, and at each route's end.

    Gaps are rows of arrays, so that one patient is tried in all of them at once. Each route is a
    linked list of its gaps, and gap number n begins the route of ambulance number n.
    """

    def __init__(self, instance: Instance, routes: Routes) -> None:
        self._instance = instance
        self._beds = instance.beds.copy()
        # A last column of zeros is the way to station _NONE, where every route ends.
        self._back = np.pad(instance.back, ((0, 0), (0, 0), (0, 1)))
        self._count = len(routes)
        self._carried: set[int] = set()
        self._job: dict[int, tuple[CarryJob, float]] = {}  # what follows a gap, and its last minute
        self._next: dict[int, int] = {}
        self._previous: dict[int, int] = {}

        room = (0, len(instance.waiting))
        self._vehicle = np.pad(instance.vehicle, room)
        self._origin = np.pad(instance.origin, room)
        self._free = np.pad(instance.free, room)
        self._next_station = np.full(len(self._free), _NONE)
        self._latest_pickup = np.full(len(self._free), NEVER)

        for ambulance, route in enumerate(routes):
            gap = ambulance
            for times in drive(instance, ambulance, route):
                gap = self._insert(gap, times.job, times.arrive)

    def routes(self) -> Routes:
        """Return each ambulance's jobs in order, with those inserted."""
        routes = self._instance.no_routes()
        for gap, route in enumerate(routes):
            while gap in self._job:
                route.append(self._job[gap][0])
                gap = self._next[gap]
        return routes

    def fill(self, patients: Iterable[int], *, in_time: bool, at_ends: bool) -> None:
        """Give each patient who has no transport yet the earliest arrival that is left."""
        for patient in patients:
            if patient not in self._carried:
                limit = self._instance.due[patient] if in_time else NEVER
                self._place(patient, limit, at_ends)

    def _place(self, patient: int, limit: float, at_ends: bool) -> None:
        instance, used = self._instance, slice(self._count)
        has_bed = self._beds[instance.ward[patient]] > 0
        if not has_bed.any():
            return
        station = instance.station[patient]
        rides = np.where(has_bed, instance.carry[:, station], np.inf)
        pickup = self._free[used] + instance.approach[:, station].take(self._origin[used])
        np.maximum(pickup, instance.ready[patient], out=pickup)

        soonest = pickup + rides.min(axis=1).take(self._vehicle[used])
        may_fit = soonest <= np.minimum(self._latest_pickup[used], limit)
        if at_ends:
            may_fit &= self._next_station[used] == _NONE
        (gaps,) = may_fit.nonzero()
        if not gaps.size:
            return

        vehicles = self._vehicle[gaps]
        arrive = pickup[gaps, None] + rides[vehicles]
        resume = arrive + self._back[vehicles, :, self._next_station[gaps]]
        arrive[resume > self._latest_pickup[gaps, None]] = np.inf
        row, hospital = divmod(int(arrive.argmin()), instance.hospital_count)
        if arrive[row, hospital] <= limit:
            self._insert(int(gaps[row]), CarryJob(patient, hospital), arrive[row, hospital])

    def _insert(self, gap: int, job: CarryJob, arrive: float) -> int:
        """Split the gap around the job, and return the half that comes after it."""
        instance, after = self._instance, self._count
        self._count += 1
        self._carried.add(job.patient)
        self._beds[instance.ward[job]] -= 1

        self._vehicle[after] = self._vehicle[gap]
        self._origin[after] = self._vehicle[gap] * instance.hospital_count + job.hospital
        self._free[after] = arrive + instance.handover
        self._next_station[after] = self._next_station[gap]
        self._latest_pickup[after] = self._latest_pickup[gap]
        if gap in self._job:
            self._job[after] = self._job[gap]
            self._link(after, self._next[gap])
        self._link(gap, after)
        # Someone already late is not made later still.
        self._job[gap] = job, max(instance.due[job.patient], arrive)
        self._next_station[gap] = instance.station[job.patient]

        self._delay_from(after)
        self._tighten_from(gap)
        return after

    def _link(self, gap: int, following: int) -> None:
        self._next[gap], self._previous[following] = following, gap

    def _delay_from(self, gap: int) -> None:
        instance = self._instance
        while gap in self._job:
            job, station = self._job[gap][0], self._next_station[gap]
            reach = self._free[gap] + instance.approach[self._origin[gap], station]
            ride = instance.carry[self._vehicle[gap], station, job.hospital]
            gap = self._next[gap]
            self._free[gap] = max(reach, instance.ready[job.patient]) + ride + instance.handover

    def _tighten_from(self, gap: int) -> None:
        while gap != _NONE:
            (job, limit), after, vehicle = self._job[gap], self._next[gap], self._vehicle[gap]
            onward = self._back[vehicle, job.hospital, self._next_station[after]]
            ride = self._instance.carry[vehicle, self._next_station[gap], job.hospital]
            latest = min(limit, self._latest_pickup[after] - onward) - ride
            if latest == self._latest_pickup[gap]:
                return
            self._latest_pickup[gap] = latest
            gap = self._previous.get(gap, _NONE)


def save_more(instance: Instance, routes: Routes) -> Routes:
    """Add whoever can still arrive in time, delaying others only where nothing else will do."""
    gaps = Gaps(instance, routes)
    gaps.fill(instance.savable, in_time=True, at_ends=True)
    gaps.fill(instance.savable, in_time=True, at_ends=False)
    return gaps.routes()


def carry_the_rest(instance: Instance, routes: Routes, *, at_ends: bool) -> Routes:
    """Find transport for those who will be late, at the cost of no other life."""
    gaps = Gaps(instance, routes)
    gaps.fill(instance.waiting, in_time=False, at_ends=at_ends)
    return gaps.routes()


def keeping_margins(instance: Instance, routes: Routes) -> Instance:
    """Return the instance with the routed patients' deadlines moved earlier.

    Carrying late patients then uses nobody's last spare minutes.
    """
    due = instance.due.copy()
    for ambulance, route in enumerate(routes):
        for times in drive(instance, ambulance, route):
            due[times.job.patient] -= SAFE_MARGIN
    return replace(instance, due=due)
