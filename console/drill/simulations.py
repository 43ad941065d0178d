"""Patrol cars on the trunk roads, and what the simulators make of the evening ahead."""

import itertools
import math
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from console.drill.roads import UNLISTED_ROAD
from console.drill.scene import DrillScene, fictional, hour
from console.geo.distance import metres_between
from console.misp.feature import Feature

_LINE = "roadPath/roadGeometry"
_RUN = {"runAt": hour(11), "validAt": hour(14), "simulationId": "drill"}
_ROADS_NEEDED = 15
_WIND = {"windDirection": 225, "windSpeed": 6}


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield patrol tracks, and simulated fire, road risk, evacuation and weather."""
    near = sorted(scene.roads, key=lambda road: road.values[_LINE].distance(scene.epicentre))
    near *= math.ceil(_ROADS_NEEDED / len(near))  # a village may have fewer
    for number, road in enumerate(scene.random.sample(near[:200], 3), 1):
        yield from _patrol(number, road.values[_LINE])
    fire = near[8].values[_LINE].centroid
    yield _fire(fire)
    near.sort(key=lambda road: road.values[_LINE].distance(fire))
    listed = [road for road in near[:4] if road.values["roadId"] != UNLISTED_ROAD]
    for number, road in enumerate(listed):
        values = {
            "roadId": road.values["roadId"],
            "riskC": hour(11.2 + number / 2),
            "riskB": hour(11.8 + number / 2),
            "riskA": hour(13 + number / 2),
        }
        yield _result("road-risk", road.values.get("roadName", "訓練"), values)
    yield _journey("evacuation-route", "訓練 徒歩避難", near[5], 3, {"priority": 1})
    yield _journey("bus-route", "訓練 避難バス1便", near[14], 15, {"passengers": 45})
    weather = {
        "place/geometry": scene.epicentre,
        "conditions": "雨",
        "rainfall": 12,
        "temperature": 24,
    }
    yield _result("weather", "訓練 今夜の気象", weather | _WIND)


def _patrol(number: int, line: shapely.LineString) -> Iterator[Feature]:
    for step, (here, ahead) in enumerate(itertools.pairwise(line.coords[:7])):
        bearing = math.degrees(math.atan2(ahead[0] - here[0], ahead[1] - here[1]))
        values = {
            "vehicleId": f"drill-{number}",
            "observedAt": hour(11.4 + step / 10),
            "name": f"訓練 道路パトロール{number}号車",
            "geometry": shapely.Point(here),
            "heading": round(bearing % 360),
        }
        yield fictional("vehicle-track", values)


def _fire(origin: shapely.Point) -> Feature:
    def downwind(reach: float) -> BaseGeometry:
        head = affinity.translate(origin, reach, reach).buffer(reach / 2, quad_segs=4)
        return shapely.convex_hull(head.union(origin))

    burnt = downwind(0.004)
    values = {"burning": downwind(0.007) - burnt, "burntOut": burnt, "burningBuildings": 140}
    return _result("fire-spread", "訓練 市街地火災", values | _WIND)


def _journey(kind: str, name: str, road: Feature, kmh: float, own: dict[str, Any]) -> Feature:
    line = road.values[_LINE]
    metres = round(metres_between(*shapely.get_point(line, [0, -1])))
    minutes = round(metres / 1000 / kmh * 60)
    values = {
        "originName": "訓練 住宅地",
        "destinationName": "訓練 広域避難場所",
        "departsAt": hour(12.5),
        "arrivesAt": hour(12.5) + timedelta(minutes=minutes),
        "minutes": minutes,
        "metres": metres,
        "linkId": [road.values["roadId"]] if road.values["roadId"] != UNLISTED_ROAD else None,
        "route": line,
    }
    return _result(kind, name, values | own)


def _result(kind: str, name: str, values: dict[str, Any]) -> Feature:
    return fictional(kind, _RUN | {"resultId": name, "name": name} | values)
