"""An alert that staff signed for early in the day."""

from collections.abc import Iterator

from console.drill.scene import DrillScene, hour
from console.misp.compose import compose
from console.misp.feature import Feature


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield one signature, for an alert whose cause has since ended."""
    signed = {"alertKey": "drill-alert", "observedAt": hour(2), "title": "指示の期限超過（訓練）"}
    yield compose("alert-signature", signed | {"message/sender": "訓練本部"})
