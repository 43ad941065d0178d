"""What instructions, evacuation orders and alert postures share: recipients, who must answer."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta

from console.i18n import N_, _
from console.layers.fields import Field
from console.layers.kinds import response
from console.layers.layer import Moment
from console.layers.municipality import MunicipalLayer
from console.layers.subject import State, Subject
from console.store import Report
from console.text import fold

ORDER_KINDS = ("instruction", "evacuation-order", "alert-posture")
ACKNOWLEDGE_WITHIN = timedelta(minutes=30)
RESPONSE_FIELDS = (
    Field("responses", N_("Responses"), column=True),
    Field("overdue", N_("Overdue")),
    Field("since", N_("In force since")),
)


@dataclass(frozen=True)
class Standing:
    """Where one recipient stands."""

    recipient: str
    state: State
    response: Subject | None
    due: datetime | None  # when its next step is due, if one is awaited
    is_overdue: bool


@dataclass(frozen=True, slots=True, eq=False)
class Order(Subject):
    standings: tuple[Standing, ...] = ()

    @property
    def is_closed(self) -> bool:
        return bool(self.values.get("closed"))

    @property
    def overdue(self) -> list[Standing]:
        return [each for each in self.standings if each.is_overdue]

    @property
    def refusals(self) -> list[Standing]:
        """Those that staff have yet to deal with."""
        refused = [each for each in self.standings if each.state is response.REFUSED]
        return [] if self.is_closed else refused


class OrderLayer(MunicipalLayer):
    stale_after = timedelta(days=7)
    substance: tuple[str, ...]  # a change to these is a new order, which must be answered anew

    @property
    def sources(self) -> tuple[str, ...]:
        return "response", self.kind

    def state_with(self, order: Order) -> State:
        """Its state, once its responses are known."""
        return order.state

    def load(self, moment: Moment) -> list[Subject]:
        subjects = super().load(moment)
        editions, responses = defaultdict(list), defaultdict(list)
        for report in moment.store.history(self.kind, at=None if moment.is_live else moment.time):
            if report.stands:
                editions[report.subject].append(report)
        for each in response.ResponseLayer().load(moment) if subjects else ():
            responses[each.values.get("orderId")].append(each)
        return [
            self._order(each, editions[each.id], responses[each.id], moment) for each in subjects
        ]

    def _order(
        self,
        subject: Subject,
        editions: Sequence[Report],
        responses: Sequence[Subject],
        moment: Moment,
    ) -> Order:
        latest = subject.reports[0]
        earlier = [each for each in reversed(editions) if each.time < latest.time]
        same = [latest, *itertools.takewhile(lambda each: self._agree(each, latest), earlier)]
        since = same[-1].time
        if len(same) <= len(earlier):
            responses = [each for each in responses if each.observed and each.observed >= since]
        standings = tuple(_standings(same, responses, moment.time))
        answered = sum(each.state is not response.SILENT for each in standings)
        text = _("{answered} of {all} answered").format(answered=answered, all=len(standings))
        added = {
            "responses": text if standings else _("no recipients"),
            "overdue": [each.recipient for each in standings if each.is_overdue] or None,
            "since": same[-1].observed,
        }
        own = {each.name: getattr(subject, each.name) for each in fields(Subject)}
        order = Order(**own, standings=standings)
        return replace(order, state=self.state_with(order), values={**subject.values, **added})

    def _agree(self, one: Report, other: Report) -> bool:
        return all(one.values.get(path) == other.values.get(path) for path in self.substance)


def _standings(
    editions: Sequence[Report], responses: Sequence[Subject], time: datetime
) -> Iterator[Standing]:
    """`editions` are newest first. A body that answers unasked is listed too."""
    order = editions[0].values
    by_time = sorted(responses, key=lambda each: (each.reports[0].time, each.state.severity))
    answers = {fold(each.name): each for each in by_time}
    asked = {fold(name): name for name in order.get("recipient", ()) if name}
    for key, name in (asked | {k: v.name for k, v in answers.items() if k not in asked}).items():
        answer, deadlines = answers.get(key), []
        state = answer.state if answer else response.SILENT
        if state is response.SILENT:
            told = [each for each in editions if name in each.values.get("recipient", ())]
            deadlines += [each.time + ACKNOWLEDGE_WITHIN for each in told]
        if "dueAt" in order and not is_settled(state, order.get("instructionType")):
            deadlines.append(order["dueAt"])
        due = min(deadlines, default=None) if key in asked and not order.get("closed") else None
        yield Standing(name, state, answer, due, due is not None and time >= due)


def is_settled(state: State, instruction_type: str | None) -> bool:
    """A notice asks only to be acknowledged."""
    if instruction_type == "連絡":
        return state is not response.SILENT
    return state in (response.DONE, response.REFUSED)
