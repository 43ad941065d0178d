"""A report from a phone, which waits for the desk."""

from collections.abc import Iterator

from console.drill.scene import DrillScene, fictional, hour
from console.misp.feature import Feature


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield one unconfirmed report of a fallen wall."""
    for town in scene.shaken(1):
        values = {
            "fieldReportId": "drill-phone-1",
            "observedAt": hour(11.9),
            "seenAt": hour(11.8),
            "topic": "damage",
            "name": "訓練 通学路のブロック塀",
            "place/geometry": town.point,
            "damage/sort": "ブロック塀等",
            "reporter": "訓練 調査班",
        }
        yield fictional("field-report", values)
