"""What is already known near the place of a call, so that five calls about a house are one."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from shapely import box
from shapely.geometry.base import BaseGeometry

from console.geo.distance import grown, metres_between
from console.layers.kinds import call
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.calls.consequences import SITE_KINDS, call_behind, incident_after, site_of

_SAME_METRES, _NEAR_METRES, ROUGH_METRES = 25, 200, 700
_MOST_LISTED = 20
_BEFORE_THE_TOWN = re.compile(r"^(.{2,3}[都道府県])?(.{1,6}?[市区])?")


@dataclass(frozen=True)
class Neighbour:
    """A call or a site of damage near a new call."""

    subject: Subject
    metres: float | None  # None where either position is only approximate
    is_same_place: bool  # by its house number, or within a house's width


def known_near(
    picture: Picture, point: BaseGeometry | None, address: str, *, is_exact: bool
) -> list[Neighbour]:
    """Return the calls and damage near a place: the same place first, then the nearest."""
    around = box(*grown(point.bounds, ROUGH_METRES)) if point else None
    house, found = _house(address), []
    for subject in _events(picture):
        is_near = bool(around and subject.geometry and around.intersects(subject.geometry))
        is_same_house = bool(house) and house == _house(subject.values.get("place/address", ""))
        is_same_house &= is_near or not (point and subject.geometry)
        if point and subject.geometry and is_near and is_exact and not subject.is_approximate:
            metres = metres_between(point, subject.geometry)
            if metres <= _NEAR_METRES or is_same_house:
                found.append(Neighbour(subject, metres, is_same_house or metres <= _SAME_METRES))
        elif is_near or is_same_house:
            found.append(Neighbour(subject, None, is_same_house))
    found.sort(
        key=lambda near: (
            not near.is_same_place,
            ROUGH_METRES if near.metres is None else near.metres,
            -near.subject.reports[0].time.timestamp(),
        )
    )
    return found[:_MOST_LISTED]


def would_go_uncounted(picture: Picture, event: Subject, incident: str | None) -> bool:
    """Return whether a call tells of damage that the event which it joins does not count."""
    if not (told := site_of(incident)):
        return False
    counted = [(event.kind, event.values)]
    if event.kind == "call":
        first, is_own = event.values.get("incident"), not event.values.get("siteIsKnown")
        counted = [(s.kind, s.values) for s in _sites(picture) if _stands_for(event, s)]
        if site := site_of(incident_after(first, incident) if is_own else first):
            counted.append(site)
    facts = [(path, value) for path, value in told[1].items() if path != "name"]
    return not any(
        kind == told[0] and all(values.get(path) == value for path, value in facts)
        for kind, values in counted
    )


def _events(picture: Picture) -> Iterator[Subject]:
    """Yield each event once: a call stands for its repeats, and for its damage."""
    calls = picture.views["call"]
    standing = [c for c in calls.subjects if c.state not in (call.REPEAT, call.MISTAKEN)]
    yield from standing
    joined = [c for c in standing if c.values.get("siteIsKnown")]
    for site in _sites(picture):
        if not (calls.find(call_behind(site.id)) or any(_stands_for(c, site) for c in joined)):
            yield site


def _sites(picture: Picture) -> Iterator[Subject]:
    for kind in SITE_KINDS:
        yield from picture.views[kind].subjects


def _stands_for(event: Subject, site: Subject) -> bool:
    """Return whether a call is about known damage at its very point, as a phone's rescue is."""
    is_placed = event.geometry is not None and not event.is_approximate
    return bool(event.values.get("siteIsKnown") and is_placed and event.geometry == site.geometry)


def _house(address: str) -> str:
    """Return an address as its town and numbers, however they are spelt; nothing if it has none."""
    plain = "".join(unicodedata.normalize("NFKC", address).split())
    town = re.split(r"\d", _BEFORE_THE_TOWN.sub("", plain), maxsplit=1)[0]
    numbers = re.findall(r"\d+", plain)
    return "-".join([town, *numbers]) if numbers else ""
