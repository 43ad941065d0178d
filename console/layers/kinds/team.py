"""Teams in the field: where each is, and what it is doing."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from console.i18n import N_
from console.layers.fields import Field, schema_fields
from console.layers.kinds.hospital_match import identities
from console.layers.kinds.transport import MEDICAL_PLACES, latest_of
from console.layers.layer import Layer, LoadContext
from console.layers.subject import AMBER, BLUE, GREEN, GREY, RED, State, Subject
from console.store import Report

NEEDS_HELP = State("needs-help", N_("Team needs help"), RED, "triangle", "account-group", 5)
UNSTATED = State("activity-unknown", N_("Activity unknown"), GREY, "square", "account-group", 4)
WORKING = State("working", N_("Team at work"), BLUE, "hexagon", "account-group", 3)
MOVING = State("moving", N_("Team on the move"), AMBER, "diamond", "account-group", 2)
STANDING_BY = State("standing-by", N_("Team standing by"), GREEN, "circle", "account-group", 1)
WITHDRAWN = State("stood-down", N_("Team stood down"), GREY, "circle", "check-bold")

_BY_ACTIVITY = {
    "要救援": NEEDS_HELP,
    "活動中": WORKING,
    "移動中": MOVING,
    "待機中": STANDING_BY,
    "撤収": WITHDRAWN,
}
_FOLLOWS_UP = "message/followsUp"


class TeamLayer(Layer):
    """Field teams, by activity."""

    kind = "team"
    title = N_("Field teams")
    states = (NEEDS_HELP, UNSTATED, WORKING, MOVING, STANDING_BY, WITHDRAWN)
    stale_after = timedelta(hours=3)
    fields = (
        Field("assignedName", N_("Assigned to"), column=True),
        *schema_fields(
            kind,
            columns="organisation members task",
            details="place/address place/landmark place/telephone assignedTo note",
        ),
    )

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads, including the places that a team can be assigned to."""
        return "hospital-match", *MEDICAL_PLACES, "team"

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the state for the reported activity."""
        return _BY_ACTIVITY.get(report.values.get("activity", ""), UNSTATED)

    def build_subject(self, reports: Sequence[Report], moment: LoadContext) -> Subject:
        """Build a team. An assignment cannot hide an unseen report that it cannot be sent."""
        unseen = _last_unseen(reports[0], moment) if len(reports) == 1 else None
        if unseen and self.state_of(unseen, moment.time) in (NEEDS_HELP, WITHDRAWN):
            reports = [*reports, unseen]
        return super().build_subject(reports, moment)

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the teams, each with the name of the place that it is assigned to."""
        teams = super().load(moment)
        if not (
            ids := {team.values["assignedTo"] for team in teams if "assignedTo" in team.values}
        ):
            return teams
        main_ids = {place: identities(moment.store).main_id(place) for place in ids}
        places = latest_of(MEDICAL_PLACES, main_ids.values(), moment)
        return [
            _assigned(team, place, places.get(place))
            if (place := main_ids.get(team.values.get("assignedTo")))
            else team
            for team in teams
        ]


def _last_unseen(latest: Report, moment: LoadContext) -> Report | None:
    """Return the newest report that a line of follow-ups passed over, as an offline desk's does."""
    if _FOLLOWS_UP not in latest.values:
        return None
    history = moment.store.history("team", latest.subject, None if moment.is_live else moment.time)
    others = {report.id: report for report in history if report.stands and report.id != latest.id}
    first = latest
    while followed := others.pop(first.values.get(_FOLLOWS_UP, ""), None):
        first = followed
    passed = (report for report in others.values() if first.time < report.time < latest.time)
    return max(passed, key=lambda report: (report.time, report.id), default=None)


def _assigned(team: Subject, place_id: str, place: Report | None) -> Subject:
    """Name a team's place, and draw the team there if it is at work and gave no position."""
    name = place.values.get("name", place_id) if place else place_id
    team = replace(team, values={**team.values, "assignedTo": place_id, "assignedName": name})
    if place and team.geometry is None and team.state is WORKING:
        return replace(team, geometry=place.geometry)
    return team
