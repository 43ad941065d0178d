"""Settles what staff decided, leaving the solvers a problem with no pins in it."""

from dataclasses import dataclass, replace

import numpy as np

from console.dispatch.instance import BARRED, CarryJob, Instance, Routes
from console.dispatch.plan import UnplacedReason
from console.dispatch.problem import Pin


@dataclass(frozen=True)
class Pinned:
    """The trips that staff pinned, the problem that is left, and the pins that broke."""

    routes: Routes  # what each ambulance does first
    rest: Instance  # what remains to be planned after that
    broken: dict[Pin, UnplacedReason]


def settle_pins(instance: Instance) -> Pinned:
    """Hold the pinned beds and commit the pinned trips, noting any pin that cannot be kept."""
    rest = replace(
        instance,
        beds=instance.beds.copy(),
        origin=instance.origin.copy(),
        free=instance.free.copy(),
        ward=instance.ward.copy(),
    )
    routes, broken = instance.no_routes(), {}
    problem = instance.problem
    patients = {patient.id: index for index, patient in enumerate(problem.patients)}
    ambulances = {ambulance.id: index for index, ambulance in enumerate(problem.ambulances)}

    # Beds first, so that a pin that names no hospital cannot take one that another pin names.
    for pin in problem.pins:
        if pin.patient not in patients:
            broken[pin] = UnplacedReason.NOT_WAITING
        elif not ambulances or (pin.ambulance is not None and pin.ambulance not in ambulances):
            broken[pin] = UnplacedReason.NO_AMBULANCE
        elif pin.hospital is not None:
            match _hold_bed(rest, patients[pin.patient], pin.hospital):
                case UnplacedReason() as reason:
                    broken[pin] = reason
                case held:
                    rest = held

    for pin in problem.pins:
        if pin in broken or pin.ambulance is None:
            continue
        patient, ambulance = patients[pin.patient], ambulances[pin.ambulance]
        match _send(rest, ambulance, patient):
            case UnplacedReason() as reason:
                broken[pin] = reason
                if pin.hospital is not None:
                    _release_bed(rest, patient, instance)
            case job:
                routes[ambulance].append(job)

    carried = {job.patient for route in routes for job in route}
    waiting = tuple(patient for patient in instance.waiting if patient not in carried)
    return Pinned(routes, replace(rest, waiting=waiting), broken)


def _hold_bed(instance: Instance, patient: int, hospital_id: str) -> Instance | UnplacedReason:
    """Move one bed into a ward that only this patient may enter."""
    chosen = np.array([hospital.id == hospital_id for hospital in instance.problem.hospitals], bool)
    ward = instance.ward[patient, chosen].max(initial=BARRED)
    if ward == BARRED:
        return UnplacedReason.NO_ABLE_HOSPITAL
    if instance.beds[ward] == 0:
        return UnplacedReason.NO_BED
    station = instance.station[patient]
    if np.isinf(instance.first_pickup[:, [station]] + instance.carry[:, station, chosen]).all():
        return UnplacedReason.NO_ROUTE
    instance.beds[ward] -= 1
    instance.ward[patient] = np.where(chosen, len(instance.beds), BARRED)
    return replace(instance, beds=np.append(instance.beds, 1))


def _release_bed(instance: Instance, patient: int, unpinned: Instance) -> None:
    hospital = instance.ward[patient].argmax()
    instance.beds[instance.ward[patient, hospital]] = 0
    instance.ward[patient] = unpinned.ward[patient]
    instance.beds[instance.ward[patient, hospital]] += 1


def _send(instance: Instance, ambulance: int, patient: int) -> CarryJob | UnplacedReason:
    """Commit the ambulance to taking the patient to the nearest bed open to them."""
    wards, station = instance.ward[patient], instance.station[patient]
    if (wards == BARRED).all():
        return UnplacedReason.NO_ABLE_HOSPITAL
    if not instance.beds[wards].any():
        return UnplacedReason.NO_BED
    vehicle = instance.vehicle[ambulance]
    rides = np.where(instance.beds[wards] > 0, instance.carry[vehicle, station], np.inf)
    reach = instance.free[ambulance] + instance.approach[instance.origin[ambulance], station]
    arrive = max(reach, instance.ready[patient]) + rides.min()
    if np.isinf(arrive):
        return UnplacedReason.NO_ROUTE
    hospital = int(rides.argmin())
    instance.beds[wards[hospital]] -= 1
    instance.origin[ambulance] = vehicle * instance.hospital_count + hospital
    instance.free[ambulance] = arrive + instance.handover
    return CarryJob(patient, hospital)
