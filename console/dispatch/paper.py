"""The two methods of Mizumoto et al. (2012), section 4.2."""

import itertools
import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from console.dispatch.budget import Budget
from console.dispatch.instance import CarryJob, Floats, Instance, Ints, Routes

DEPTH = 5


class _Offer(NamedTuple):
    """The quickest way to carry one patient, in each branch."""

    ambulance: Ints
    hospital: Ints
    arrive: Floats


class _Branches:
    """Copies of the fleet that take different decisions, stepped together as rows of arrays."""

    def __init__(self, instance: Instance, free: Floats, origin: Ints, beds: Ints) -> None:
        self.instance = instance
        self.free, self.origin, self.beds = free, origin, beds
        self.rows = np.arange(len(free))

    def fork(self, count: int) -> "_Branches":
        return _Branches(
            self.instance,
            self.free.repeat(count, axis=0),
            self.origin.repeat(count, axis=0),
            self.beds.repeat(count, axis=0),
        )

    def offer(self, patient: int) -> _Offer:
        """Return the nearest hospital with a bed, and the ambulance that gets there first."""
        instance, station = self.instance, self.instance.station[patient]
        has_bed = self.beds.take(instance.ward[patient], axis=1) > 0
        rides = np.where(has_bed[:, None], instance.carry[:, station], np.inf)
        arrive = self.free + instance.approach[:, station].take(self.origin)
        np.maximum(arrive, instance.ready[patient], out=arrive)
        arrive += rides.min(axis=2).take(instance.vehicle, axis=1)
        ambulance = arrive.argmin(axis=1)
        hospital = rides[self.rows, instance.vehicle[ambulance]].argmin(axis=1)
        return _Offer(ambulance, hospital, arrive[self.rows, ambulance])

    def accept(self, patient: int, offer: _Offer, wanted: NDArray[np.bool_]) -> None:
        instance = self.instance
        (rows,) = wanted.nonzero()
        if rows.size:
            ambulance, hospital = offer.ambulance[rows], offer.hospital[rows]
            first_origin = instance.vehicle[ambulance] * instance.hospital_count
            self.free[rows, ambulance] = offer.arrive[rows] + instance.handover
            self.origin[rows, ambulance] = first_origin + hospital
            self.beds[rows, instance.ward[patient, hospital]] -= 1


class _Draft(_Branches):
    """The one branch whose decisions are final."""

    def __init__(self, instance: Instance) -> None:
        free, origin, beds = instance.free.copy(), instance.origin.copy(), instance.beds.copy()
        super().__init__(instance, free[None], origin[None], beds[None])
        self.routes = instance.no_routes()

    def carry_if_in_time(self, patient: int) -> None:
        offer = self.offer(patient)
        in_time = offer.arrive <= self.instance.due[patient]
        if in_time[0]:
            self.accept(patient, offer, in_time)
            self.routes[offer.ambulance[0]].append(CarryJob(patient, int(offer.hospital[0])))


def base(instance: Instance) -> Routes:
    """Return routes made by earliest deadline first, passing over whoever would be late."""
    draft = _Draft(instance)
    for patient in instance.savable:
        draft.carry_if_in_time(patient)
    return draft.routes


def dkbfs(instance: Instance, budget: Budget) -> tuple[Routes, bool]:
    """Try carrying and not carrying each of the next five patients, with `base` for the rest.

    Also says whether the search ended. If time runs out, `base` decides what is left.
    """
    draft = _Draft(instance)
    queue = instance.waiting if instance.savable else ()
    while queue and (chosen := _best_subset(draft, queue, budget)) is not None:
        for patient in chosen:
            draft.carry_if_in_time(patient)
        queue = queue[DEPTH:]
    for patient in queue:
        draft.carry_if_in_time(patient)
    return draft.routes, not queue


def dkbfs_seconds(instance: Instance, budget: Budget) -> float:
    """Forecast how long `dkbfs` will take, by timing its first round.

    Later rounds shrink evenly to nothing.
    """
    if not instance.savable:
        return 0
    began = time.thread_time()
    _best_subset(_Draft(instance), instance.waiting, budget)
    return (time.thread_time() - began) * len(instance.waiting) / DEPTH / 2


def _best_subset(draft: _Draft, queue: tuple[int, ...], budget: Budget) -> list[int] | None:
    head = queue[:DEPTH]
    # Largest first, so that a tie goes to the subset that gives up on the fewest.
    choices = itertools.product((True, False), repeat=len(head))
    subsets = np.array(sorted(choices, key=sum, reverse=True))
    branches = draft.fork(len(subsets))
    saved = np.zeros(len(subsets), np.intp)
    for place, patient in enumerate(queue):
        if budget.is_spent:
            return None
        offer = branches.offer(patient)
        carried = offer.arrive <= draft.instance.due[patient]
        if place < len(head):
            carried &= subsets[:, place]
        branches.accept(patient, offer, carried)
        saved += carried
    return list(itertools.compress(head, subsets[saved.argmax()]))
