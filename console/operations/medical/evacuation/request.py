"""What staff ask an evacuation plan to cover."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from console.errors import HonbuError
from console.geo.boundaries import Region
from console.geo.crs import parse_lon_lat
from console.geo.distance import metres_between
from console.geo.home_area import is_within
from console.i18n import _
from console.layers.kinds.hospital import NEEDS_SUPPORT
from console.layers.kinds.supplies import PLACE_KINDS
from console.layers.kinds.transport import RECEIVER_KINDS
from console.layers.municipality import region_named
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical.demand import Demand
from console.operations.medical.outgoing import has_patients_to_send
from console.operations.places.origins import position_of

_LON_LAT = re.compile(r"[-\d.\s]+,[-\d.\s]+")
_SAME_PLACE_METRES = 300
_SAME_BUILDING_METRES = 30
_UNSAFE_BUILDING = ("urgent/collapse", "detail/wardUnsafe")


@dataclass(frozen=True)
class EvacuationRequest:
    """The places to empty, and any limits on who goes where and in what. None is no limit."""

    places: tuple[tuple[str, str], ...]  # subjects' keys
    receivers: frozenset[str] | None = None
    vehicles: frozenset[str] | None = None
    only: str | None = None  # a severity or a need that the patients must have
    accept_risk: bool = False  # of roads with unconfirmed damage

    def covers(self, demand: Demand) -> bool:
        """Return whether patients with this demand are to be planned for."""
        return self.only is None or self.only in (demand.severity, *demand.needs)


def places_to_evacuate(picture: Picture) -> list[Subject]:
    """Return the hospitals and care homes that report patients to send, by name."""
    places = (place for kind in PLACE_KINDS for place in picture.subjects(kind))
    return sorted(filter(has_patients_to_send, places), key=lambda place: (place.name, place.id))


def has_counted(place: Subject) -> bool:
    """Return whether a place has said how many must leave, even if that is nobody."""
    return any(path.startswith(("detail/toSend/", "toSend/")) for path in place.values)


def uncounted_places(picture: Picture) -> list[Subject]:
    """Return the places that need support and have not said how many must leave.

    Those whose building is unsafe come first.
    """
    places = (place for kind in PLACE_KINDS for place in picture.subjects(kind))
    found = (p for p in places if p.state.key == NEEDS_SUPPORT.key and not has_counted(p))
    return sorted(found, key=lambda p: (not any(map(p.values.get, _UNSAFE_BUILDING)), p.name))


def find_place_to_evacuate(picture: Picture, text: str) -> Subject:
    """Return the hospital or care home that has this id or name, or stands at this LON,LAT."""
    meant = _places_meant(picture, PLACE_KINDS, text)
    return next(filter(has_patients_to_send, meant), meant[0])


def _places_meant(picture: Picture, kinds: Sequence[str], text: str) -> list[Subject]:
    """Return the place with this id or name, or those in the building nearest this LON,LAT."""
    places = [place for kind in kinds for place in picture.subjects(kind)]
    if not _LON_LAT.fullmatch(text) or any(place.id == text for place in places):
        return [find_named(picture, kinds, text)]
    point = parse_lon_lat(text)
    located = [(place, place.geometry) for place in places if place.geometry]
    near = [(p, at) for p, at in located if metres_between(at, point) < _SAME_PLACE_METRES]
    if not near:
        raise HonbuError(_("No hospital or care home stands at {text}").format(text=text))
    near.sort(key=lambda pair: metres_between(pair[1], point))
    _place, nearest = near[0]
    return [place for place, at in near if metres_between(at, nearest) < _SAME_BUILDING_METRES]


def find_named(picture: Picture, kinds: Iterable[str], text: str) -> Subject:
    """Return the one subject of these kinds that has this id, or else this exact name."""
    subjects = [subject for kind in kinds for subject in picture.subjects(kind)]
    found = [subject for subject in subjects if subject.id == text.strip()][:1]
    found = found or [subject for subject in subjects if subject.name == text.strip()]
    if len(found) > 1:
        raise HonbuError(_("several places are named “{text}”; give the id").format(text=text))
    if not found:
        raise HonbuError(_("“{name}” is unknown").format(name=text))
    return found[0]


def receivers_named(picture: Picture, text: str) -> list[str]:
    """Return the id of the receiver so named or placed, or of all in the area so named."""
    subjects = [subject for kind in RECEIVER_KINDS for subject in picture.subjects(kind)]
    is_a_place = any(text.strip() in (subject.id, subject.name) for subject in subjects)
    if is_a_place or not (area := region_named(text, picture.moment.boundaries)):
        return [_places_meant(picture, RECEIVER_KINDS, text)[0].id]
    regions = {subject.id: municipality_of(picture, subject) for subject in subjects}
    return [key for key, region in regions.items() if region and is_within(region.code, area.code)]


def municipality_of(picture: Picture, place: Subject) -> Region | None:
    """Return the municipality in which a place stands, if that is known."""
    return picture.moment.boundaries.at(point) if (point := position_of(place)) else None
