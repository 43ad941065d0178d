"""Plays one incident out under one policy."""

import itertools
from dataclasses import replace

import numpy as np

from console.dispatch.instance import Instance
from console.dispatch.problem import Patient
from console.dispatch.simulation.policies import Policy
from console.dispatch.simulation.settings import Setting, draw_problem
from console.dispatch.timetable import drive

TICK = 10  # minutes. Patients come and worsen only on a tick, so that is when to plan again
WORSENING = 0.01  # added to `a`
_TICKS_OF_RISK = 16  # longer than anyone lasts, plus a trip


class Incident:
    """One random incident, drawn in advance so that every policy meets the same events."""

    def __init__(self, setting: Setting, seed: int, run: int) -> None:
        random = np.random.default_rng([seed, run])
        self.problem = draw_problem(setting, random)
        worsens = random.random((setting.patients, _TICKS_OF_RISK)) < setting.worsening
        worsens[:, 0] = False
        ids = (patient.id for patient in self.problem.patients)
        self._worsenings = dict(zip(ids, worsens.cumsum(axis=1).tolist(), strict=True))

    def as_of(self, patient: Patient, minute: float) -> Patient:
        """Return the patient with any worsening that has happened by this minute."""
        ticks = min(int(minute - patient.curve.since) // TICK, _TICKS_OF_RISK - 1)
        rate = patient.curve.a + WORSENING * self._worsenings[patient.id][ticks]
        return replace(patient, curve=replace(patient.curve, a=rate))

    def is_alive(self, patient: Patient, minute: float) -> bool:
        """Return whether the patient's chance of survival is still at least alpha."""
        return self.as_of(patient, minute).curve.at(minute) >= self.problem.alpha

    def saved_by(self, policy: Policy) -> int:
        """Return the lives saved when this policy plans again at every tick.

        An ambulance that has set out finishes its trip.
        """
        ambulances, hospitals = list(self.problem.ambulances), list(self.problem.hospitals)
        unserved = {patient.id: patient for patient in self.problem.patients}
        saved = 0
        for now in itertools.count(step=TICK):
            to_come = any(patient.curve.since > now for patient in unserved.values())
            waiting = tuple(
                self.as_of(patient, now)
                for patient in unserved.values()
                if patient.curve.since <= now and self.is_alive(patient, now)
            )
            if not waiting and not to_come:
                break
            known = replace(
                self.problem,
                hospitals=tuple(hospitals),
                ambulances=tuple(ambulances),
                patients=waiting,
                now=now,
            )
            instance = Instance.of(known)
            for number, route in enumerate(policy(instance)):
                for job, depart, _, arrive, _ in drive(instance, number, route):
                    if depart >= now + TICK:
                        break
                    saved += self.is_alive(unserved.pop(waiting[job.patient].id), arrive)
                    hospital = hospitals[job.hospital]
                    hospitals[job.hospital] = replace(hospital, capacity=hospital.capacity - 1)
                    ambulances[number] = replace(ambulances[number], at=hospital.id, free=arrive)
        return saved
