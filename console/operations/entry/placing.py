"""Finds the subjects whose position is missing or doubtful, and records where staff put them."""

from dataclasses import dataclass

import shapely
from lxml import etree
from shapely.geometry.base import BaseGeometry

from console import safe_xml
from console.errors import HonbuError
from console.geo import gazetteer
from console.geo.boundaries import Boundaries, full_name
from console.geo.misplaced import misplaced
from console.i18n import N_, _
from console.layers.layer import Layer
from console.layers.picture import Picture
from console.layers.records import placing_reports, precision_of
from console.layers.subject import Subject
from console.layers.view import LayerView
from console.misp import filters as f
from console.misp.compose import assign, compose
from console.misp.feature import GML_ID
from console.misp.gml import write_geometry
from console.operations.entry.recording import later_list_rows, signed
from console.safe_xml import Element
from console.store import Report, Store
from console.store.writer import Writer

UNLOCATED = N_("Not on the map")
COARSE = N_("Only its municipality is known")
ESTIMATED = N_("Placed by its address")

ACCEPTED_POSITIONS = "accepted-positions"
_DECIMALS = 6


@dataclass(frozen=True)
class PositionCase:
    """A subject whose position is missing or doubtful, with the reason."""

    subject: Subject
    reason: str = ""  # untranslated; empty if nothing is wrong
    is_accepted: bool = False

    @property
    def needs_a_look(self) -> bool:
        """Whether staff should check it: it is neither accepted nor placed by its address."""
        return not self.is_accepted and self.reason not in ("", ESTIMATED)


@dataclass(frozen=True)
class Spot:
    """A position that a subject might be moved to."""

    name: str
    point: shapely.Point
    precision: str = "exact"


class PositionReviewer:
    """Finds doubtful positions, judging each report only once.

    It is for one thread at a time.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._boundaries: Boundaries | None = None
        self._reasons: dict[str, str] = {}  # by report
        self._found: dict[LayerView, list[tuple[Subject, str]]] = {}

    def cases(self, picture: Picture) -> list[PositionCase]:
        """Return all positions that are not plainly exact, those that need a look first."""
        boundaries = picture.moment.boundaries
        if boundaries is not self._boundaries:
            self._boundaries, self._reasons, self._found = boundaries, {}, {}
        self._found = {
            view: self._found[view] if view in self._found else self._doubtful(view, boundaries)
            for view in picture.views.values()
            if view.subjects and can_place(view.layer, view.subjects[0])
        }
        accepted = self._store.memos.all(ACCEPTED_POSITIONS)
        cases = [
            PositionCase(
                subject,
                reason,
                accepted.get(_memo_key(subject)) == _rounded_bounds(subject.geometry),
            )
            for found in self._found.values()
            for subject, reason in found
        ]
        return sorted(cases, key=lambda case: (not case.needs_a_look, case.reason == COARSE))

    def _doubtful(self, view: LayerView, boundaries: Boundaries) -> list[tuple[Subject, str]]:
        judged = ((subject, self._judge(subject, boundaries)) for subject in view.subjects)
        found = [(subject, reason) for subject, reason in judged if reason]
        return sorted(found, key=lambda pair: (-pair[0].state.severity, pair[0].name))

    def _judge(self, subject: Subject, boundaries: Boundaries) -> str:
        if not subject.is_on_the_map:
            return UNLOCATED
        report = next(iter(placing_reports(subject)), None)
        if report is None or report.geometry is None:  # it stands where something else does
            return ""
        if report.id not in self._reasons:
            self._reasons[report.id] = _reason(subject, boundaries)
        return self._reasons[report.id]


def can_place(layer: Layer, subject: Subject) -> bool:
    """Return whether staff may move a subject.

    Not a road, an epicentre or a forecast, whose geometry is not ours to correct.
    """
    if not layer.drawn or subject.state.shape == "line":
        return False
    types = [report.type for report in placing_reports(subject)[:1]]
    return subject.kind == "hospital" or any(
        feature_type.precision or (not feature_type.kind and not feature_type.geometries[0].many)
        for feature_type in types
    )


def address_of(subject: Subject) -> str:
    """Return the fullest address that the subject's values allow."""

    def clue(name: str) -> str:
        return str(subject.values.get(f"place/{name}") or subject.values.get(name) or "")

    address, prefecture = clue("address"), clue("prefecture")
    town = full_name(clue("municipalityCode")[:5]) or clue("municipality")
    if not gazetteer.codes_in(address):
        address = town + address
    return address if address.startswith(prefecture) else prefecture + address


def spots_for(picture: Picture, text: str) -> list[Spot]:
    """Return the positions for an address, a postal code, a place's name or coordinates."""
    places = gazetteer.search(text, picture.moment.boundaries)
    return [Spot(place.name, place.point, place.precision_key) for place in places]


def last_placed(store: Store, subject: Subject) -> list[Spot]:
    """Return an earlier report's exact position, for when a newer file lacks it."""
    for report in placing_reports(subject)[:1]:
        for earlier in reversed(store.history(report.type.name, report.subject)):
            is_exact = earlier.stands and not earlier.type.is_approximate(earlier.values)
            point = earlier.geometry
            if is_exact and isinstance(point, shapely.Point) and point != subject.geometry:
                return [Spot(_("Its position in an earlier report"), point)]
    return []


def accept(store: Store, subject: Subject) -> None:
    """Take a subject off this console's list for as long as its position stays the same."""
    store.memos.put(ACCEPTED_POSITIONS, _memo_key(subject), _rounded_bounds(subject.geometry))


def place(store: Store, subject: Subject, spot: Spot, operator: str) -> None:
    """Move a subject to a spot.

    This is a correction and not news: each report is replaced by one with the same time observed.
    """
    point = shapely.Point(round(spot.point.x, _DECIMALS), round(spot.point.y, _DECIMALS))
    precision = None if spot.precision == "exact" else spot.precision
    with signed(store, operator) as writer:
        if reports := placing_reports(subject):
            # A later list's position would be shown over the corrected one.
            rows = [row for row in later_list_rows(store, reports[0]) if row.geometry is not None]
            for report in {report.id: report for report in (*reports, *rows)}.values():
                _move(store, writer, report, point, precision)
        else:  # a hospital that reports, but is in no register
            entry = {"hospitalId": subject.id, "name": subject.name}
            where = {"place/geometry": point, "place/precision": precision}
            writer.insert(compose("hospital", entry | where))
        store.memos.put(ACCEPTED_POSITIONS, _memo_key(subject), _rounded_bounds(point))


def _move(
    store: Store, writer: Writer, report: Report, point: shapely.Point, precision: str | None
) -> None:
    kind, element = report.type, safe_xml.parse(store.xml(report))
    held = next((p for p in kind.geometries if p.path in report.values), kind.geometries[0])
    changes: list[tuple[str, Element | None]] = [(held.path, _value(write_geometry(point)))]
    if kind.precision:
        changes.append((kind.precision.path, _value(precision) if precision else None))
    where: f.Filter = f.Ids((element.get(GML_ID) or element.get("fid", ""),))
    if kind.subject:  # senders give the same fid to different things
        own = f.Comparison("=", f.PropertyName(kind.subject.path), f.Literal(report.subject))
        where = f.And((where, own))
    matches = store.count(f.Query(kind.name, where))
    if not matches:
        raise HonbuError(_("Its report has just been changed or withdrawn. Look at it again."))
    if matches > 1 and not kind.subject:
        raise HonbuError(_("Other reports have the same ID, and would be moved with it."))
    # It stays its source's report, or a hospital would drop out of its register and be shown twice.
    # The log names the operator as the one who replaced the old one.
    for path, value in changes:
        assign(kind, element, path, value)
    with store.writing(report.source) as source:
        source.insert(source.read(element))
    writer.update(kind.name, where, changes)


def _value(content: Element | str) -> Element:
    holder = etree.Element("Value")
    if isinstance(content, str):
        holder.text = content
    else:
        holder.append(content)
    return holder


def _reason(subject: Subject, boundaries: Boundaries) -> str:
    assert subject.geometry is not None
    precision = precision_of(subject)
    if precision in ("municipality", "prefecture"):
        return COARSE
    if precision in ("town", "postal-code"):
        return ESTIMATED
    doubt = misplaced(subject.geometry, address_of(subject), boundaries)
    return doubt.value if doubt else ""


def _memo_key(subject: Subject) -> str:
    return f"{subject.kind} {subject.id}"


def _rounded_bounds(geometry: BaseGeometry | None) -> list[float]:
    return [] if geometry is None else [round(bound, _DECIMALS) for bound in geometry.bounds]
