"""A mass-casualty incident after the aftershock: aid stations, ambulances and triage tags."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from console.drill.scene import END, EPICENTRE, DrillScene, Town, fictional, hour
from console.geo.distance import metres_between
from console.misp.feature import Feature

_STATIONS = 4
_AMBULANCES = 12
_PATIENTS = 48


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield aid stations, ambulances, a helicopter, one finished transfer and patients."""
    stations = _sites(scene)
    for number, town in enumerate(stations, 1):
        values = {"observedAt": hour(11), "place/geometry": town.point, "open": True}
        yield fictional(
            "aid-station",
            values | {"stationId": f"drill-s{number}", "name": f"訓練第{number}救護所"},
        )
    bases = sorted(
        scene.hospitals,
        key=lambda hospital: metres_between(hospital.values["place/geometry"], EPICENTRE),
    )
    for number, base in enumerate(bases[:_AMBULANCES], 1):
        values = {"ambulanceId": f"drill-a{number}", "name": f"訓練救急{number}", "vehicle": "road"}
        yield fictional(
            "ambulance", values | {"observedAt": hour(11.5), "placeId": base.values["hospitalId"]}
        )
    yield from _helicopter(scene, stations[0])
    yield from _finished_transfer(bases[0], next(b for b in bases[1:] if b.values["disasterBase"]))
    for number in range(1, _PATIENTS + 1):
        yield from _readings(
            scene, f"訓練-{number:03}", f"drill-s{scene.random.randint(1, _STATIONS)}"
        )


def _sites(scene: DrillScene) -> list[Town]:
    taken = [hospital.values["place/geometry"] for hospital in scene.hospitals]
    sites: list[Town] = []
    for town in sorted(scene.towns, key=lambda town: metres_between(town.point, EPICENTRE)):
        is_apart = all(metres_between(town.point, site.point) > 6000 for site in sites)
        if (
            len(sites) < _STATIONS
            and is_apart
            and all(metres_between(town.point, p) > 2000 for p in taken)
        ):
            sites.append(town)
    return sites


def _helicopter(scene: DrillScene, station: Town) -> Iterator[Feature]:
    bases = [
        hospital.values["place/geometry"]
        for hospital in scene.hospitals
        if hospital.values["disasterBase"]
    ]
    bases.sort(key=lambda point: -metres_between(point, EPICENTRE))
    for number, point in enumerate([station.point, *bases[:2]], 1):
        yield fictional(
            "heliport",
            {
                "heliportId": f"drill-p{number}",
                "name": f"訓練第{number}ヘリポート",
                "place/geometry": point,
            },
        )
    values = {"ambulanceId": "drill-heli", "name": "訓練ドクターヘリ", "vehicle": "helicopter"}
    yield fictional("ambulance", values | {"observedAt": hour(11.5), "placeId": "drill-p2"})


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
