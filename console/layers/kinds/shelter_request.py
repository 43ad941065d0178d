"""What shelters have asked for. A request stays open until someone says that it was met."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime

from console.i18n import N_, _
from console.layers.fields import Field, schema_fields
from console.layers.layer import Layer, LoadContext, latest_by_subject
from console.layers.subject import AMBER, BLUE, GREEN, GREY, RED, Doubt, State, Subject
from console.store import Report

URGENT = State("urgent", N_("Urgent, not handled"), RED, "triangle", "package-variant", 4)
WAITING = State("waiting", N_("Not handled"), AMBER, "diamond", "package-variant", 3)
ARRANGING = State("arranging", N_("Being arranged"), BLUE, "hexagon", "truck-delivery", 2)
FULFILLED = State("fulfilled", N_("Fulfilled"), GREEN, "circle", "check-bold", 1)
CANCELLED = State("cancelled", N_("No longer needed"), GREY, "square", "close-thick")

OPEN_STATES = (URGENT, WAITING, ARRANGING)
_BY_PROGRESS = {"手配中": ARRANGING, "対応済": FULFILLED, "取下げ": CANCELLED}


class ShelterRequestLayer(Layer):
    """Shelters' requests for supplies and help."""

    kind = "shelter-request"
    title = N_("Shelter requests")
    states = (URGENT, WAITING, ARRANGING, FULFILLED, CANCELLED)
    fields = (
        Field("shelterName", N_("Shelter"), column=True),
        *schema_fields(
            "shelter-request",
            columns="category quantity/amount quantity/unit",
            details="content issuingBody issuer recipient issuedAt areaName note",
        ),
        Field("shelterId", N_("Shelter ID")),
    )

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads: a request is placed at its shelter."""
        return "shelter", "shelter-request"

    def state_of(self, report: Report, time: datetime) -> State:
        """Return how far the request has been handled."""
        unhandled = URGENT if report.values.get("urgent") else WAITING
        return _BY_PROGRESS.get(report.values.get("progress", ""), unhandled)

    def name_of(self, report: Report) -> str:
        """Return the title, or else the category."""
        return report.values.get("title") or report.values.get("category") or _("Request")

    def shows(self, subject: Subject) -> bool:
        """Return whether the request is open and has a position."""
        return subject.state in OPEN_STATES and super().shows(subject)

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the requests, each with its shelter's name and position."""
        return [_at_its_shelter(request, moment) for request in super().load(moment)]


def _at_its_shelter(request: Subject, moment: LoadContext) -> Subject:
    if not (shelter := request.values.get("shelterId")):
        return request
    known = [
        report for report in reversed(moment.store.history("shelter", shelter)) if report.stands
    ]
    name = next((report.values["name"] for report in known if "name" in report.values), shelter)
    request = replace(request, values={**request.values, "shelterName": name})
    if request.geometry is None and (site := next((r for r in known if r.geometry), None)):
        doubts = request.doubts + (Doubt.APPROXIMATE,) * site.type.is_approximate(site.values)
        return replace(request, geometry=site.geometry, doubts=doubts)
    return request


def open_requests(moment: LoadContext) -> dict[str, list[Subject]]:
    """Return the open requests by shelter id, the most pressing first."""
    layer = ShelterRequestLayer()
    every = [
        layer.build_subject(reports, moment)
        for reports in latest_by_subject(moment, layer.kind).values()
    ]
    by_shelter = defaultdict(list)
    for request in sorted(every, key=lambda request: (-request.state.severity, request.id)):
        if request.state in OPEN_STATES:
            by_shelter[request.values.get("shelterId", "")].append(request)
    return by_shelter
