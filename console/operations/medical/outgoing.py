"""Turns a place's counts of patients to send into groups, less those already on their way."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from console.i18n import _
from console.layers.kinds.transport import CANCELLED, CONFIRMED, SEVERITIES
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical.demand import COUNTED_NEEDS, Demand, Posture, head_count
from console.operations.medical.fleet import is_in_service
from console.operations.medical.receivers import Receivers
from console.operations.medical.schedule import decided_at
from console.operations.medical.verdict import Reason, Verdict, verdict_of

_POSTURES = ("stretcher", "escorted")
_EARLY = timedelta(hours=1)  # how far ahead of its plan a vehicle may have left


@dataclass(frozen=True)
class Outgoing:
    """The patients who still have to leave one hospital or care home."""

    groups: dict[Demand, int]  # the most dependent first
    unexplained: int  # counted by posture, but of no stated severity
    cautions: tuple[Reason, ...]
    returned: tuple[
        Subject, ...
    ]  # confirmed transports that have lost their receiver or their vehicle
    awaiting_pick_up: int = 0  # still there too, but with a confirmed transport
    surplus: int = 0  # booked beyond its counts, as when two desks have each planned for them


def has_patients_to_send(place: Subject) -> bool:
    """Return whether a place reports patients who must be moved out."""
    return any(_counts(place).values())


def lost_transports(picture: Picture, receivers: Receivers) -> set[str]:
    """Return the ids of the confirmed transports whose receiver or vehicle has since failed."""
    stopped = {unit.id for unit in picture.subjects("ambulance") if not is_in_service(unit)}
    return {
        trip.id
        for trip in picture.subjects("transport")
        if trip.state is CONFIRMED
        and (trip.values.get("ambulanceId") in stopped or _is_refused(trip, receivers))
    }


def patients_to_send(
    place: Subject, transports: Iterable[Subject], lost: Collection[str] = ()
) -> Outgoing:
    """Return who is left to send, with the patients of the transports whose ids are in `lost`."""
    counts = _counts(place)
    groups = Counter(dict(_groups(counts, is_resident=place.kind == "care-home")))
    unexplained = max(sum(counts.get(posture, 0) for posture in _POSTURES) - groups.total(), 0)
    returned, sent = [], []
    for trip in transports:
        if trip.values.get("originId") != place.id or not _is_in_the_count(trip, place):
            continue
        if trip.id in lost:
            returned.append(trip)
        else:
            sent.append(trip)
    # Those who match a group go first, so that no guess takes a planned run's own patients.
    sent.sort(key=lambda trip: Demand.of(trip) not in groups)
    uncounted = sum(_take(groups, Demand.of(trip), head_count(trip)) for trip in sent)
    left = sorted((+groups).items(), key=lambda group: -group[0].dependence)
    surplus = max(uncounted - unexplained, 0) if counts else 0
    return Outgoing(
        dict(left),
        max(unexplained - uncounted, 0),
        tuple(_disagreement(counts)),
        tuple(returned),
        max(sum(head_count(trip) for trip in sent if trip.state is CONFIRMED) - surplus, 0),
        surplus,
    )


def recounted_at(place: Subject, trip: Subject) -> datetime | None:
    """Return when a place counted its patients, if a confirmed transport may have left by then."""
    counted, decided = _counted_at(place), decided_at(trip)
    soonest = max(decided, trip.values.get("departsAt", decided) - _EARLY)
    return counted if counted and counted > soonest and has_patients_to_send(place) else None


def _counted_at(place: Subject) -> datetime | None:
    counted: datetime | None = place.values.get("detail/observedAt", place.observed)
    return counted


def _counts(place: Subject) -> dict[str, int]:
    prefix = "detail/toSend/" if place.kind == "hospital" else "toSend/"
    paths = {name: prefix + name for name in (*SEVERITIES, *COUNTED_NEEDS, *_POSTURES)}
    counts = {name: place.values[path] for name, path in paths.items() if path in place.values}
    if counts and place.kind == "care-home" and "moderate" not in counts:
        # Oxygen alone is not severe there.
        counts["severe"] = max(counts.get("severe", 0), counts.get("ventilator", 0))
        counts["moderate"] = max(_least_in_all(counts) - counts["severe"], 0)
    return counts


def _least_in_all(counts: Mapping[str, int]) -> int:
    """Return how many patients there must be, going by needs and postures."""
    return max(
        sum(counts.get(posture, 0) for posture in _POSTURES),
        counts.get("ventilator", 0) + counts.get("oxygen", 0),
        counts.get("dialysis", 0),
    )


def _severities(counts: Mapping[str, int]) -> tuple[int, int]:
    """Return the severe and the moderate, raised until they hold everyone with a need."""
    severe, moderate = counts.get("severe", 0), counts.get("moderate", 0)
    breathing = counts.get("ventilator", 0) + counts.get("oxygen", 0)
    is_unstated = not severe + moderate
    severe += max(breathing - severe - moderate, 0)
    least = counts.get("dialysis", 0)
    if is_unstated:  # then the other counts are all that says how many there are
        least = max(least + breathing, sum(counts.get(posture, 0) for posture in _POSTURES))
    return severe, max(moderate, least - severe)


def _groups(counts: Mapping[str, int], *, is_resident: bool) -> Iterator[tuple[Demand, int]]:
    """Yield alike patients, by laying each count along a line of them from the sickest down.

    EMIS counts needs and postures among the patients, without saying who has which. Dialysis goes
    to those with no other need first.
    """
    severe, moderate = _severities(counts)
    total = severe + moderate
    ventilated = counts.get("ventilator", 0)
    breathing = ventilated + counts.get("oxygen", 0)
    first_dialysed = min(breathing, total - counts.get("dialysis", 0))
    spans = {
        "ventilator": range(ventilated),
        "oxygen": range(ventilated, breathing),
        "dialysis": range(first_dialysed, first_dialysed + counts.get("dialysis", 0)),
    }
    lying = max(severe, ventilated, _stretchers(counts, total))
    ends = (end for span in spans.values() for end in (span.start, span.stop))
    cuts = sorted({min(cut, total) for cut in (0, severe, lying, total, *ends)})
    found: Counter[Demand] = Counter()
    for start, stop in itertools.pairwise(cuts):
        demand = Demand(
            "severe" if start < severe else "moderate",
            frozenset(need for need, span in spans.items() if start in span),
            Posture.STRETCHER if start < lying else Posture.SEATED,
            is_resident,
        )
        found[demand] += stop - start
    yield from found.items()


def _stretchers(counts: Mapping[str, int], total: int) -> int:
    """Return how many must lie. That is everyone not known to sit; EMIS writes 0 for unknown."""
    if "stretcher" in counts and any(counts.get(posture) for posture in _POSTURES):
        return counts["stretcher"]
    return total - counts.get("escorted", 0)


def _disagreement(counts: Mapping[str, int]) -> Iterator[Reason]:
    stated = sum(counts.get(severity, 0) for severity in SEVERITIES)
    others = _least_in_all(counts)
    if 0 < stated < others:
        text = _("The counts disagree: {stated} by severity, but {others} by need or posture.")
        text = text.format(stated=stated, others=others)
        yield Reason("counts-disagree", text, Verdict.UNCONFIRMED)


def _is_in_the_count(trip: Subject, place: Subject) -> bool:
    """Return whether a transport's patients were still there when the place counted."""
    counted = _counted_at(place)
    if trip.state is CONFIRMED or counted is None:
        return trip.state is not CANCELLED
    left = trip.values.get("pickedUpAt", trip.reports[0].time)
    return trip.state is not CANCELLED and left >= counted


def _is_refused(trip: Subject, receivers: Receivers) -> bool:
    receiver = receivers.destination_of(trip)
    return bool(receiver and verdict_of(receiver.objections(trip)) is Verdict.EXCLUDED)


def _take(groups: Counter[Demand], sent: Demand, patients: int) -> int:
    """Take patients out of the groups most like them. Return how many were in none.

    A transport never stands for someone who needs more than it booked: they would have no bed.
    """

    def difference(group: Demand) -> tuple[int, bool, bool, int]:
        unlike = group.severity != sent.severity, group.posture != sent.posture
        return len(group.needs ^ sent.needs), *unlike, group.dependence

    for group in sorted(groups, key=difference):
        taken = min(groups[group], patients) if group.needs <= sent.needs else 0
        if (sent.severity, group.severity) == ("moderate", "severe"):  # another must be the severe
            taken = min(taken, sum(n for g, n in groups.items() if g.severity == "moderate"))
        groups[group] -= taken
        patients -= taken
        if sent.severity and group.severity and group.severity != sent.severity:
            _regrade(groups, sent.severity, group.severity, taken)
    return patients


def _regrade(groups: Counter[Demand], old: str, new: str, patients: int) -> None:
    """Give patients another severity, so that both the severities and the needs still add up.

    Which severity has which need was a guess, and a transport has shown it to be wrong.
    """
    alike = (g for g in groups if g.severity == old and "ventilator" not in g.needs)
    for group in sorted(alike, key=lambda g: g.dependence, reverse=new == "severe"):
        moved = min(groups[group], patients)
        groups[group] -= moved
        groups[replace(group, severity=new, posture=Posture.STRETCHER)] += moved
        patients -= moved
