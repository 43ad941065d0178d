"""Explains why a plan does not save someone."""

import math

import numpy as np

from console.dispatch.instance import BARRED, Instance, Ints
from console.dispatch.plan import UnplacedReason


class Explainer:
    """Finds why patients are not saved.

    It gives the most fundamental obstacle, since removing a lesser one would change nothing.
    """

    def __init__(self, instance: Instance, beds_left: Ints) -> None:
        self._instance = instance
        self._beds_left = beds_left
        # [class, station], were every ambulance free now
        self._free_pickup = instance.first_pickup.copy()
        unhindered = math.ceil(instance.problem.now) + instance.approach[instance.origin]
        np.minimum.at(self._free_pickup, instance.vehicle, unhindered)

    def why(self, patient: int, *, is_carried: bool) -> UnplacedReason:
        """Return why this patient arrives late or, if not carried, has no trip."""
        instance = self._instance
        wards, station = instance.ward[patient], instance.station[patient]
        if not instance.free.size:
            return UnplacedReason.NO_AMBULANCE
        if wards.size and (wards == BARRED).all():
            return UnplacedReason.NO_ABLE_HOSPITAL
        had_bed, has_bed = instance.beds[wards] > 0, self._beds_left[wards] > 0
        if not had_bed.any():
            return UnplacedReason.NO_BED

        pickup = np.maximum(self._free_pickup[:, [station]], instance.ready[patient])
        arrive = (pickup + instance.carry[:, station]).min(axis=0)
        if np.isinf(arrive[had_bed]).all():
            return UnplacedReason.NO_ROUTE
        if not is_carried:
            could_go = np.isfinite(arrive[has_bed]).any()
            return UnplacedReason.AMBULANCES_BUSY if could_go else UnplacedReason.BEDS_TAKEN

        in_time = arrive <= instance.due[patient]
        if instance.due[patient] < instance.problem.now:
            return UnplacedReason.DEADLINE_PASSED
        if not in_time[had_bed].any():
            return UnplacedReason.DEADLINE_TOO_CLOSE
        return (
            UnplacedReason.AMBULANCES_BUSY if in_time[has_bed].any() else UnplacedReason.BEDS_TAKEN
        )
