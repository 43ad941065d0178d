"""Road damage, closures, congestion and outages."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import shapely

from console.drill.roads import UNLISTED_ROAD
from console.drill.scene import AFTERSHOCK_HOUR, END, DrillScene, fictional, hour
from console.misp.feature import Feature

_LEAST_WEIGHT = 1e-12  # where no road is shaken, any may be struck
_MOST_LANDSLIDES = 12
_DAMAGE = ("陥没", "隆起", "土砂災害", "建物崩壊", "電柱倒壊", "橋桁破損")
_REGULATIONS = ("全面通行止め",) * 5 + ("緊急車両のみ通行可", "片側通行止め")


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield damage, regulations and congestion on the scene's roads, and outages."""
    harm = [scene.harm(road.values["roadPath/roadGeometry"].centroid) for road in scene.roads]
    is_main = [road.values.get("roadClassification") != "その他一般道" for road in scene.roads]
    weights = [
        h**1.6 * (4 if main else 1) or _LEAST_WEIGHT for h, main in zip(harm, is_main, strict=True)
    ]
    struck = list(
        {road.id: road for road in scene.random.choices(scene.roads, weights, k=42)}.values()
    )
    for number, road in enumerate(struck):
        chapter = (_damage, _regulation, _damage, _regulation, _regulation, _congestion)[number % 6]
        yield from chapter(scene, f"drill-{number}", road)
    yield from _landslide(scene)
    yield from _outages(scene)


def _spot(road: Feature) -> dict[str, Any]:
    return {
        "roadId": road.values["roadId"] if road.values["roadId"] != UNLISTED_ROAD else None,
        "roadName": road.values.get("roadName"),
        "roadPath/roadGeometry": road.values["roadPath/roadGeometry"].interpolate(
            0.5, normalized=True
        ),
    }


def _first_hours(scene: DrillScene) -> tuple[float, float]:
    return (0.2, 4) if scene.random.random() < 0.75 else (AFTERSHOCK_HOUR, 11.9)


def _damage(scene: DrillScene, name: str, road: Feature) -> Iterator[Feature]:
    values = _spot(road) | {
        "roadDamageId": name,
        "damageClassification": scene.random.choice(_DAMAGE),
    }
    when = scene.between(*_first_hours(scene))
    steps: list[dict[str, Any]] = [
        {"confirmed": False},
        {"confirmed": True},
        {"confirmed": True, "repair": "repaired"},
    ]
    for step in steps[: 3 if scene.random.random() < 0.2 else 2]:
        if when < END:
            yield fictional("road-damage", values | step | {"damageConfirmedTime": when})
        when += timedelta(minutes=scene.random.randint(40, 200))


def _regulation(scene: DrillScene, name: str, road: Feature) -> Iterator[Feature]:
    start = scene.between(*_first_hours(scene))
    values = _spot(road) | {
        "roadRegulationId": name,
        "start/determinate": start,
        "reason": scene.random.choice(("橋梁点検", "路面の段差", "火災")),
    }
    yield fictional(
        "road-regulation",
        values
        | {"observedAt": start, "regulationClassification": scene.random.choice(_REGULATIONS)},
    )
    if scene.random.random() < 0.2 and (lifted := start + timedelta(hours=5)) < END:
        yield fictional(
            "road-regulation",
            values | {"observedAt": lifted, "regulationClassification": "規制なし"},
        )


def _congestion(scene: DrillScene, name: str, road: Feature) -> Iterator[Feature]:
    values = _spot(road) | {
        "roadTrafficId": name,
        "roadPath/roadGeometry": road.values["roadPath/roadGeometry"],
    }
    for hours, congestion in (((1, 3), "jammed"), ((5, 8), "slow"), ((11, 11.9), "jammed")):
        yield fictional(
            "road-traffic", values | {"observedAt": scene.between(*hours), "congestion": congestion}
        )


def _landslide(scene: DrillScene) -> Iterator[Feature]:
    """Bury every road out of the far south-west, so that some towns are cut off."""
    ring = shapely.buffer(scene.remotest_towns[0].point, 0.05 * scene.scale).boundary
    crossing = [r for r in scene.roads if r.values["roadPath/roadGeometry"].intersects(ring)]
    for number, road in enumerate(crossing[:_MOST_LANDSLIDES]):
        values = {
            "roadDamageId": f"drill-slide-{number}",
            "damageClassification": "土砂災害",
            "confirmed": True,
        }
        yield fictional(
            "road-damage", _spot(road) | values | {"damageConfirmedTime": scene.between(1, 3)}
        )


def _outages(scene: DrillScene) -> Iterator[Feature]:
    for region in scene.municipalities:
        harm = scene.harm(region.centre)
        for utility, threshold, hours_to_mend in (
            ("power", 0.55, 30 * harm**2),
            ("water", 0.78, 100),
        ):
            if harm < threshold:
                continue
            towns = [town for town in scene.towns if town.municipality is region]
            town = scene.random.choice(towns)
            area = region.outline.intersection(town.point.buffer(0.016, quad_segs=4))
            peak = round(len(towns) * 150 * harm, -2) + 300
            for hours in (0.5, 3, 6, 9, 11.5):
                values = {
                    "outageId": f"drill-{utility}-{region.code}",
                    "observedAt": hour(hours),
                    "name": f"訓練 {region.name}{town.name}付近",
                    "utility": utility,
                    "areaCode": region.code,
                    "geometry": area,
                    "households": int(round(peak * max(1 - hours / hours_to_mend, 0), -1)),
                    "began/determinate": hour(0),
                }
                yield fictional("outage", values)
