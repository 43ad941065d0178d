"""Which receivers the solver may use, and for which patients."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from console.dispatch import problem
from console.layers.kinds.transport import SEVERITIES
from console.operations.medical.demand import Demand
from console.operations.medical.receiver import Receiver
from console.operations.medical.receivers import Receivers
from console.operations.medical.verdict import Verdict, verdict_of


@dataclass(frozen=True)
class WaitingPatient:
    """A patient in the problem, with the receiver that staff chose, if they have."""

    tag: str
    station: str
    demand: Demand
    chosen: str | None


def hospitals_with_beds(
    receivers: Receivers, patients: Sequence[WaitingPatient]
) -> Iterator[problem.Hospital]:
    """Yield the receivers known to have beds. One chosen without a count gets just those beds."""
    chosen = Counter((patient.chosen, patient.demand.severity) for patient in patients)
    picked = {patient.chosen for patient in patients if patient.chosen} & receivers.keys()
    for receiver_id in sorted({receiver.id for receiver in receivers.reporting()} | picked):
        receiver = receivers[receiver_id]
        verdict = _verdict(receiver, Demand())
        beds = [
            free
            if verdict is Verdict.CANDIDATE and (free := receiver.free(severity)) is not None
            else chosen[receiver_id, severity]
            for severity in SEVERITIES
        ]
        if any(beds) and verdict is not Verdict.EXCLUDED and receiver.point:
            yield problem.Hospital(receiver_id, *beds)


def allowed_hospitals(
    patients: Sequence[WaitingPatient],
    receivers: Sequence[Receiver],
    minutes: Mapping[str, Mapping[str, float]],
) -> dict[str, frozenset[str]]:
    """Return the receivers open to each patient, given the most urgent first.

    The solver counts beds only. So where a counted need could run out, a patient may go only to
    the nearest place that can still set one aside for them.
    """
    wanted = Counter(need for patient in patients for need in patient.demand.resources[1:])
    taken: Counter[tuple[str, str]] = Counter()
    able = {
        demand: [
            r for r in receivers if r.free(demand.severity) is not None and not _verdict(r, demand)
        ]
        for demand in {patient.demand for patient in patients}
    }
    listed, allowed = {receiver.id for receiver in receivers}, {}
    for patient in patients:
        severity, *needs = patient.demand.resources
        own = patient.chosen if patient.chosen in listed else None
        lasting = [
            r
            for r in able[patient.demand]
            if r.lasts_for(patient.demand, minutes[patient.station][r.id])
        ]
        if needs and own is None:
            spare = (
                r.id
                for r in lasting
                if r.free(severity) and all(_left(r, need) > taken[r.id, need] for need in needs)
            )
            own = min(spare, key=minutes[patient.station].__getitem__, default=None)
        plentiful = {r.id for r in lasting if all(_left(r, n) >= wanted[n] for n in needs)}
        taken.update((own, need) for need in needs if own)
        allowed[patient.tag] = frozenset(plentiful | ({own} if own else set()))
    return allowed


def _left(receiver: Receiver, need: str) -> float:
    """Return what is left of a need. A hospital may be able to dialyse without giving a count."""
    return math.inf if (free := receiver.free(need)) is None else free


def _verdict(receiver: Receiver, demand: Demand) -> Verdict:
    """Return the verdict apart from beds, which the solver counts itself."""
    return verdict_of(reason for reason in receiver.can_take(demand) if reason.code != "full")
