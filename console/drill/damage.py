"""People harmed, buildings damaged, and the Form 4 that some municipalities send."""

from collections.abc import Iterator
from datetime import timedelta

from console.drill.scene import DrillScene, Town, fictional, hour
from console.misp.compose import compose
from console.misp.feature import Feature

_HARM = ("死者", "行方不明者", "重傷者", "重傷者", "軽症者", "軽症者")
_FACILITIES = ("住家", "住家", "住家", "文教施設", "公共建物", "ブロック塀等")


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield casualties, damaged buildings and municipalities' Form 4."""
    for number, town in enumerate(scene.shaken(12, 0.6, every=5)):
        yield from _casualty(scene, number, town)
    for number, town in enumerate(scene.shaken(12, 0.6, every=5)):
        yield _facility(scene, number, town)
    yield from _forms(scene)


def _casualty(scene: DrillScene, number: int, town: Town) -> Iterator[Feature]:
    harm, when = _HARM[number % len(_HARM)], scene.between(0.5, 7)
    values = {
        "casualtyId": f"drill-c{number}",
        "municipality": town.municipality.code,
        "district": f"{town.name}（訓練）",
        "casualtyType": harm,
        "people": scene.random.randint(2, 9) if harm == "軽症者" else 1,
    }
    yield compose("casualty", values | {"observedAt": when, "confirmed": False})
    if number % 5 != 4:
        yield compose(
            "casualty", values | {"observedAt": when + timedelta(hours=1), "confirmed": True}
        )
    if number == 1:
        person = {"name": "訓練用の架空の人", "place/geometry": town.point, "observedAt": when}
        about = {"particularsId": "drill-c1", "reportId": values["casualtyId"]}
        yield fictional("particulars", person | about)


def _facility(scene: DrillScene, number: int, town: Town) -> Feature:
    sort = _FACILITIES[number % len(_FACILITIES)]
    values = {
        "damageId": f"drill-f{number}",
        "observedAt": scene.between(1, 11.5),
        "name": f"訓練 {town.name}の{sort}",
        "facilityType": sort,
        "place/geometry": town.point,
        "quakeDamage": scene.random.choice(("全壊", "半壊", "一部損壊")),
        "fireDamage": "全焼" if number == 2 else None,
        "confirmed": True,
    }
    if sort == "住家":
        count = scene.random.randint(1, 6)
        values |= {"count": count, "households": count, "residents": count * 2 + 1}
    return fictional("facility-damage", values)


def _forms(scene: DrillScene) -> Iterator[Feature]:
    """Yield two issues of Form 4 from some municipalities.

    The worst-hit one is too busy to send any.
    """
    by_harm = sorted(scene.municipalities, key=lambda region: -scene.harm(region.centre))
    for region in by_harm[1:14:2]:
        for number, hours in enumerate((3, 9), 1):
            size = scene.harm(region.centre) ** 3 * hours
            yield fictional(
                "form4",
                {
                    "formId": f"drill-{region.code}",
                    "observedAt": hour(hours),
                    "municipality": region.code,
                    "number": number,
                    "disaster": f"訓練 {scene.setting.place}の地震",
                    "human/dead": round(size / 3),
                    "human/seriouslyInjured": round(size),
                    "human/slightlyInjured": round(size * 6),
                    "dwellings/destroyed": round(size * 4),
                    "dwellings/halfDestroyed": round(size * 11) if number > 1 else None,
                    "overall/firefighters": round(40 + size * 20),
                },
            )
