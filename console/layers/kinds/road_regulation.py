"""Closures and other traffic regulation."""

from dataclasses import replace
from datetime import datetime, timedelta

from console.i18n import N_, _
from console.layers.fields import Field
from console.layers.layer import Ending, Layer, LoadContext
from console.layers.liftings import Liftings
from console.layers.subject import AMBER, BLUE, GREEN, GREY, RED, Doubt, State, Subject
from console.layers.vague_time import has_passed, is_ahead
from console.lists.knowledge import list_knowledge
from console.store import Report

CLOSED = State("closed", N_("Closed"), RED, "circle", "minus-thick", 6)
PEDESTRIANS = State("pedestrians-only", N_("Pedestrians only"), RED, "square", "walk", 5)
UNCLEAR = State("unclear", N_("Regulated, details unclear"), GREY, "circle", "help", 4)
EMERGENCY_ONLY = State(
    "emergency-only", N_("Emergency vehicles only"), BLUE, "square", "ambulance", 3
)
ONE_LANE = State("one-lane", N_("One lane"), AMBER, "circle", "swap-vertical-bold", 2)
PLANNED = State("planned", N_("Not yet begun"), GREY, "square", "calendar-clock", 1)
LIFTED = State("lifted", N_("Lifted"), GREEN, "square", "check-bold")

_BY_CLASSIFICATION = {
    "全面通行止め": CLOSED,
    "歩行者のみ通行可": PEDESTRIANS,
    "緊急車両のみ通行可": EMERGENCY_ONLY,
    "片側通行止め": ONE_LANE,
    "規制なし": LIFTED,
}


class RoadRegulationLayer(Layer):
    """Road closures and restrictions, with their start and end."""

    kind = "road-regulation"
    title = N_("Road regulation")
    states = (CLOSED, PEDESTRIANS, UNCLEAR, EMERGENCY_ONLY, ONE_LANE, PLANNED, LIFTED)
    ending = Ending(LIFTED, {}, time_path="end/determinate")  # a lifting would end others under it
    symbol_scale = 0.8
    stale_after = timedelta(hours=24)
    fields = (
        Field("regulationText", N_("As reported")),
        Field("reason", N_("Reason"), column=True),
        Field("start", N_("From"), column=True),
        Field("plannedEnd", N_("Planned end"), column=True),
        Field("end", N_("Until")),
        Field("liftedBy", N_("Lifted as part of")),
        Field("direction", N_("Direction")),
        Field("roadPath/startPointName", N_("Start point"), key="startPoint"),
        Field("roadPath/endPointName", N_("End point"), key="endPoint"),
        Field("detour", N_("Detour")),
        Field("address", N_("Address")),
        Field("roadId", N_("Road ID")),
        Field("note", N_("Note")),
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the restriction that is in force at a time. A planned end lifts nothing."""
        if has_passed(report, "end", time):
            return LIFTED
        state = _BY_CLASSIFICATION.get(report.values.get("regulationClassification", ""), UNCLEAR)
        return PLANNED if state is not LIFTED and is_ahead(report, "start", time) else state

    def name_of(self, report: Report) -> str:
        """Return the road's name."""
        return report.values.get("roadName") or _("Unnamed road")

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the regulations, with those that a later lifting covers as lifted."""
        regulations = [self._as_corrected(s, moment) for s in super().load(moment)]
        liftings = Liftings(regulations, moment)
        return [
            _lifted_by(covering, regulation)
            if regulation.state not in (LIFTED, PLANNED)
            and (covering := liftings.covering(regulation))
            else regulation
            for regulation in regulations
        ]

    def _as_corrected(self, regulation: Subject, moment: LoadContext) -> Subject:
        """Return a regulation as its list last gave it, even if that moved its start back."""
        lists = list_knowledge(moment.store, self.kind)
        listing = lists.listings(None).get(regulation.id)
        if not listing or not (moment.is_live or listing.last.time <= moment.time):
            return regulation
        if not (row := lists.correction(moment.store, regulation.reports[0], listing)):
            return regulation
        corrected = self.build_subject([row], moment)
        dropped = (doubt for doubt in regulation.doubts if doubt is Doubt.UNLISTED)
        return replace(corrected, doubts=(*corrected.doubts, *dropped))


def _lifted_by(liftings: list[Subject], closure: Subject) -> Subject:
    newest = max(liftings, key=lambda lifting: lifting.reports[0].time)
    ends = ("roadPath/startPointName", "roadPath/endPointName")
    names = (
        f"{s.name} {'–'.join(filter(None, map(s.values.get, ends)))}".strip() for s in liftings
    )
    return replace(
        closure,
        state=LIFTED,
        observed=newest.observed or closure.observed,
        values={**closure.values, "liftedBy": _(", ").join(names)},
        reports=(*closure.reports, *(lifting.reports[0] for lifting in liftings)),
        doubts=tuple(doubt for doubt in newest.doubts if doubt is not Doubt.UNLISTED),
    )
