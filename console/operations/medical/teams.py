"""Assigns DMAT and other teams to places, and finds the places in need that have none."""

from collections import defaultdict
from dataclasses import dataclass

from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds import aid_station, team
from console.layers.kinds.transport import MEDICAL_PLACES
from console.layers.picture import Picture, load_subjects
from console.layers.subject import Subject
from console.operations.entry.recording import follow_up, signed
from console.operations.medical.supplies import resupply_list
from console.store import Store

_IN_NEED = ("needs-support", aid_station.WAITING.key)


@dataclass(frozen=True)
class TeamCover:
    """A place that needs support or has teams, with those teams."""

    place: Subject
    teams: tuple[Subject, ...]
    used_up: str = ""  # its reserves in words, if one has run out

    @property
    def is_in_need(self) -> bool:
        """Whether it says so, or has run out of a supply whatever it last said."""
        return self.place.state.key in _IN_NEED or bool(self.used_up)

    @property
    def reported_teams(self) -> int:
        """How many teams the hospital's own status says that it has."""
        return int(self.place.values.get("teams", 0))

    @property
    def is_uncovered(self) -> bool:
        """Whether the place is in need, and no team that can work is there or on its way."""
        is_helped = any(unit.state is not team.NEEDS_HELP for unit in self.teams)
        return self.is_in_need and not is_helped and not self.reported_teams


def active_teams(picture: Picture) -> list[Subject]:
    """Return the teams that have not stood down: the unassigned first, then by name."""
    found = (unit for unit in picture.subjects("team") if unit.state is not team.WITHDRAWN)
    return sorted(found, key=lambda unit: ("assignedTo" in unit.values, unit.name))


def available_teams(picture: Picture) -> list[Subject]:
    """Return the active teams that can be sent somewhere."""
    return [unit for unit in active_teams(picture) if unit.state is not team.NEEDS_HELP]


def coverage(picture: Picture) -> list[TeamCover]:
    """Return the places that need support or have teams, those with none first."""
    teams = defaultdict(list)
    for unit in active_teams(picture):
        teams[unit.values.get("assignedTo")].append(unit)
    now = picture.moment.time
    used_up = {
        endurance.place.key: endurance.text(now)
        for endurance in resupply_list(picture)
        if any(reserve.is_used_up(now) for reserve in endurance.reserves)
    }
    found = [
        TeamCover(place, tuple(teams.get(place.id, ())), used_up.get(place.key, ""))
        for kind in MEDICAL_PLACES
        for place in picture.subjects(kind)
        if place.id in teams or place.key in used_up or place.state.key in _IN_NEED
    ]
    return sorted(found, key=lambda c: (not c.is_uncovered, -c.place.state.severity, c.place.name))


def assign_team(store: Store, unit: Subject, place: Subject | None, operator: str) -> None:
    """Send a team to a place, or with None release it to stand by.

    Raises if it needs help, since a new activity would end that alert.
    """
    changes = {"assignedTo": place and place.id, "activity": "移動中" if place else "待機中"}
    with signed(store, operator) as writer:
        latest = next((t for t in load_subjects(store, "team") if t.id == unit.id), unit)
        if latest.state is team.NEEDS_HELP:
            message = _("{name} needs help. Report its new activity first, once it is safe.")
            raise HonbuError(message.format(name=latest.name))
        writer.insert(follow_up(store, latest, changes, operator))
