"""Turns a report from a phone into the reports that the picture is made of."""

import hashlib
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from console.errors import HonbuError
from console.geo.home_area import home_code
from console.i18n import _
from console.layers.kinds.shelter import OPEN_STATES
from console.layers.subject import Subject
from console.misp.catalogue import built_in
from console.misp.editing import edited
from console.misp.feature import Feature
from console.operations.entry import emis
from console.operations.entry.namesakes import is_elsewhere, namesakes
from console.operations.entry.recording import first_report, follow_up
from console.operations.field_reports.questions import listed_question, questions_on
from console.store import Store
from console.text import fold

SHELTER_COUNTS = ("evacuees", "households", "needingCare")
_OWN_KINDS = ("landslide", "river-damage", "road-damage")  # other damage is to a facility
_INCIDENTS = {
    "全壊": "collapse",
    "全焼": "fire",
    "床上浸水": "flood",
    "床下浸水": "flood",
    "公共建物": "building",
    "その他の建物": "building",
    "landslide": "landslide",
    "road-damage": "road",
}
_IN_USE = ("開設中", "閉鎖予定")
_SHORTEST_NUMBER = 6  # digits; fewer could as well be a quantity
_SHORTEST_FULL_NAME = 4  # a family name alone is often a place's too


def kind_made_by(values: Mapping[str, Any]) -> str:
    """Return the kind of the subject that accepting these answers makes or updates."""
    topic, sort = str(values.get("topic")), values.get("damage/sort")
    if topic == "damage":
        return str(sort) if sort in _OWN_KINDS else "facility-damage"
    return "road-regulation" if topic == "closure" else topic


def listed_subject(report: Subject, known: Sequence[Subject]) -> Subject | None:
    """Return the shelter or hospital that a report is about, by its id or else by its name.

    None is a shelter that is new. Raises HonbuError where the desk has to choose.
    """
    question = listed_question(report.values.get("topic", ""))
    if question is None:
        return None
    chosen, name = report.values.get(question.path), fold(report.values.get("name", ""))
    found = [s for s in known if chosen in (s.id, *(r.subject for r in s.reports))]
    is_chosen = bool(found)
    found = found or [s for s in known if fold(s.name) == name]
    if not found:
        alike, is_same_name = namesakes(known, name)
        found = alike if is_same_name else []
    if len(found) == 1 and (is_chosen or not is_elsewhere(found[0], report.values)):
        return found[0]
    if name and not found and question.refers == ("shelter",):
        return None
    raise HonbuError(_("It is not clear which listed place this is. Choose it with Correct."))


def is_overtaken(report: Subject, listed: Subject | None) -> bool:
    """Return whether a shelter or hospital has been reported on since the phone's report."""
    seen = report.values.get("seenAt")
    return bool(seen and listed and listed.observed and listed.observed >= seen)


def id_made_from(report: Subject, kind: str) -> str:
    """Return the id of the subject of a kind that accepting a report makes.

    It follows from the phone's, so two desks that each accept the report make one subject.
    """
    return hashlib.sha256(f"{kind} {report.id}".encode()).hexdigest()[:12]


def call_for_rescue(report: Subject) -> dict[str, Any] | None:
    """Return the values of the call that stands for a report's trapped people, if it has any.

    A call is personal, and stays in the alerts until someone owns it.
    """
    values = report.values
    if not values.get("damage/trapped"):
        return None
    place = {path: value for path, value in values.items() if path.startswith("place/")}
    if "place/geometry" not in place:  # then what was typed is all that tells where they are
        place.setdefault("place/address", values.get("name"))
    return place | {
        "incident": _incident(values),
        "siteIsKnown": True,
        "trapped": str(values["damage/trapped"]),
        "words": f"{report.name}\n{values.get('note', '')}".strip(),
        "caller": values.get("reporter"),
        "ringBack": values.get("telephone"),
    }


def _incident(values: Mapping[str, Any]) -> str | None:
    """Return what a call would call a report's damage, so that rescuers know what they will find."""
    sort, extent = values.get("damage/sort", ""), values.get("damage/extent", "")
    if sort == "住家" or extent == "全焼":
        return _INCIDENTS.get(extent, "damage")
    return _INCIDENTS.get(sort)


class Conversion:
    """The reports that follow from one phone's report. They never name its reporter."""

    def __init__(self, store: Store, report: Subject, operator: str, *, with_note: bool) -> None:
        if "seenAt" not in report.values:
            raise HonbuError(
                _("The phone's clock could not be trusted. Give the time with Correct.")
            )
        self._store, self._report, self._operator = store, report, operator
        self._values = report.values
        self._seen: datetime = report.values["seenAt"]
        self._note = self._unsigned("note") if with_note else None
        self._name = self._unsigned("name", shortest_name=_SHORTEST_FULL_NAME)
        if self._values.get("damage/sort") == "住家":  # a home is known by who lives there
            self._name = None

    def features(self, listed: Subject | None) -> Iterator[Feature]:
        """Yield the main report, and then any request that goes with it."""
        match kind := kind_made_by(self._values):
            case "road-regulation":
                yield self._closure()
            case "shelter":
                yield (shelter := self._shelter(listed))
                if self._values.get("shelter/needs") or self._values.get("shelter/urgent"):
                    yield self._request(listed.id if listed else shelter.values["shelterId"])
            case "hospital" if listed:
                yield self._hospital(listed)
            case _:
                yield self._damage(kind)

    def _closure(self) -> Feature:
        values = {
            "regulationClassification": self._values.get("closure/regulation"),
            "reason": self._unsigned("closure/cause"),
        }
        return self._first("road-regulation", values | self._on_a_road("address"))

    def _damage(self, kind: str) -> Feature:
        if kind == "road-damage":
            values = self._on_a_road("damagePointAddress") | {"passable": True}
        else:
            values = self._at_a_place()
            if "place/geometry" not in values and home_code()[2:]:  # or Form 4 would leave it out
                values.setdefault("place/municipalityCode", home_code())
        if kind == "facility-damage":
            extent = self._values.get("damage/extent")
            classes = built_in(kind).properties.values()
            values |= {prop.path: extent for prop in classes if extent in prop.choices}
            values["facilityType"] = self._values.get("damage/sort")
            values["count"] = self._values.get("damage/count") or None
        return self._first(kind, values | {"confirmed": True})

    def _shelter(self, listed: Subject | None) -> Feature:
        values = {name: self._values.get(f"shelter/{name}") for name in SHELTER_COUNTS}
        is_open = values["evacuees"] or (listed and listed.state in OPEN_STATES)
        if is_open and not (listed and listed.values.get("opening") in _IN_USE):
            values["opening"] = _IN_USE[0]
        values |= {"observedAt": self._seen, "note": self._note}
        if listed is None:
            return self._first("shelter", values | self._at_a_place())
        outdated: dict[str, Any] = {
            "crowding": None,
            "sourceColumn": [],
            "message/organisation": None,
        }
        return edited(follow_up(self._store, listed, {}, self._operator), outdated | values)

    def _request(self, shelter: str) -> Feature:
        needs, urgent = self._unsigned("shelter/needs"), self._values.get("shelter/urgent")
        values = {"shelterId": shelter, "title": needs, "urgent": urgent, "progress": "未対応"}
        return self._first("shelter-request", values | {"note": None if needs else self._note})

    def _hospital(self, listed: Subject) -> Feature:
        problems = {
            path: self._values.get(question.path)
            for question in questions_on("hospital")
            if (path := question.path.replace("hospital/", "urgent/"))
            in built_in(emis.KIND).properties
        }
        is_answered = any(answer is not None for answer in problems.values())
        values = {"status": self._values.get("hospital/status"), "note": self._note}
        if is_overtaken(self._report, listed):  # nothing of the later report may be dated back
            named = {"hospitalId": listed.id, "name": listed.name}
            return self._first(emis.KIND, named | values | problems)
        values |= {"observedAt": self._seen, **(problems if is_answered else {})}
        stages = ["urgent"] * is_answered
        return emis.status_report(self._store, listed, values, stages, self._operator)

    def _at_a_place(self) -> dict[str, Any]:
        place = {path: value for path, value in self._values.items() if path.startswith("place/")}
        return place | {"name": self._name, "note": self._note}

    def _on_a_road(self, address: str) -> dict[str, Any]:
        return {
            "roadName": self._name,
            address: self._values.get("place/address"),
            "roadPath/roadGeometry": self._values.get("place/geometry"),
            "roadPath/precision": self._values.get("place/precision"),
            "note": self._note,
        }

    def _first(self, kind: str, values: Mapping[str, Any]) -> Feature:
        """Compose a first report, dated when the phone's was written."""
        made = built_in(kind)
        assert made.subject
        assert made.observed
        stamp = {
            made.subject.path: id_made_from(self._report, kind),
            made.observed.path: self._seen,
        }
        return first_report(self._store, kind, stamp | dict(values), self._operator)

    def _unsigned(self, path: str, *, shortest_name: int = 1) -> str | None:
        """Return a written answer without the reporter's own name and number."""
        digits = re.sub(r"\D", "", _plain(self._values.get("telephone", "")))
        name = "".join(_plain(self._values.get("reporter", "")).split())
        secrets = [digits] * (len(digits) >= _SHORTEST_NUMBER) + [name] * (
            len(name) >= shortest_name
        )
        pattern = "|".join(r"[\s()\-‐−ー]*".join(map(re.escape, secret)) for secret in secrets)
        text: str | None = self._values.get(path)
        if not (text and pattern):
            return text
        without, count = re.subn(pattern, "…", _plain(text), flags=re.IGNORECASE)
        return without if count else text


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text)
