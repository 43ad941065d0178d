"""What bears on a receiver beyond its status: warnings to leave, outages and its reserves."""

from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import datetime
from functools import cached_property

import shapely

from console.geo.boundaries import city_of_ward, japan, jis_code
from console.i18n import N_, _
from console.layers.kinds import outage
from console.layers.kinds.supplies import SUPPLIES
from console.layers.reserves import endurance_from
from console.layers.subject import Subject
from console.operations.medical.verdict import Reason, Verdict
from console.operations.places.danger import danger_at, warnings_among
from console.operations.places.origins import position_of

SubjectsOf = Callable[[str], Sequence[Subject]]
"""Gives the subjects of a kind, as `Picture.subjects` does."""

_OUTAGES = {
    outage.WATER: ("water-outage", N_("Water is out in its area ({area})")),
    outage.POWER: ("power-outage", N_("Power is out in its area ({area})")),
}
_NEEDS_SERVED = {
    "fuel": {"surgery", "dialysis", "ventilator"},
    "water": {"dialysis"},
    "oxygen": {"oxygen", "ventilator"},
}


class Surroundings:
    """The warnings, outages and reports of supplies at one time, indexed by place."""

    def __init__(self, subjects_of: SubjectsOf, time: datetime) -> None:
        self._subjects_of, self.time = subjects_of, time
        self._warnings = warnings_among(subjects_of)
        self._outages = [found for found in subjects_of("outage") if found.state in _OUTAGES]

    def warnings_at(self, place: Subject) -> Iterator[Reason]:
        """Yield the surest warning to leave a place, if there is one."""
        if not (danger := danger_at(place, self._warnings)):
            return
        if danger.is_certain:
            text = _("In or near an area under {warning} ({area}): ring first")
        else:
            text = _("Part of its municipality is under {warning} ({area})")
        yield Reason(
            danger.hazard,
            text.format(warning=_(danger.state.label), area=danger.area),
            Verdict.UNCONFIRMED if danger.is_certain else Verdict.CANDIDATE,
            is_risk=danger.is_certain,
        )

    def outages_at(self, place: Subject) -> Iterator[Reason]:
        """Yield a remark for each utility that is out in a place's area or municipality."""
        if not self._outages or not (point := position_of(place)):
            return
        covering = {self._outages[index] for index in self._outlines.query(point, "intersects")}
        region = japan().at(point)
        codes = {region.code, city_of_ward(region.code)} if region else set()
        covering.update(found for code in codes for found in self._by_code.get(code or "", ()))
        for state, (code, text) in _OUTAGES.items():
            if names := sorted(found.name for found in covering if found.state is state):
                yield Reason(code, _(text).format(area=names[0]))

    def is_counting_down(self, place: Subject) -> bool:
        """Return whether a place has reported its supplies, so that the time of arrival matters."""
        return place.id in self._supplies

    def shortages_at(
        self, place: Subject, needs: Collection[str], arrives: datetime | None = None
    ) -> Iterator[Reason]:
        """Yield each reserve that is short on arrival, at a place that has reported its supplies.

        One that is known to end soon is a risk to the needs that it serves, and no fuel is to all.
        """
        if not (reported := self._supplies.get(place.id)):
            return
        then = max(arrives or self.time, self.time)
        for reserve in endurance_from(place, reported, self.time).reserves:
            if reserve.is_only_flagged or not reserve.is_short(then):
                continue
            supply, is_out = reserve.supply, reserve.is_used_up(then)
            code = f"{supply}-{'used-up' if is_out else 'short'}"
            left = reserve.text(then)
            if left != reserve.text(self.time):
                left = _("{left} on arrival").format(left=left)
            text = _("{supply} at the receiver: {left}").format(
                supply=_(SUPPLIES[supply]), left=left
            )
            is_needed = not _NEEDS_SERVED[supply].isdisjoint(needs)
            if reserve.runs_out and (is_needed or (is_out and supply == "fuel")):
                text = _("{shortage}, so ring first").format(shortage=text)
                yield Reason(code, text, Verdict.UNCONFIRMED, is_risk=True)
            else:
                yield Reason(code, text)

    @cached_property
    def _supplies(self) -> dict[str, Subject]:
        return {reported.id: reported for reported in self._subjects_of("supplies")}

    @cached_property
    def _outlines(self) -> shapely.STRtree:
        return shapely.STRtree([found.geometry or shapely.Point() for found in self._outages])

    @cached_property
    def _by_code(self) -> dict[str, list[Subject]]:
        """The outages that have no outline, by the municipality that they name or stand in."""
        by_code: dict[str, list[Subject]] = {}
        for found in self._outages:
            if found.geometry is not None and found.geometry.area:
                continue
            code = jis_code(found.values.get("areaCode", ""))[:5]
            if not code and (point := position_of(found)) and (region := japan().at(point)):
                code = region.code
            if code:
                by_code.setdefault(code, []).append(found)
        return by_code
