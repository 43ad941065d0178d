"""The reserves of the places in a picture, and who needs a delivery first."""

from collections.abc import Iterator

from console.layers.kinds.hospital import NEEDS_SUPPORT, NOT_REPORTED
from console.layers.kinds.supplies import PLACE_KINDS
from console.layers.picture import Picture
from console.layers.reserves import Endurance, endurance_from
from console.layers.subject import Subject


def endurance_of(picture: Picture, place: Subject) -> Endurance:
    """Return a place's reserves, from its reports of supplies and its status."""
    return endurance_from(place, picture.find(("supplies", place.id)), picture.moment.time)


def endurances(picture: Picture) -> Iterator[Endurance]:
    """Yield the reserves of every place that has reported anything, even one in no list."""
    reported = {subject.id: subject for subject in picture.subjects("supplies")}
    for kind in PLACE_KINDS:
        for place in picture.subjects(kind):
            if reported.pop(place.id, None) or place.state.key != NOT_REPORTED.key:
                yield endurance_of(picture, place)
    for unlisted in reported.values():
        yield endurance_of(picture, unlisted)


def resupply_list(picture: Picture) -> list[Endurance]:
    """Return the places that are on reserves, or need support and have not said, soonest first."""
    listed = filter(_is_listed, endurances(picture))
    return sorted(listed, key=lambda endurance: endurance.urgency(picture.moment.time))


def _is_listed(endurance: Endurance) -> bool:
    is_in_need = endurance.place.state.key == NEEDS_SUPPORT.key
    return any(r.is_in_use or (is_in_need and not r.said) for r in endurance.reserves)
