"""Shelters, filling through the day, with their requests and some of their people. Some never report."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from console.drill.scene import DrillScene, fictional
from console.misp.feature import Feature

_COUNT, _MOST_OWN, _FEWEST_OPEN = 14, 60, 3
_NEEDS = (
    ("食料支援", "飲料水", "L"),
    ("物資支援", "毛布", "piece"),
    ("人的支援", "保健師", "people"),
    ("食料支援", "乳児用ミルク", "box"),
    ("物資支援", "簡易トイレ", "piece"),
)
# Words for "drill", "make-believe", "exercise" and "sample", which are nobody's surname.
_FAMILIES = (("くんれん", "訓練"), ("かくう", "架空"), ("えんしゅう", "演習"), ("みほん", "見本"))
_GIVEN = (
    ("たろう", "太郎", "1"),
    ("はなこ", "花子", "2"),
    ("じろう", "次郎", "1"),
    ("ようこ", "洋子", "2"),
    ("たかし", "髙志", "1"),
    ("さくら", "桜", "2"),
)


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield shelters, their head counts and requests, and safety records."""
    own, opened = scene.register("shelter"), list[dict[str, Any]]()
    for entry in sorted(own, key=lambda _entry: scene.random.random())[:_MOST_OWN]:
        if harm := scene.harm(entry.values["place/geometry"]):
            opened.append(entry.values)
            capacity = entry.values.get("capacity") or 200
            yield from _head_counts(scene, entry.values, capacity * harm)
    towns = [] if len(opened) >= _FEWEST_OPEN else scene.shaken(_COUNT, 0.35, every=7)
    for number, town in enumerate(towns, 1):
        capacity = scene.random.randrange(200, 900, 50)
        values = {
            "shelterId": f"drill-e{number}",
            "name": f"訓練第{number}避難所",
            "place/geometry": town.point,
            "capacity": capacity if number % 6 else None,
        }
        yield fictional("shelter", values)
        if number % 4:
            opened.append(values)
            yield from _head_counts(scene, values, capacity * scene.harm(town.point))
    yield from _requests(scene, opened)
    yield from _people(scene, [str(shelter["name"]) for shelter in opened])


def _head_counts(scene: DrillScene, shelter: dict[str, Any], demand: float) -> Iterator[Feature]:
    failures = scene.random.sample(["停電", "断水", "ガス停止"], scene.random.randrange(3))
    for hours in (2, 6, 10):
        evacuees = round(demand * hours / 7)
        count = {"evacuees": evacuees, "households": evacuees * 2 // 5, "failure": failures}
        when = scene.between(hours, hours + 1.5)
        yield fictional("shelter", shelter | count | {"observedAt": when, "opening": "開設中"})


def _requests(scene: DrillScene, shelters: list[dict[str, Any]]) -> Iterator[Feature]:
    for number, (category, what, unit) in enumerate(_NEEDS, 1):
        values = {
            "requestId": f"drill-q{number}",
            "shelterId": shelters[number // 2]["shelterId"],
            "category": category,
            "title": f"【訓練】{what}",
            "quantity/amount": 2 if unit == "people" else scene.random.randrange(50, 500, 50),
            "quantity/unit": unit,
            "urgent": number % 2 == 0,
            "recipient": "訓練災害対策本部",
        }
        yield fictional("shelter-request", values | {"observedAt": scene.between(4, 8)})
        if progress := {1: "対応済", 2: "手配中"}.get(number):
            later = {"observedAt": scene.between(9, 11), "progress": progress}
            yield fictional("shelter-request", values | later)


def _people(scene: DrillScene, shelters: list[str]) -> Iterator[Feature]:
    """Yield safety records, in which one person in eight registers again at another shelter."""
    number = 0
    for family, family_kanji in _FAMILIES:
        first, second = scene.random.sample(shelters, 2)
        home = {"postalCode": "0000000", "block": f"{scene.random.randrange(1, 99)}-1"}
        for given, given_kanji, sex in _GIVEN:
            number += 1
            born = date(1940, 1, 1) + timedelta(days=scene.random.randrange(30_000))
            person = home | {"name": f"{family} {given}", "sex": sex, "birthDate": str(born)}
            stay = {"safetyId": f"drill-person{number}", "observedAt": scene.between(2, 6)}
            written = {"kanjiName": f"{family_kanji} {given_kanji}", "shelter": first}
            yield fictional("safety", person | stay | written)
            if number % 8 == 0:
                stay = {"safetyId": f"drill-person{number}b", "observedAt": scene.between(8, 11)}
                yield fictional("safety", person | stay | {"shelter": second})
