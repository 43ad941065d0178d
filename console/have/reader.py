"""Reads the hospitals in a HAVE document, bare or in an envelope such as EDXL-DE or Atom."""

import hashlib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from lxml import etree
from shapely.geometry.base import BaseGeometry

from console import times
from console.errors import HonbuError
from console.geo import crs, gazetteer
from console.geo.boundaries import japan
from console.have import terms
from console.i18n import _
from console.misp.audience import EXERCISE
from console.misp.compose import compose
from console.misp.feature import Feature
from console.misp.gml import read_geometry
from console.misp.protocol import MispError, qualified
from console.safe_xml import Element, all_at, first_at, local_name, tag, text_at
from console.text import fold

_SYNONYMS = {"1": "true", "0": "false"}
_IDS = ("ID", "OrganisationID", "OrganizationID")
_UNDERSTOOD = (terms.AGE_UNKNOWN, terms.APPROXIMATE, terms.DETAILS_AS_OF)  # of the comments
_PRECISIONS = ("town", "postal-code", "municipality", "prefecture")
# The words that our fields can say, and those that say more, and so are kept as remarks.
_WORDS = {
    terms.FACILITY: (("Normal", "Compromised"), ("Evacuating", "Closed")),
    terms.OPERATIONS: (("Adequate",), ("Insufficient",)),
    terms.TRAFFIC: (("Normal", "Closed"), ("Advisory", "NotApplicable")),
    terms.SECURITY: (
        ("Normal",),
        ("Elevated", "RestrictedAccess", "Lockdown", "Quarantine", "Other"),
    ),
}
_SHUT = {"Closed", "Evacuating", "Lockdown", "Quarantine"}  # no patient gets in


@dataclass(frozen=True)
class Facility:
    """One hospital read from a document: its register entry and any status, or the problem."""

    place: str
    features: tuple[Feature, ...] = ()
    problem: str = ""
    cautions: tuple[str, ...] = ()  # values that could not be read, and so are unknown
    doubt: str = ""  # about the whole of it


def is_have(root: Element) -> bool:
    """Return whether the document holds any version of EDXL-HAVE."""
    return any(":edxl:have:" in tag(element).lower() for element in root.iter())


def facilities_in(root: Element) -> list[Facility]:
    """Return every hospital in the document, including those that cannot be read."""
    if next(root.iter(qualified(terms.HAVE, "*")), None) is None:
        raise HonbuError(_("it is EDXL-HAVE, but not version 1.0, which alone can be read"))
    found = []
    for number, element in enumerate(root.iter(qualified(terms.HAVE, "Hospital")), 1):
        place = _("hospital {number}").format(number=number)
        try:
            reading = _HospitalReader(element, text_at(root, "distributionStatus"))
            features = reading.features()
            found.append(Facility(place, features, "", tuple(reading.cautions), reading.doubt))
        except HonbuError as error:
            found.append(Facility(place, problem=str(error)))
    return found


class _HospitalReader:
    """Reads one hospital, noting the elements it understands so that the rest can be kept."""

    def __init__(self, hospital: Element, distribution: str) -> None:
        self._hospital = hospital
        self._distribution = distribution
        self._used: set[Element] = set()
        self._unreadable: dict[str, str] = {}  # words, by path
        self.cautions: list[str] = []
        self.doubt = ""

    def features(self) -> tuple[Feature, ...]:
        comments = self._texts("Organization/CommentText")
        name = " ".join(self._texts(".//OrganisationName") or self._texts(".//OrganizationName"))
        place = self._place(comments)
        identity: dict[str, Any] = {"hospitalId": self._id(name, place), "name": name or None}
        is_dated = terms.AGE_UNKNOWN not in comments
        observed, status = self._time(self._texts("LastUpdateTime")), self._status()
        own = [comment for comment in comments if not comment.startswith(_UNDERSTOOD)]
        if is_trial := self._distribution not in ("", "Actual"):
            own.insert(0, f"distributionStatus: {self._distribution}")
        if is_trial or terms.EXERCISE in comments:
            identity[EXERCISE] = True
            self.doubt = _("it is marked as a test or an exercise, and may not be real")
        unknown = [(self._heading(element), element.text) for element in self._unused()]
        about = [column for column in unknown if column[0].startswith("Organization")]
        told = [column for column in unknown if column not in about]
        entry = compose("hospital", identity | place | _kept(own, about))
        # Being on the list is no report, and must not hide an earlier one that is.
        if not (status or told):
            return (entry,)
        status["observedAt"] = observed if is_dated else None
        earlier = (comment for comment in comments if comment.startswith(terms.DETAILS_AS_OF))
        status["detail/observedAt"] = self._time(
            text[len(terms.DETAILS_AS_OF) :] for text in earlier
        )
        return entry, compose("hospital-status", identity | status | _kept([], told))

    def _id(self, name: str, place: Mapping[str, Any]) -> str:
        holders = all_at(self._hospital, ".//OrganisationName")
        given = [
            value
            for holder in holders
            for key, value in holder.items()
            if etree.QName(key).localname in _IDS
        ]
        given += [text for id_name in _IDS for text in self._texts(f".//{id_name}")]
        if found := next(filter(None, map(str.strip, given)), None):
            return found
        if not name:
            raise HonbuError(_("it has neither a name nor an ID"))
        # Many towns have a 市民病院.
        point = place["place/geometry"]
        where = f"{point.x:.2f},{point.y:.2f}" if point else place["place/address"] or ""
        return "have-" + hashlib.blake2b(fold(name + where).encode(), digest_size=6).hexdigest()

    def _place(self, comments: list[str]) -> dict[str, Any]:
        address = " ".join(self._texts(".//Addresses")) or None
        position = self._position()
        precision = next(
            (level for level in _PRECISIONS if terms.APPROXIMATE + level in comments), None
        )
        if position is None and address and (found := gazetteer.locate(address, "", "", japan())):
            position, precision = found.point, found.precision_key
        return {
            "place/geometry": position,
            "place/precision": precision,
            "place/address": address,
            "place/telephone": next(iter(self._texts(".//ContactNumber")), None),
        }

    def _position(self) -> BaseGeometry | None:
        element = first_at(self._hospital, ".//OrganizationGeoLocation//Point")
        if element is None or not self._texts(".//OrganizationGeoLocation//Point"):
            return None
        try:
            point = read_geometry(element)
        except MispError as error:
            self.cautions.append(str(error))
            return None
        # HAVE puts latitude first, where MISP would put longitude. Some senders do not.
        is_plain = element.get("srsName", "EPSG:4326").upper() == "EPSG:4326"
        if is_plain and first_at(element, "pos") is not None:
            point = crs.swapped(point)
        fitting = [
            candidate for candidate in (point, crs.swapped(point)) if crs.is_on_earth(candidate)
        ]
        if not fitting:
            self._caution("OrganizationGeoLocation", point.wkt)
        return fitting[0] if fitting and any(point.bounds) else None

    def _time(self, texts: Iterable[str]) -> datetime | None:
        for text in texts:
            try:
                return times.parse_iso(text)
            except ValueError:
                self._caution("LastUpdateTime", text)
        return None

    def _status(self) -> dict[str, Any]:
        flags = terms.SERVICES | terms.CLINICAL | terms.STAFF | terms.SUPPLIES
        values: dict[str, Any] = {}
        for ours, (path, problem, fine) in flags.items():
            if word := self._word(path, problem, fine):
                values[ours] = word == problem
        said = {
            path: self._word(path, *plain, *notable) for path, (plain, notable) in _WORDS.items()
        }
        facility, traffic = said[terms.FACILITY], said[terms.TRAFFIC]
        is_shut = not _SHUT.isdisjoint(said.values())
        values.update(self._triage_counts(is_shut=is_shut))
        if is_shut:
            values["detail/outpatients"] = "closed"
        grave = (terms.FACILITY, terms.CLINICAL_STATUS)
        unreadable = {path: text for path, text in self._unreadable.items() if path in grave}
        urgent = [value for path, value in values.items() if path.startswith("urgent/")]
        is_short = any(urgent) or said[terms.OPERATIONS] == "Insufficient"
        is_fine = facility or traffic == "Normal" or values.get("urgent/manyPatients") is False
        if is_short or facility not in ("", "Normal"):
            values["status"] = "needs-support"
        elif is_fine and not unreadable:  # which may be a word for something grave
            values["status"] = "operating"
        notable = {path: word for path, word in said.items() if word in _WORDS[path][1]}
        remarks = [f"{path.rpartition('/')[2]}: {w}" for path, w in (notable | unreadable).items()]
        comments = self._texts("HospitalFacilityStatus/CommentText")
        values.update(terms.PROBLEMS[comment] for comment in comments if comment in terms.PROBLEMS)
        if remarks := remarks + [comment for comment in comments if comment not in terms.PROBLEMS]:
            values["urgent/other"] = " / ".join(remarks)
        return values

    def _triage_counts(self, *, is_shut: bool) -> Iterator[tuple[str, int]]:
        for name, group in terms.TRIAGE_GROUPS.items():
            if is_shut and group == "detail/acceptable":
                continue  # beds that nobody can reach are kept only among the other columns
            for code in all_at(self._hospital, f"EmergencyDepartmentStatus/{name}/TriageCode"):
                colours = all_at(code, "TriageCodeValue")
                counts = all_at(code, "TriageCountQuantity")
                for colour, count in zip(
                    colours, counts if len(counts) == len(colours) else (), strict=False
                ):
                    severity = terms.TRIAGE_COLOURS.get((colour.text or "").strip().title())
                    text = unicodedata.normalize("NFKC", count.text or "").strip()
                    if severity and text.isdecimal() and len(text) < 10:
                        self._used |= {colour, count}
                        yield f"{group}/{severity}", int(text)
                    elif severity and text:
                        self._caution(name, text)

    def _word(self, path: str, *known: str) -> str:
        element = first_at(self._hospital, path)
        if element is None or not (text := (element.text or "").strip()):
            return ""
        for word in known:
            if word.lower() == _SYNONYMS.get(text, text.lower()):
                self._used.add(element)
                return word
        self._unreadable[path] = text
        self._caution(local_name(element), text)
        return ""

    def _texts(self, path: str) -> list[str]:
        elements = all_at(self._hospital, path)
        self._used.update(part for element in elements for part in element.iter())
        return list(
            filter(None, (" ".join(" ".join(element.itertext()).split()) for element in elements))
        )

    def _unused(self) -> Iterator[Element]:
        labels = ("BedType", "SubCategoryBedType", "TriageCodeValue", "TriageCodeListURN")
        for element in self._hospital.iter():
            if (
                (element.text or "").strip()
                and element not in self._used
                and local_name(element) not in labels
            ):
                yield element

    def _heading(self, element: Element) -> str:
        """Return a heading for an element, as in "HospitalBedCapacityStatus Burn AvailableCount"."""
        lineage = [element, *element.iterancestors()]
        lineage = lineage[: lineage.index(self._hospital)] or lineage[:1]
        words = [local_name(element)]
        for ancestor in lineage:
            for name in ("SubCategoryBedType", "BedType", "TriageCodeValue"):
                label = next(ancestor.itersiblings(f"{{*}}{name}", preceding=True), None)
                words += [] if label is None else [(label.text or "").strip()]
        words += [local_name(ancestor) for ancestor in (*lineage[-2:-1], lineage[-1])]
        return " ".join(dict.fromkeys(reversed(words)))

    def _caution(self, name: str, text: str) -> None:
        self.cautions.append(_("{name} “{text}” cannot be read").format(name=name, text=text[:60]))


def _kept(notes: list[str], unknown: list[tuple[str, Any]]) -> dict[str, Any]:
    columns = [{"heading": heading, "value": text.strip()} for heading, text in unknown]
    return {"note": "\n".join(notes) or None, "sourceColumn": columns}
