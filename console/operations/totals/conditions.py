"""The totals of how things stand now: isolation, orders, shelters, outages, roads and hospitals."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from console.layers.kinds import (
    evacuation_order,
    hospital,
    isolated_area,
    outage,
    road_regulation,
    shelter,
)
from console.layers.layer import LoadContext
from console.layers.subject import State, Subject
from console.operations.medical.demand import Demand
from console.operations.medical.receiver import Receiver
from console.operations.medical.receivers import Receivers
from console.operations.medical.verdict import Verdict
from console.operations.totals import overlaps
from console.operations.totals.areas import code_of
from console.operations.totals.counting import is_confirmed
from console.operations.totals.measures import MEASURES
from console.operations.totals.scope import SubjectsOf
from console.operations.totals.tally import Count, Figure, Form4Tally
from console.operations.totals.total import Total

_Amounts = Mapping[Subject, int | None]  # None belongs in the total, but gives no figure
_Merge = Callable[[dict[Subject, int]], dict[Subject, int]]

_UTILITIES = {"withoutWater": "water", "withoutPower": "power", "withoutGas": "gas"}
_HOSPITALS = {
    "hospitalsNeedingSupport": (hospital.NEEDS_SUPPORT,),
    "hospitalsNotReported": (hospital.NOT_REPORTED,),
    "hospitalsOperating": hospital.WORKING,
}
_BEDS = {"bedsSevere": "severe", "bedsModerate": "moderate"}


class Conditions:
    """Counts the present state of the subjects in one area."""

    def __init__(
        self, moment: LoadContext, inside: SubjectsOf, rooms: Receivers, damage: Form4Tally | None
    ) -> None:
        self._moment, self._inside, self._rooms, self._damage = moment, inside, rooms, damage

    def totals(self) -> Iterator[Total]:
        """Yield every total that is no row of Form 4."""
        yield from self._isolation()
        yield from self._orders()
        yield from self._shelters()
        yield from (self._outage(key, utility) for key, utility in _UTILITIES.items())
        yield _total("closures", {s: _is_closed(s) for s in self._inside("road-regulation")})
        hospitals = self._inside("hospital")
        for key, states in _HOSPITALS.items():
            yield _total(key, {s: _has_status(s, states) for s in hospitals}, trusts_zero=True)
        for key, severity in _BEDS.items():
            yield _total(key, {s: _free_beds(self._rooms[s.id], severity) for s in hospitals})

    def _isolation(self) -> Iterator[Total]:
        areas = {s: s.state is isolated_area.ISOLATED for s in self._inside("isolated-area")}
        yield _total("isolated", {s: s.values.get("people") if areas[s] else 0 for s in areas})
        yield _total("isolatedAreas", {s: int(is_isolated) for s, is_isolated in areas.items()})

    def _orders(self) -> Iterator[Total]:
        moment, ended = self._moment, (evacuation_order.LIFTED, evacuation_order.VOLUNTARY)
        orders = {s: s.state not in ended for s in self._inside("evacuation-order")}

        def merge(known: dict[Subject, int]) -> dict[Subject, int]:
            distinct = overlaps.one_for_each_area(known, moment, _order_area)
            return overlaps.subtract_subareas(distinct, moment)

        yield _total("evacuationOrders", {s: int(in_force) for s, in_force in orders.items()})
        people = {s: s.values.get("people") if orders[s] else 0 for s in orders}
        yield _total("orderedPeople", people, merge)

    def _shelters(self) -> Iterator[Total]:
        shelters = [s for s in self._inside("shelter") if not _is_a_silent_site(s)]
        for key, row, count in (
            ("openShelters", "sheltering/shelters", _is_open),
            ("evacuees", "sheltering/evacuees", _evacuees),
        ):
            yield _total(key, self._with_own_totals({s: count(s) for s in shelters}, row))
        yield _total("fullShelters", {s: _is_full(s) for s in shelters}, trusts_zero=True)

    def _with_own_totals(self, amounts: _Amounts, row: str) -> _Amounts:
        """Replace the shelters of a municipality with its own total, where that one stands."""
        for code, form in self._damage.last_forms(row) if self._damage else ():
            parts = {s: n for s, n in amounts.items() if code_of(s, self._moment) == code}
            known = tuple(Count(s, n) for s, n in parts.items() if n is not None)
            figure = Figure((Count(form, form.values[row]),), known)
            is_outdated = form.is_old and any(not count.subject.is_old for count in known)
            if figure.counted is figure.own and not is_outdated:
                others = {s: n for s, n in amounts.items() if s not in parts}
                amounts = {**others, form: form.values[row]}
        return amounts

    def _outage(self, key: str, utility: str) -> Total:
        moment, outages = self._moment, self._inside("outage")
        amounts: dict[Subject, int | None] = {
            s: 0 if s.state is outage.RESTORED else s.values.get("households")
            for s in outages
            if s.values.get("utility") == utility
        }
        stated = dict(self._stated_outages(f"other/{utility}", amounts))
        unnamed = {s: None for s in outages if s.state is outage.UNSPECIFIED}

        def merge(known: dict[Subject, int]) -> dict[Subject, int]:
            return overlaps.subtract_subareas(overlaps.without_superseded(known, moment), moment)

        return _total(key, {**amounts, **stated, **unnamed}, merge)

    def _stated_outages(self, row: str, outages: _Amounts) -> Iterator[tuple[Subject, int]]:
        """Yield the municipalities' forms that tell of more than outage reports ever did.

        A form gives the peak, so an outage report for the whole municipality is better.
        """
        if self._damage is None:
            return
        covered = {
            code_of(subject, self._moment)
            for subject, households in outages.items()
            if households is not None and overlaps.covers_a_municipality(subject, self._moment)
        }
        for code, form in self._damage.last_forms(row):
            peak = sum(count.amount for count in self._damage.figure(code, row).singles)
            if code not in covered and (form.values[row] > peak or not peak):
                yield form, form.values[row]


def _total(
    key: str, amounts: _Amounts, merge: _Merge = dict, *, trusts_zero: bool = False
) -> Total:
    """Add up the confirmed amounts, after `merge` has taken out what they repeat.

    One closed shelter among silent ones must not make it 0 people.
    """
    known = {subject: amount for subject, amount in amounts.items() if amount is not None}
    awaiting = {s: amount for s, amount in known.items() if amount and not is_confirmed(s)}
    counted = merge({s: amount for s, amount in known.items() if s not in awaiting})
    unknown = tuple(subject for subject in amounts if subject not in known)
    total = Total(MEASURES[key], None, _counts(counted), _counts(awaiting), unknown)
    value = sum(counted.values())
    is_known = counted and (value or trusts_zero or not (unknown or awaiting))
    return replace(total, value=value) if is_known else total


def _counts(amounts: Mapping[Subject, int]) -> tuple[Count, ...]:
    return tuple(Count(*pair) for pair in amounts.items())


def _order_area(order: Subject) -> str:
    return str(order.values.get("areaName") or (order.id if order.reports[0].geometry else ""))


def _is_a_silent_site(subject: Subject) -> bool:
    """Return whether it is a park or the like, from which no head count is awaited."""
    return subject.state is shelter.NOT_REPORTED and shelter.is_site_only(subject.values)


def _is_open(subject: Subject) -> int | None:
    return _is_in(subject, shelter.OPEN_STATES, (shelter.NOT_REPORTED, shelter.UNCLEAR))


def _is_full(subject: Subject) -> int | None:
    return _is_in(subject, (shelter.FULL,), (shelter.NOT_REPORTED, shelter.UNCLEAR, shelter.OPEN))


def _is_closed(subject: Subject) -> int | None:
    closed = (road_regulation.CLOSED, road_regulation.PEDESTRIANS)
    return _is_in(subject, closed, (road_regulation.UNCLEAR,))


def _has_status(subject: Subject, states: Sequence[State]) -> int | None:
    return _is_in(subject, states, (hospital.NOT_REPORTED,))


def _is_in(subject: Subject, states: Sequence[State], unknown: Sequence[State]) -> int | None:
    return 1 if subject.state in states else None if subject.state in unknown else 0


def _evacuees(subject: Subject) -> int | None:
    if subject.state is shelter.NOT_REPORTED:  # lists fill the rows of silent shelters with zeros
        return None
    return 0 if subject.state is shelter.NOT_OPEN else subject.values.get("evacuees")


def _free_beds(room: Receiver, severity: str) -> int | None:
    """Return only the free beds that the transfer panel would offer."""
    if not room.has_reported:
        return None
    verdicts = {reason.verdict for reason in room.can_take(Demand(severity))}
    if Verdict.EXCLUDED in verdicts:
        return 0
    return None if Verdict.UNCONFIRMED in verdicts else room.free(severity)
