"""Support points that open through the day, a burnt block, and low ground that floods."""

from collections.abc import Iterator

import shapely

from console.drill.scene import DrillScene, fictional, hour
from console.misp.feature import Feature

_SERVICES = {"water": "給水所", "toilet": "仮設トイレ", "charging": "充電所", "depot": "物資拠点"}
_AREAS = {
    "fire": ("焼失範囲", 0.002),
    "flood": ("浸水範囲", 0.005),
}  # a name, and a radius in degrees
_DRIVEN_ROADS = 12


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield the support points, the affected areas and the roads that patrols have driven."""
    shaken = scene.shaken(len(_SERVICES) + len(_AREAS))
    for number, (service, name) in enumerate(_SERVICES.items()):
        town = shaken.pop()
        listed = {
            "supportPointId": f"drill-{number}",
            "name": f"訓練 {town.name}{name}",
            "place/geometry": town.point,
            "service": service,
        }
        yield fictional("support-point", listed)
        if number % 3 != 2:
            opened = {"observedAt": scene.between(4, 10), "open": True, "hours": "8:00〜20:00"}
            yield fictional("support-point", listed | opened)
    for hazard, (name, radius) in _AREAS.items():
        town = shaken.pop()
        values = {
            "affectedAreaId": f"drill-{hazard}",
            "observedAt": scene.between(5, 9),
            "name": f"訓練 {town.name}の{name}",
            "hazard": hazard,
            "geometry": town.point.buffer(radius, quad_segs=2),
        }
        yield fictional("affected-area", values)
    yield from _patrols(scene)


def _patrols(scene: DrillScene) -> Iterator[Feature]:
    """Yield the least shaken roads as driven, so that no patrol passes the drill's damage."""
    lines = [road.values["roadPath/roadGeometry"] for road in scene.roads]
    lines.sort(key=lambda line: scene.harm(shapely.centroid(line)))
    for number, line in enumerate(lines[: min(_DRIVEN_ROADS, len(lines) // 10)]):
        values = {"passableId": f"drill-{number}", "observedAt": hour(3), "geometry": line}
        yield fictional("road-passable", values | {"roadName": f"訓練巡回路{number + 1}"})
