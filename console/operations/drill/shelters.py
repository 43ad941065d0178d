"""Shelters, filling through the day. Some never report."""

from collections.abc import Iterator

from console.misp.feature import Feature
from console.operations.drill.scene import Scene, fictional

_COUNT = 14


def reports(scene: Scene) -> Iterator[Feature]:
    shaken = [town for town in scene.towns[::7] if scene.harm(town.point) > 0.35]
    for number, town in enumerate(scene.random.sample(shaken, _COUNT), 1):
        capacity = scene.random.randrange(200, 900, 50)
        values = {
            "shelterId": f"drill-e{number}",
            "name": f"訓練第{number}避難所",
            "place/geometry": town.point,
            "capacity": capacity,
        }
        yield fictional("shelter", values)
        if scene.random.random() < 0.75:
            for hours in (2, 6, 10):
                evacuees = round(capacity * scene.harm(town.point) * hours / 9)
                yield fictional(
                    "shelter",
                    values
                    | {
                        "observedAt": scene.between(hours, hours + 1.5),
                        "opening": "開設中",
                        "evacuees": evacuees,
                    },
                )
