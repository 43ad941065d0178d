"""One search over the picture's subjects and the gazetteer."""

import itertools

from console.geo import gazetteer
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.text import fold

_ALSO_BY = ("nameKana", "nameEnglish", "officialName", "place/address", "roadName")


def search(
    picture: Picture, text: str, limit: int = 12
) -> list[Subject | gazetteer.GazetteerPlace]:
    """Return what matches a text: municipalities and prefectures, then subjects, then towns."""
    if not (wanted := fold(text)):
        return []
    places = gazetteer.search(text, picture.moment.boundaries, limit)
    regions = [place for place in places if place.geometry.area][:3]
    subjects: list[Subject] = []
    for view in picture.views.values():
        is_road = view.layer.kind == "road"
        candidates = (
            {road.name: road for road in view.subjects}.values() if is_road else view.subjects
        )
        subjects += itertools.islice(
            (subject for subject in candidates if _matches(subject, wanted)), 5 * limit
        )
    subjects.sort(key=lambda subject: wanted not in fold(subject.name))
    return [*regions, *subjects[:limit], *(place for place in places if place not in regions)]


def _matches(subject: Subject, wanted: str) -> bool:
    words = (subject.name, *(str(subject.values.get(path, "")) for path in _ALSO_BY))
    return wanted == fold(subject.id) or wanted in fold("|".join(words))
