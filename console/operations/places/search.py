"""One search over the picture's subjects, the street map's places and the gazetteer."""

import heapq

from console.geo import gazetteer
from console.geo.home_area import home_area, is_near
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.places.landmarks import Landmarks
from console.text import fold

_TOWNS_FIRST = 3  # before the landmarks whose names only contain the text
_ALSO_BY = ("nameKana", "nameEnglish", "officialName", "place/address", "roadName")


def search(
    picture: Picture, text: str, limit: int = 12, landmarks: Landmarks | None = None
) -> list[Subject | gazetteer.GazetteerPlace]:
    """Return what matches a text: municipalities and prefectures, subjects, then landmarks and towns.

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
    towns = [place for place in places if place not in regions]
    exact, partial = (
        landmarks.find(text, picture.moment.boundaries, limit) if landmarks else ([], [])
    )
    if landmarks and not (exact or partial):
        partial = landmarks.after_municipality(text, picture.moment.boundaries, limit)
        if partial:
            regions = []  # which were only the nearest that the gazetteer could get
    found: list[Subject | gazetteer.GazetteerPlace] = [
        *regions,
        *best,
        *exact,
        *towns[:_TOWNS_FIRST],
        *partial,
        *towns[_TOWNS_FIRST:],
    ]
    return sorted(found, key=is_away)


def _matches(subject: Subject, wanted: str) -> bool:
    words = (subject.name, *(str(subject.values.get(path, "")) for path in _ALSO_BY))
    return wanted == fold(subject.id) or wanted in fold("|".join(words))
