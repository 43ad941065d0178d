"""Hospitals as a HAVE document. What is unknown has no element."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from lxml import etree
from shapely import Point

from console import times
from console.have import terms
from console.misp.protocol import GML, qualified
from console.safe_xml import Element
from console.text import printable

_NAMESPACES = {
    "have": terms.HAVE,
    "xnl": "urn:oasis:names:tc:ciq:xnl:3",
    "xpil": "urn:oasis:names:tc:ciq:xpil:3",
    "xal": "urn:oasis:names:tc:ciq:xal:3",
    "gml": GML,
}
_FACILITY_WORDS = {"operating": "Normal", "needs-support": "Compromised"}
_TRAFFIC_WORDS = {"closed": "Closed", "emergencies-only": "Normal", "open": "Normal"}


@dataclass(frozen=True)
class HaveHospital:
    """A hospital as it is to be written."""

    id: str
    name: str
    position: Point | None
    status: str
    updated: datetime
    values: Mapping[str, Any]  # of its register entry and its status, by path
    comments: tuple[str, ...] = ()  # on the hospital itself


def to_have(hospitals: Iterable[HaveHospital]) -> bytes:
    """Return a HAVE 1.0 document of these hospitals, in UTF-8."""
    root = etree.Element(qualified(terms.HAVE, "HospitalStatus"), nsmap=_NAMESPACES)
    for hospital in hospitals:
        element = _put(root, "Hospital")
        _add_organisation(_put(element, "Organization"), hospital)
        if hospital.status in _FACILITY_WORDS:
            _add_status(element, hospital)
        _put(element, "LastUpdateTime", times.to_iso(hospital.updated))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _add_organisation(element: Element, hospital: HaveHospital) -> None:
    about = _put(element, "OrganizationInformation")
    name = _put(about, "xnl:OrganisationName")
    name.set(qualified(_NAMESPACES["xnl"], "ID"), hospital.id)
    _put(name, "xnl:NameElement", hospital.name)
    if address := hospital.values.get("place/address"):
        _put(about, "xpil:Addresses/xpil:Address/xal:FreeTextAddress/xal:AddressLine", address)
    if telephone := hospital.values.get("place/telephone"):
        _put(about, "xpil:ContactNumbers/xpil:ContactNumber/xpil:ContactNumberElement", telephone)
    if point := hospital.position:
        _put(element, "OrganizationGeoLocation/gml:Point/gml:pos", f"{point.y} {point.x}")
    for comment in hospital.comments:
        _put(element, "CommentText", comment)


def _add_status(element: Element, hospital: HaveHospital) -> None:
    values = hospital.values

    def add_flags(flags: Mapping[str, tuple[str, str, str]]) -> None:
        for ours, (path, problem, fine) in flags.items():
            if ours in values:
                _put(element, path, problem if values[ours] else fine)

    if traffic := _TRAFFIC_WORDS.get(values.get("detail/outpatients", "")):
        _put(element, terms.TRAFFIC, traffic)
    for name, group in terms.TRIAGE_GROUPS.items():
        for colour, severity in terms.TRIAGE_COLOURS.items():
            if (count := values.get(f"{group}/{severity}")) is not None:
                code = _put(element, f"EmergencyDepartmentStatus/{name}/TriageCode")
                _put(code, "TriageCodeValue", colour)
                _put(code, "TriageCountQuantity", str(count))
    add_flags(terms.SERVICES | terms.CLINICAL)
    _put(element, terms.FACILITY, _FACILITY_WORDS[hospital.status])
    problems = [text for text, (path, sign) in terms.PROBLEMS.items() if values.get(path) == sign]
    for remark in filter(None, (*problems, values.get("urgent/other"), values.get("detail/other"))):
        _put(element, "HospitalFacilityStatus/CommentText", remark)
    add_flags(terms.STAFF | terms.SUPPLIES)


def _put(parent: Element, path: str, text: str | None = None) -> Element:
    """Add an element at the end of a path, making earlier steps only where they are missing."""
    steps = [step.rpartition(":") for step in path.split("/")]
    *through, last = (qualified(_NAMESPACES[prefix or "have"], name) for prefix, _, name in steps)
    for step in through:
        found = parent.find(step)
        parent = etree.SubElement(parent, step) if found is None else found
    element = etree.SubElement(parent, last)
    element.text = text and printable(text)
    return element
