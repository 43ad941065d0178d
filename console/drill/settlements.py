"""The hamlets behind the landslides in the south-west, and temporary car parks."""

from collections.abc import Iterator

from console.drill.scene import DrillScene, fictional, hour
from console.misp.feature import Feature


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield two isolated hamlets and two temporary car parks."""
    for number, town in enumerate(scene.remotest_towns[:2]):
        values = {
            "areaId": f"drill-{number}",
            "observedAt": scene.between(3, 8),
            "name": f"訓練 {town.name}地区",
            "place/geometry": town.point,
            "place/municipality": town.municipality.name,
            "people": scene.random.randint(20, 120),
        }
        yield fictional("isolated-area", values)
    for number, town in enumerate(scene.shaken(2, 0.78)):
        values = {
            "landmarkId": f"drill-{number}",
            "observedAt": hour(6),
            "name": f"訓練 {town.name}臨時駐車場",
            "place/geometry": town.point,
        }
        yield fictional("landmark", values)
