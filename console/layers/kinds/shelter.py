"""Shelters. One that is merely on a list has not said that it is open, closed or empty."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from console.i18n import N_, _
from console.layers.fields import Field, schema_fields
from console.layers.hazard_zones import HAZARD_ZONES
from console.layers.kinds.shelter_request import open_requests
from console.layers.layer import Ending, Layer, LoadContext, undated_reports
from console.layers.subject import AMBER, BLUE, GREEN, GREY, ORANGE, RED, State, Subject
from console.lists import stateless
from console.misp.feature_type import Label
from console.misp.unclear import is_unclear
from console.store import Report

FULL = State("full", N_("At capacity"), RED, "triangle", "home", 6)
CROWDED = State("crowded", N_("Crowded"), ORANGE, "diamond", "home", 5)
OPEN = State("open", N_("Open, room unknown"), BLUE, "hexagon", "home", 4)
UNCLEAR = State("unclear", N_("State unclear"), GREY, "diamond", "help", 4)
HAS_ROOM = State("has-room", N_("Open, has room"), GREEN, "circle", "home", 3)
PREPARING = State("preparing", N_("Preparing to open"), AMBER, "square", "home-clock", 2)
NOT_REPORTED = State("not-reported", N_("Not reported"), GREY, "square", "home", 1)
NOT_OPEN = State("not-open", N_("Not open"), GREY, "cross", "home-off")

OPEN_STATES = (FULL, CROWDED, OPEN, HAS_ROOM)
CROWDED_FROM = 0.8  # of its capacity

_BY_OPENING = {"開設準備中": PREPARING, "未開設": NOT_OPEN, "閉鎖": NOT_OPEN}
_BY_CROWDING = {"空きあり": HAS_ROOM, "混雑": CROWDED, "満員": FULL}
# What stays true of a building when the latest head count does not repeat it.
_LASTING = ("name", "place/", "capacity", "designation", "suitableFor")
_GROUNDS = (
    "公園|パーク|広場|緑地|グラウンド|グランド|運動場|校庭|球場|駐車場|河川敷|高台|境内|タワー"
)
_OPEN_AIR = re.compile(rf"(?<!屋内)({_GROUNDS})[\d０-９]*([(（].*)?$|[(（](第.)?({_GROUNDS})[)）]$")


def is_site_only(values: Mapping[str, Any]) -> bool:
    """Return whether it is only a place to flee to (避難場所), and none to stay in (避難所).

    Where no designation says which, an open-air name such as a park's does.
    """
    designation = values.get("designation", "")
    if "避難所" in designation:
        return False
    return bool(re.search("避難(場所|地)", designation) or _OPEN_AIR.search(values.get("name", "")))


def state_from(values: Mapping[str, Any]) -> State:
    """Return a shelter's state from its opening, crowding and head count.

    People shelter where they can, so a head count outranks "not yet open".
    """
    has_opened_itself = values.get("evacuees") and values.get("opening") != "閉鎖"
    if values.get("opening") in _BY_OPENING and not has_opened_itself:
        return _BY_OPENING[values["opening"]]
    if is_unclear(values) and not {"opening", "crowding"} <= values.keys():
        worst = _by_figures(values)
        return worst if worst in (FULL, CROWDED) else OPEN if "opening" in values else UNCLEAR
    if not ("opening" in values or "crowding" in values or values.get("evacuees")):
        return NOT_REPORTED
    return _by_figures(values)


def _by_figures(values: Mapping[str, Any]) -> State:
    signs = [_BY_CROWDING[values["crowding"]]] if "crowding" in values else []
    if (share := _occupancy(values)) is not None:
        signs.append(FULL if share >= 1 else CROWDED if share >= CROWDED_FROM else HAS_ROOM)
    return max(signs, key=lambda state: state.severity, default=OPEN)


def _occupancy(values: Mapping[str, Any]) -> float | None:
    """Return evacuees as a share of capacity, or None if either is unknown.

    Lists write a capacity of 0 where they know none.
    """
    is_known = "evacuees" in values and values.get("capacity")
    return values["evacuees"] / values["capacity"] if is_known else None


class ShelterLayer(Layer):
    """Shelters, with their occupancy and open requests."""

    kind = "shelter"
    title = Label("Shelters", "避難所・避難場所")  # the English word covers both
    states = (FULL, CROWDED, OPEN, UNCLEAR, HAS_ROOM, PREPARING, NOT_REPORTED, NOT_OPEN)
    ending = Ending(NOT_OPEN, {"opening": "閉鎖"})
    no_report_state = NOT_REPORTED
    stale_after = timedelta(hours=24)
    fields = (
        *schema_fields("shelter", columns="evacuees capacity", plotted="evacuees"),
        Field("occupancyPercent", N_("Occupancy (%)"), column=True),
        Field("openRequests", N_("Open requests"), column=True),
        Field("requested", N_("Requested")),
        HAZARD_ZONES,
        Field("place/address", N_("Address"), column=True, key="address"),
        Field("place/telephone", N_("Telephone"), key="telephone"),
        *schema_fields(
            "shelter",
            columns="",
            details="opening crowding failure households needingCare opens closes"
            " designation suitableFor note",
        ),
    )

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads: shelters and their requests."""
        return "shelter-request", "shelter"

    def state_of(self, report: Report, time: datetime) -> State:
        """Return how open and how full the report says that the shelter is."""
        return state_from(report.values)

    def is_register_entry(self, report: Report) -> bool:
        """Return whether a report only lists the shelter. A head count of 0 says more."""
        return "evacuees" not in report.values and super().is_register_entry(report)

    def touched_by(self, changed: Mapping[str, set[str]], moment: LoadContext) -> set[str] | None:
        """Return the changed shelters, or None for all if a request changed."""
        return changed[self.kind] if set(changed) == {self.kind} else None

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the shelters, completed from the register and with their requests."""
        shelters = super().load(moment)
        told = {s.id: s for s in shelters if s.observed or s.state is not NOT_REPORTED}
        entries = {
            entry.subject: entry
            for entry in undated_reports(moment, self.kind, told)
            if entry.subject in told
            if told[entry.subject].observed or self.is_register_entry(entry)
        }
        lacking = [s.id for s in told.values() if s.geometry is None or "capacity" not in s.values]
        at = None if moment.is_live else moment.time
        entries |= {
            row.subject: row for row in stateless.rows(moment.store, self.kind, lacking, at)
        }
        requests = open_requests(replace(moment, only=None))
        return [
            _with_needs(
                self._completed(shelter, entries.get(shelter.id), moment), requests.get(shelter.id)
            )
            for shelter in shelters
        ]

    def _completed(self, shelter: Subject, entry: Report | None, moment: LoadContext) -> Subject:
        """Fill in the position and capacity that a head count lacks from the register."""
        if entry is None:
            return shelter
        lasting = {path: v for path, v in entry.values.items() if path.startswith(_LASTING)}
        if shelter.geometry is not None:
            lasting.pop("place/precision", None)
        first = shelter.reports[0]
        completed = self.build_subject([replace(first, values=lasting | first.values)], moment)
        doubts = tuple(dict.fromkeys(shelter.doubts + completed.doubts))
        return replace(completed, reports=(*shelter.reports, entry), doubts=doubts)


def _with_needs(shelter: Subject, requests: list[Subject] | None) -> Subject:
    added: dict[str, Any] = {}
    if shelter.state in OPEN_STATES and (share := _occupancy(shelter.values)) is not None:
        added["occupancyPercent"] = int(share * 100)
    if requests:
        added["requested"] = _(", ").join(request.name for request in requests)
    if requests or shelter.state is not NOT_REPORTED:  # silence is not "needs nothing"
        added["openRequests"] = len(requests or ())
    return replace(shelter, values={**shelter.values, **added}) if added else shelter
