"""The aftershock ruins a hospital, whose evacuation runs into the night, and a care home."""

from collections.abc import Iterator

from shapely import Point

from console.drill.scene import DrillScene, fictional, hour
from console.geo.distance import metres_between
from console.misp.feature import Feature

_ASKED = hour(11.9)  # shortly before sunset, and after every other report from the hospitals
_VEHICLES = (
    ("訓練バス1", "bus", 0, 20),
    ("訓練バス2", "bus", 0, 20),
    *((f"訓練患者搬送車{number}", "road", 2, 2) for number in range(1, 5)),
)


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield the hospital's call for help, two care homes, more vehicles and a staging unit."""
    nearest = sorted(scene.hospitals, key=lambda h: metres_between(_point(h), scene.epicentre))
    ruined = next((h for h in nearest if not h.values["disasterBase"]), nearest[0])
    others = [hospital for hospital in nearest if hospital is not ruined]
    yield from _ruined_hospital(ruined)
    yield from _care_homes(scene)
    yield from _fleet(next((h for h in others if h.values["disasterBase"]), ruined))
    yield from _airlift(_point(ruined), _point(others[-1]))
    yield _supplies(others[0].values["hospitalId"], fuelHours=60, waterStored=45, waterDailyUse=30)


def _point(hospital: Feature) -> Point:
    point: Point = hospital.values["place/geometry"]
    return point


def _ruined_hospital(hospital: Feature) -> Iterator[Feature]:
    identity = {name: hospital.values[name] for name in ("hospitalId", "name")}
    to_send = {"severe": 6, "moderate": 54, "ventilator": 2, "oxygen": 4, "dialysis": 8}
    yield fictional(
        "hospital-status",
        identity
        | dict.fromkeys(("observedAt", "urgent/observedAt", "detail/observedAt"), _ASKED)
        | {
            "status": "needs-support",
            "urgent/telephone": "000-0003-0001",
            "urgent/collapse": True,
            "urgent/noWater": True,
            "detail/power": "generator",
            "detail/water": "stored",
            "detail/noDialysis": True,
            "detail/toSend": to_send | {"stretcher": 24, "escorted": 36},
        },
    )
    yield _supplies(identity["hospitalId"], fuelHours=9, waterHours=20, oxygenHours=30)


def _care_homes(scene: DrillScene) -> Iterator[Feature]:
    (shaken,), calm = scene.shaken(1, harm=0.8), min(scene.towns, key=lambda t: scene.harm(t.point))
    in_need = {
        "residents": 42,
        "status": "needs-support",
        "urgent": {"noPower": True, "noWater": True},
        "toSend": {"stretcher": 4, "escorted": 14, "oxygen": 2},
    }
    with_room = {"residents": 70, "status": "operating", "acceptable/moderate": 12}
    homes = [entry.values for entry in scene.register("care-home")]
    if len(homes) < 2:
        homes += (
            {
                "careHomeId": f"drill-c{number}",
                "name": f"訓練第{number}特別養護老人ホーム",
                "place/geometry": town.point,
                "place/telephone": f"000-0001-{number:04}",
            }
            for number, town in enumerate((shaken, calm), 1)
        )
    for home, values in ((homes[0], in_need), (homes[-1], with_room)):
        yield fictional("care-home", home | values | {"observedAt": hour(11.7)})
    yield _supplies(homes[0]["careHomeId"], fuelHours=5)


def _fleet(stand: Feature) -> Iterator[Feature]:
    for number, (name, vehicle, stretchers, seats) in enumerate(_VEHICLES, 1):
        identity = {"ambulanceId": f"drill-v{number}", "name": name, "vehicle": vehicle}
        places = {"stretchers": stretchers, "seats": seats, "placeId": stand.values["hospitalId"]}
        contact = {"observedAt": _ASKED, "place/telephone": f"000-0002-{number:04}"}
        yield fictional("ambulance", identity | places | contact)


def _airlift(hospital: Point, airfield: Point) -> Iterator[Feature]:
    """Yield a way out by air, which is of no use until the morning."""
    pad = {"heliportId": "drill-p9", "name": "訓練病院駐車場ヘリポート", "place/geometry": hospital}
    yield fictional("heliport", pad)
    unit = {"scuId": "drill-scu", "name": "訓練SCU", "open": True, "patientsPerHour": 10}
    place = {"observedAt": _ASKED, "place/geometry": Point(airfield.x + 0.004, airfield.y)}
    yield fictional("scu", unit | place)
    heavy = {"ambulanceId": "drill-heavy", "name": "訓練大型ヘリ", "vehicle": "heavy-helicopter"}
    yield fictional("ambulance", heavy | {"observedAt": _ASKED, "placeId": "drill-scu"})


def _supplies(place: str, **left: float) -> Feature:
    return fictional("supplies", {"placeId": place, "observedAt": _ASKED, **left})
