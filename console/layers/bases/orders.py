"""What instructions, evacuation orders and alert postures share: recipients, who must answer."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta
from typing import Final

from console.i18n import N_, _
from console.layers.fields import Field
from console.layers.kinds import response
from console.layers.layer import LoadContext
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
class RecipientStatus:
    """One recipient's response to an order, and when its next step is due."""

    recipient: str
    state: State
    response: Subject | None
    due: datetime | None  # when its next step is due, if one is awaited
    is_overdue: bool


@dataclass(slots=True, eq=False)
class Order(Subject):
    """An order's subject, with the status of each recipient."""

    standings: Final[tuple[RecipientStatus, ...]] = ()

    @property
    def is_closed(self) -> bool:
        """Whether staff have stopped waiting for responses."""
        return bool(self.values.get("closed"))

    @property
    def overdue(self) -> list[RecipientStatus]:
        """The recipients whose next step is late."""
        return [status for status in self.standings if status.is_overdue]

    @property
    def refusals(self) -> list[RecipientStatus]:
        """The recipients who cannot comply, until staff close the order."""
        refused = [status for status in self.standings if status.state is response.REFUSED]
        return [] if self.is_closed else refused


class OrderLayer(MunicipalLayer):
    """The base of layers whose subjects have recipients who must respond."""

    stale_after = timedelta(days=7)
    defining_fields: tuple[
        str, ...
    ]  # a change to these is a new order, which must be answered anew

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads: the orders and their responses."""
        return "response", self.kind

    def state_with(self, order: Order) -> State:
        """Return the order's state, once its responses are known."""
        return order.state

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the orders, each with its recipients' responses."""
        subjects = super().load(moment)
        editions, responses = defaultdict(list), defaultdict(list)
        for report in moment.store.history(self.kind, at=None if moment.is_live else moment.time):
            if report.stands:
                editions[report.subject].append(report)
        for answer in response.ResponseLayer().load(moment) if subjects else ():
            responses[answer.values.get("orderId")].append(answer)
        return [
            self._order(subject, editions[subject.id], responses[subject.id], moment)
            for subject in subjects
        ]

    def _order(
        self,
        subject: Subject,
        editions: Sequence[Report],
        responses: Sequence[Subject],
        moment: LoadContext,
    ) -> Order:
        latest = subject.reports[0]
        earlier = [edition for edition in reversed(editions) if edition.time < latest.time]
        same = [latest, *itertools.takewhile(lambda edition: self._agree(edition, latest), earlier)]
        since = same[-1].time
        if len(same) <= len(earlier):
            responses = [
                answer for answer in responses if answer.observed and answer.observed >= since
            ]
        standings = tuple(_recipient_statuses(same, responses, moment.time))
        answered = sum(status.state is not response.SILENT for status in standings)
        text = _("{answered} of {all} answered").format(answered=answered, all=len(standings))
        added = {
            "responses": text if standings else _("no recipients"),
            "overdue": [status.recipient for status in standings if status.is_overdue] or None,
            "since": same[-1].observed,
        }
        own = {field.name: getattr(subject, field.name) for field in fields(Subject)}
        order = Order(**own, standings=standings)
        return replace(order, state=self.state_with(order), values={**subject.values, **added})

    def _agree(self, earlier: Report, latest: Report) -> bool:
        was, now = earlier.values, latest.values
        return all(was.get(path) == now.get(path) for path in self.defining_fields)


def _recipient_statuses(
    editions: Sequence[Report], responses: Sequence[Subject], time: datetime
) -> Iterator[RecipientStatus]:
    """Yield each recipient's status, including a body that answers unasked.

    `editions` are newest first.
    """
    order = editions[0].values
    by_time = sorted(responses, key=lambda reply: (reply.reports[0].time, reply.state.severity))
    answers = {fold(reply.name): reply for reply in by_time}
    asked = {fold(name): name for name in order.get("recipient", ()) if name}
    for key, name in (asked | {k: v.name for k, v in answers.items() if k not in asked}).items():
        answer, deadlines = answers.get(key), []
        state = answer.state if answer else response.SILENT
        if state is response.SILENT:
            told = [edition for edition in editions if name in edition.values.get("recipient", ())]
            deadlines += [edition.time + ACKNOWLEDGE_WITHIN for edition in told]
        if "dueAt" in order and not is_settled(state, order.get("instructionType")):
            deadlines.append(order["dueAt"])
        due = min(deadlines, default=None) if key in asked and not order.get("closed") else None
        yield RecipientStatus(name, state, answer, due, due is not None and time >= due)


def is_settled(state: State, instruction_type: str | None) -> bool:
    """Return whether a response ends the matter.

    A notice asks only to be acknowledged.
    """
    if instruction_type == "連絡":
        return state is not response.SILENT
    return state in (response.DONE, response.REFUSED)
