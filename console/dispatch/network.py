"""The time-expanded network that ambulances flow through, as an integer programme.

Nodes are (class, station, minute) and (class, hospital, minute). A loaded arc takes one bed and
one deadline slot from a queue of patients who differ only in their deadlines. Slots pass down to
earlier minutes, so the size depends on places and minutes, not on patients.

Every real plan is a flow in it, which is what makes its optimum a bound.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from console.dispatch.instance import Floats, Instance, Ints
from console.dispatch.preference import BY_MINUTES, CAN_WAIT, Preference

NONE = -1

_ARC = np.dtype(
    [
        ("takes", np.intp),  # the row that it draws on: a node, or a queue's later slot
        ("gives", np.intp),  # the row that it adds to
        ("slot", np.intp),
        ("bed", np.intp),
        ("queue", np.intp),
        ("hospital", np.intp),
        ("arrive", np.intp),
        ("saves", np.bool_),
        ("cost", np.float64),  # in minutes, to choose between flows that save as many
        ("detour", np.float64),  # how much longer it is than the shortest drive from its place
    ]
)


@dataclass(frozen=True)
class PatientQueue:
    """The patients at one station who differ only in their deadlines."""

    station: int
    ready: float
    wards: Ints  # [hospital]
    patients: list[int]  # most urgent first


@dataclass(frozen=True)
class Slots:
    """A queue's rows: its patients by deadline, and the minutes that their slots pass through."""

    deadlines: Floats
    patient_rows: Ints
    minutes: Floats
    minute_rows: Ints

    def row_for(self, arrive: ArrayLike) -> Ints:
        """Return the row of the slot that an arrival at this minute uses."""
        return self.minute_rows[self.minutes.searchsorted(np.asarray(arrive))]


class FlowNetwork:
    """The flow network as a linear programme, with a column for each arc.

    Every row says: what is taken, less what is given, is within supply. Minutes count from the
    first at which an ambulance is free. Arrivals after `horizon` need a bed but no ambulance, which
    keeps the bound true and leaves those trips to the caller.
    """

    def __init__(
        self, instance: Instance, horizon: int, preference: Preference = BY_MINUTES
    ) -> None:
        self.instance, self.horizon, self.preference = instance, horizon, preference
        self.queues = _queues(instance)
        self._supply: list[Floats] = []
        self.slots: list[Slots] = []
        self._blocks: list[NDArray[np.void]] = []

        classes, stations, hospitals = instance.carry.shape
        self.at_station = self._add_rows(np.zeros((classes, stations, horizon + 1)))
        self.at_hospital = self._add_rows(np.zeros((classes, hospitals, horizon + 1)))
        self.bed = self._add_rows(instance.beds)
        self._first_pickup = instance.first_pickup - instance.start
        self._shortcuts = _shortcuts(instance)
        for number, queue in enumerate(self.queues):
            self._add_loaded_arcs(number, queue)
        self.source = self._add_empty_arcs()  # [ambulance]

        self.arcs = np.concatenate(self._blocks)
        self.supply = np.concatenate(self._supply)

    def _add_rows(self, supply: ArrayLike) -> Ints:
        amounts, first = np.asarray(supply, float), sum(map(len, self._supply))
        self._supply.append(amounts.ravel())
        return first + np.arange(amounts.size).reshape(amounts.shape)

    def _add_arcs(self, count: int, **fields: ArrayLike) -> None:
        arcs = np.full(count, NONE, _ARC)
        arcs["saves"], arcs["cost"] = False, 0
        for name, values in fields.items():
            arcs[name] = values
        self._blocks.append(arcs)

    def _add_slots(self, queue: PatientQueue) -> Slots:
        """Add a queue's slots: each enters at its deadline, or earlier at less cost."""
        spares, cost = self.preference
        far_off = max(self.horizon + 1 + max(spares), CAN_WAIT)
        due = np.clip(self.instance.due[queue.patients] - self.instance.start, -1, far_off)
        deadlines, counts = np.unique(due, return_counts=True)
        entries = deadlines[:, None] - list(spares)
        minutes = np.unique(entries)
        slots = Slots(deadlines, self._add_rows(counts), minutes, self._add_rows(0 * minutes))
        self._add_arcs(
            entries.size,
            takes=slots.patient_rows.repeat(len(spares)),
            gives=slots.row_for(entries.ravel()),
            cost=[cost(deadline, deadline - spare) for deadline in deadlines for spare in spares],
        )
        self._add_arcs(len(minutes) - 1, takes=slots.minute_rows[1:], gives=slots.minute_rows[:-1])
        self.slots.append(slots)
        return slots

    def _add_loaded_arcs(self, number: int, queue: PatientQueue) -> None:
        instance, horizon = self.instance, self.horizon
        slots = self._add_slots(queue)
        minutes = np.arange(horizon + 1)
        rides = np.where(instance.beds[queue.wards] > 0, instance.carry[:, queue.station], np.inf)
        first = np.maximum(self._first_pickup[:, queue.station], queue.ready - instance.start)
        arrive = np.where(minutes >= first[:, None, None], minutes + rides[:, :, None], np.inf)
        in_time = arrive <= min(slots.deadlines[-1], horizon)
        worth_it_late = (arrive <= horizon) & self._shortcuts[:, queue.station, :, None]
        for saves, wanted in ((True, in_time), (False, worth_it_late)):
            vehicle, hospital, pickup = wanted.nonzero()
            arrival = arrive[wanted].astype(np.intp)
            self._add_arcs(
                len(arrival),
                takes=self.at_station[vehicle, queue.station, pickup],
                gives=self.at_hospital[vehicle, hospital, arrival],
                slot=slots.row_for(arrival) if saves else slots.minute_rows[0],
                bed=self.bed[queue.wards[hospital]],
                queue=number,
                hospital=hospital,
                arrive=arrival,
                saves=saves,
                cost=arrival * saves,
                detour=rides[vehicle, hospital] - rides.min(axis=1)[vehicle],
            )

        if slots.deadlines[-1] > horizon:
            last_due = instance.due[queue.patients].max() - instance.start
            wards = queue.wards[(first[:, None] + rides <= last_due).any(axis=0)]
            self._add_arcs(
                len(wards),
                slot=slots.row_for(horizon + 1),
                bed=self.bed[wards],
                saves=True,
                cost=horizon + 1,
            )

    def _add_empty_arcs(self) -> Ints:
        """Join the loaded arcs by waiting and driving empty. Returns each ambulance's own node."""
        instance, minutes = self.instance, np.arange(self.horizon + 1)
        loaded = np.concatenate(self._blocks)
        is_pickup = np.isin(self.at_station, loaded["takes"])
        last = np.where(is_pickup, minutes, NONE).max(axis=2)  # [class, station]

        waits = (minutes >= self._first_pickup[:, :, None]) & (minutes < last[:, :, None])
        self._add_arcs(
            int(waits.sum()), takes=self.at_station[waits], gives=self.at_station[waits] + 1
        )

        def drive_from(nodes: Ints, vehicle: Ints, reach: Floats) -> None:
            node, station = (reach <= last[vehicle]).nonzero()
            heads = self.at_station[vehicle[node], station, reach[node, station].astype(np.intp)]
            detour = reach[node, station] - reach.min(axis=1)[node]
            self._add_arcs(len(node), takes=nodes[node], gives=heads, detour=detour)

        is_arrival = np.isin(self.at_hospital, loaded["gives"])
        vehicle, hospital, minute = is_arrival.nonzero()
        reach = minute[:, None] + instance.back[vehicle, hospital]
        drive_from(self.at_hospital[is_arrival], vehicle, reach)

        reach = instance.free[:, None] - instance.start + instance.approach[instance.origin]
        _, example, kind, counts = np.unique(
            np.column_stack([instance.vehicle, reach]),
            axis=0,
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        sources = self._add_rows(counts)
        drive_from(sources, instance.vehicle[example], reach[example])
        return sources[kind.ravel()]

    def shortest_arcs(self, count: int) -> Ints:
        """Return about `count` drive arcs with the least detour, plus all non-drive arcs."""
        detours = self.arcs["detour"]
        drives = detours[detours != NONE]
        longest = np.partition(drives, count)[count] if count < len(drives) else np.inf
        # However far they drive at first, ambulances must get to where the patients are.
        return np.flatnonzero((detours <= longest) | np.isin(self.arcs["takes"], self.source))


def longest_horizon(instance: Instance, arcs: int) -> int:
    """Return the minutes needed to finish any plan, or as many as `arcs` arcs can span."""
    last_due = instance.due[list(instance.savable)].max()
    legs = instance.approach, instance.carry
    longest_trip = sum(leg[np.isfinite(leg)].max() for leg in legs) + instance.handover
    last_start = max(instance.free.max(), instance.ready.max())
    end = min(last_due, last_start + longest_trip * len(instance.waiting))
    classes, stations, hospitals = instance.carry.shape
    arcs_a_minute = classes * hospitals * (len(_queues(instance)) + stations)
    return min(int(end - instance.start), arcs // arcs_a_minute)


def _queues(instance: Instance) -> list[PatientQueue]:
    queues: dict[tuple[int, float, bytes], PatientQueue] = {}
    first_pickup = instance.first_pickup.min(axis=0)
    for patient in instance.waiting:
        station, wards = instance.station[patient], instance.ward[patient]
        ready = max(instance.ready[patient], first_pickup[station])
        queue = queues.setdefault(
            (station, ready, wards.tobytes()), PatientQueue(station, ready, wards, [])
        )
        queue.patients.append(patient)
    return list(queues.values())


def _shortcuts(instance: Instance) -> NDArray[np.bool_]:
    """Return the rides that get a vehicle somewhere sooner than driving there empty.

    Indexed by [class, station, hospital]. Only on these can carrying a late patient save someone
    else. Shortest paths have none.
    """
    found = np.zeros(instance.carry.shape, bool)
    for vehicle, (carry, back) in enumerate(zip(instance.carry, instance.back, strict=True)):
        origins = np.unique(instance.origin[instance.vehicle == vehicle])
        direct = np.concatenate([back, instance.approach[origins]])
        for station, rides in enumerate(carry):
            reaching = direct[np.isfinite(direct[:, station])]
            to_beat = (reaching - reaching[:, [station]]).max(axis=0, initial=-np.inf)
            found[vehicle, station] = (rides[:, None] + back < to_beat).any(axis=1)
    return found
