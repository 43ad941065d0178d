"""Landslides, damaged rivers and lifelines, and rivers that rise in the afternoon's rain."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from console.drill.scene import END, DrillScene, Town, fictional, hour
from console.misp.feature import Feature

_DAMAGE: dict[str, tuple[str, list[tuple[str, dict[str, str]]]]] = {
    "landslide": (
        "landslideId",
        [
            ("裏山", {"damage": "崖崩れ（落石含む）", "importance": "緊急"}),
            ("斜面", {"damage": "地すべり", "importance": "重要"}),
            ("沢", {"damage": "土石流"}),
            ("擁壁", {"damage": "崖崩れ（落石含む）", "importance": "通常"}),
        ],
    ),
    "river-damage": (
        "riverDamageId",
        [
            ("堤防", {"damage": "漏水・亀裂（住居側）", "waterway": "河川", "importance": "重要"}),
            ("護岸", {"damage": "洗掘（川側）", "waterway": "河川"}),
            ("用水", {"damage": "越水・溢水", "waterway": "用水路"}),
        ],
    ),
    "lifeline-damage": (
        "lifelineDamageId",
        [
            ("配水池", {"lifeline": "上水道", "failure": "断水", "quakeDamage": "半壊"}),
            ("変電所", {"lifeline": "電気", "failure": "停電", "fireDamage": "部分焼"}),
            ("ガス導管", {"lifeline": "ガス", "failure": "ガス停止", "importance": "重要"}),
            ("ポンプ場", {"lifeline": "下水道", "quakeDamage": "一部損壊"}),
            ("基地局", {"lifeline": "電話", "failure": "不通"}),
        ],
    ),
}
_WARNING_LEVELS = {
    "standbyLevel": 1.5,
    "cautionLevel": 2.2,
    "evacuationLevel": 3,
    "dangerLevel": 3.6,
}


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield damage to slopes, rivers and lifelines, and the readings of river gauges."""
    shaken = scene.hit_harder_than(0.55)
    for kind, (id_path, sites) in _DAMAGE.items():
        for number, (site, values) in enumerate(sites):
            town = scene.random.choice(shaken)
            own = {id_path: f"drill-{number}", "name": f"訓練 {town.name}の{site}"}
            yield from _damage(scene, kind, town, values | own)
    for number, peak in enumerate((1.1, 1.8, 2.6, 3.3)):
        yield from _gauge(f"drill-{number}", scene.random.choice(shaken), peak)


def _damage(scene: DrillScene, kind: str, town: Town, values: dict[str, Any]) -> Iterator[Feature]:
    """Yield a caller's report, which only names the town, and its confirmation hours later."""
    values = values | {
        "place/geometry": town.point,
        "place/address": town.municipality.name + town.name,
    }
    heard = scene.between(0.5, 11)
    yield fictional(
        kind, values | {"observedAt": heard, "confirmed": False, "place/precision": "town"}
    )
    if (seen := heard + timedelta(hours=3)) < END:
        yield fictional(kind, values | {"observedAt": seen, "confirmed": True})


def _gauge(name: str, town: Town, peak: float) -> Iterator[Feature]:
    for hours in range(13):
        values = {
            "gaugeId": name,
            "observedAt": hour(min(hours, 11.9)),
            "name": f"訓練 {town.name}水位観測所",
            "river": "訓練川",
            "place/geometry": town.point,
            "level": round(0.7 + (peak - 0.7) * (hours / 12) ** 3, 2),
        }
        yield fictional("river-level", values | _WARNING_LEVELS)
