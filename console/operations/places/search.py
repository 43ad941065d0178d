"""One search over the picture's subjects and the gazetteer."""

import heapq

from console.geo import gazetteer
from console.geo.home_area import home_area, is_near
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.text import fold

_ALSO_BY = ("nameKana", "nameEnglish", "officialName", "place/address", "roadName")


def search(
    picture: Picture, text: str, limit: int = 12
) -> list[Subject | gazetteer.GazetteerPlace]:
    """Return what matches a text: municipalities and prefectures, then subjects, then towns.

    All that lies in the home area comes before all that does not.
    """
    if not (wanted := fold(text)):
        return []
    home = home_area(picture.moment.boundaries)

    def is_away(found: Subject | gazetteer.GazetteerPlace) -> bool:
        return bool(home and found.geometry and not is_near(home, found.geometry))

    places = gazetteer.search(text, picture.moment.boundaries, limit)
    regions = [place for place in places if place.geometry.area][:3]
    subjects: list[Subject] = []
    for view in picture.views.values():
        is_road = view.layer.kind == "road"
        candidates = (
            {road.name: road for road in view.subjects}.values() if is_road else view.subjects
        )
        subjects += (subject for subject in candidates if _matches(subject, wanted))
    best = heapq.nsmallest(
        limit, subjects, key=lambda subject: (is_away(subject), wanted not in fold(subject.name))
    )
    return sorted([*regions, *best, *(p for p in places if p not in regions)], key=is_away)


def _matches(subject: Subject, wanted: str) -> bool:
    words = (subject.name, *(str(subject.values.get(path, "")) for path in _ALSO_BY))
    return wanted == fold(subject.id) or wanted in fold("|".join(words))
