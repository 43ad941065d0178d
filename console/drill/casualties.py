"""A mass-casualty incident after the aftershock: aid stations, ambulances and triage tags."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from shapely import Point

from console.drill.scene import END, DrillScene, Town, fictional, hour
from console.geo.distance import metres_between
from console.misp.feature import Feature

_STATIONS = 4
_AMBULANCES = 12
_PATIENTS = 48


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield aid stations, ambulances, a helicopter, one finished transfer and patients."""
    stations = [entry.values for entry in scene.register("aid-station")[:_STATIONS]] or [
        {"stationId": f"drill-s{n}", "name": f"訓練第{n}救護所", "place/geometry": town.point}
        for n, town in enumerate(_sites(scene), 1)
    ]
    for station in stations:
        yield fictional("aid-station", station | {"observedAt": hour(11), "open": True})
    nearest = sorted(
        scene.hospitals,
        key=lambda hospital: metres_between(hospital.values["place/geometry"], scene.epicentre),
    )
    vehicles = [entry.values for entry in scene.register("ambulance")[: 2 * _AMBULANCES]]
    for vehicle in vehicles or _invented_ambulances(nearest):
        yield fictional("ambulance", vehicle | {"observedAt": hour(11.5)})
    if not any(vehicle.get("vehicle") == "helicopter" for vehicle in vehicles):
        yield from _helicopter(scene, stations[0]["place/geometry"])
    base = next(hospital for hospital in nearest[1:] if hospital.values["disasterBase"])
    yield from _finished_transfer(nearest[0], base)
    for number in range(1, _PATIENTS + 1):
        station = scene.random.choice(stations)
        yield from _readings(scene, f"訓練-{number:03}", station["stationId"])


def _invented_ambulances(hospitals: list[Feature]) -> Iterator[dict[str, Any]]:
    for number, hospital in enumerate(hospitals[:_AMBULANCES], 1):
        yield {
            "ambulanceId": f"drill-a{number}",
            "name": f"訓練救急{number}",
            "vehicle": "road",
            "placeId": hospital.values["hospitalId"],
        }


def _sites(scene: DrillScene) -> list[Town]:
    """Return towns near the epicentre that are apart from each other and from the hospitals."""
    taken = [hospital.values["place/geometry"] for hospital in scene.hospitals]
    sites: list[Town] = []
    for town in sorted(scene.towns, key=lambda town: metres_between(town.point, scene.epicentre)):
        if (
            len(sites) < _STATIONS
            and all(metres_between(town.point, site.point) > 6000 * scene.scale for site in sites)
            and all(metres_between(town.point, point) > 2000 * scene.scale for point in taken)
        ):
            sites.append(town)
    return sites or scene.shaken(_STATIONS)


def _helicopter(scene: DrillScene, station: Point) -> Iterator[Feature]:
    """Yield a helicopter at a distant landing point, and landing points if the user has none."""
    if own := scene.register("heliport"):
        standing_at = own[-1].values["heliportId"]
    else:
        standing_at = "drill-p2"
        bases = [h.values["place/geometry"] for h in scene.hospitals if h.values["disasterBase"]]
        bases.sort(key=lambda point: -metres_between(point, scene.epicentre))
        for number, point in enumerate([station, *bases[:2]], 1):
            named = {"heliportId": f"drill-p{number}", "name": f"訓練第{number}ヘリポート"}
            yield fictional("heliport", named | {"place/geometry": point})
    values = {"ambulanceId": "drill-heli", "name": "訓練ドクターヘリ", "vehicle": "helicopter"}
    yield fictional("ambulance", values | {"observedAt": hour(11.5), "placeId": standing_at})


def _finished_transfer(origin: Feature, base: Feature) -> Iterator[Feature]:
    """Yield a transfer that has arrived.

    It holds no bed, since a disaster base hospital has counted its beds again by the end.
    """
    values = {
        "transportId": "drill-t1",
        "originId": origin.values["hospitalId"],
        "originName": origin.values["name"],
        "hospitalId": base.values["hospitalId"],
        "severity": "moderate",
        "patients": 2,
        "decidedAt": hour(4.2),
        "decidedBy": "訓練 医療班",
    }
    for hours, status in ((4.2, "confirmed"), (4.9, "arrived")):
        yield fictional("transport", values | {"observedAt": hour(hours), "status": status})


def _readings(scene: DrillScene, tag: str, station: str) -> Iterator[Feature]:
    dice = scene.random
    colour = dice.choices(["red", "yellow", "green"], [4, 4, 2])[0]
    when = scene.between(11.8, 11.98)
    values: dict[str, Any] = {
        "patientId": tag,
        "observedAt": when,
        "stationId": station,
        "colour": colour,
    }
    if colour != "red" or dice.random() < 0.4:  # a paper tag
        yield fictional("patient", values)
        return
    vitals = {
        "gcs": dice.randint(9, 14),
        "systolic": dice.randint(80, 120),
        "respiratoryRate": dice.randint(24, 36),
    }
    findings = {
        "age": dice.randint(15, 80),
        "injury": "blunt",
        "iss": dice.choice([16, 20, 25, 29]),
    }
    need = dice.choice(["surgery", "oxygen", None, None])
    yield fictional(
        "patient", values | vitals | findings | ({f"needs/{need}": True} if need else {})
    )
    if (later := when + timedelta(minutes=dice.randint(5, 10))) < END:
        yield fictional(
            "patient",
            {
                "patientId": tag,
                "observedAt": later,
                "systolic": vitals["systolic"] - dice.randint(0, 4),
            },
        )
