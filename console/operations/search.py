"""One search over the picture's subjects and the gazetteer."""

import itertools

from console.geo import gazetteer
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.text import fold

_ALSO_BY = ("nameKana", "nameEnglish", "officialName", "place/address", "roadName")


def search(picture: Picture, text: str, limit: int = 12) -> list[Subject | gazetteer.Place]:
    """A municipality or prefecture comes first, then subjects, then towns."""
    if not (wanted := fold(text)):
        return []
    places = gazetteer.search(text, picture.moment.boundaries, limit)
    regions = [each for each in places if each.geometry.area][:3]
    subjects: list[Subject] = []
    for view in picture.views.values():
        is_road = view.layer.kind == "road"
        candidates = (
            {each.name: each for each in view.subjects}.values() if is_road else view.subjects
        )
        subjects += itertools.islice(
            (each for each in candidates if _matches(each, wanted)), 5 * limit
        )
    subjects.sort(key=lambda each: wanted not in fold(each.name))
    return [*regions, *subjects[:limit], *(each for each in places if each not in regions)]


def _matches(subject: Subject, wanted: str) -> bool:
    words = (subject.name, *(str(subject.values.get(path, "")) for path in _ALSO_BY))
    return wanted == fold(subject.id) or wanted in fold("|".join(words))
