"""Sixty fictional hospitals or the user's own, and what they enter into EMIS."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from console.drill.scene import DrillScene, Town, fictional
from console.geo.boundaries import full_name
from console.geo.distance import metres_between
from console.misp.compose import compose
from console.misp.feature import Feature

COUNT = 60
_APART_METRES = 3200
_FEWEST = 3  # of the user's own, to need no others
_SMALL_COUNT = 8
_NEIGHBOURS_DEGREES = 0.2  # patients go to hospitals beyond the border


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield the hospitals and their status reports, and add the hospitals to the scene."""
    own = scene.register("hospital", _NEIGHBOURS_DEGREES)
    yield from _own_hospitals(scene, own)
    if len(own) < _FEWEST:
        yield from _invented_hospitals(scene, _SMALL_COUNT - len(own) if own else None)


def _own_hospitals(scene: DrillScene, entries: list[Feature]) -> Iterator[Feature]:
    """Yield statuses for the register's hospitals. If it marks no bases, the largest play them."""
    bases = [entry for entry in entries if entry.values.get("disasterBase")]
    if len(bases) < 2:
        bases += sorted(entries, key=lambda entry: -entry.values.get("beds", 0))[:2]
    for entry in entries:
        played = {"beds": 100} | entry.values | {"disasterBase": entry in bases}
        scene.hospitals.append(hospital := compose("hospital", played))
        yield from _statuses(scene, hospital, scene.harm(entry.values["place/geometry"]))


def _invented_hospitals(scene: DrillScene, most: int | None) -> Iterator[Feature]:
    numbers: Counter[str] = Counter()
    for index, town in enumerate(_sites(scene)[:most], 1):
        place = town.municipality.name[:-1]
        numbers[place] += 1
        is_base = index % 4 == 0
        values = {
            "hospitalId": f"drill-h{index:02}",
            "name": f"訓練{place}第{numbers[place]}病院",
            "place/geometry": town.point,
            "place/address": full_name(town.municipality.code) + town.name,
            "place/telephone": f"000-0000-{index:04}" if index % 25 else None,
            "disasterBase": is_base,
            "beds": scene.random.randrange(400, 800, 10)
            if is_base
            else scene.random.randrange(60, 300, 10),
        }
        scene.hospitals.append(hospital := fictional("hospital", values))
        yield hospital
        yield from _statuses(scene, hospital, scene.harm(town.point))


def _sites(scene: DrillScene) -> list[Town]:
    sites: list[Town] = []
    count = max(round(COUNT * scene.scale**2), _SMALL_COUNT)
    for town in scene.random.sample(scene.towns, len(scene.towns)):
        if len(sites) < count and all(
            metres_between(town.point, s.point) > _APART_METRES * scene.scale for s in sites
        ):
            sites.append(town)
    return sites + scene.shaken(max(_SMALL_COUNT - len(sites), 0))


def _statuses(scene: DrillScene, hospital: Feature, harm: float) -> Iterator[Feature]:
    dice = scene.random
    is_base = hospital.values["disasterBase"]
    if not is_base and dice.random() < 0.08 + 0.25 * harm:
        return  # silence, as in a real disaster
    is_hit = dice.random() < harm**2 * (0.3 if is_base else 0.9)
    rounds = [(0.2, 1.5), (2, 4), (5, 8), (9, 10.5), (11, 11.8)]
    if not is_base and dice.random() < 0.12:
        rounds = rounds[:2]  # goes quiet
    beds = hospital.values["beds"] // 50 + 2
    trouble = dice.sample(["collapse", "noPower", "noWater", "noMedicalGas"], 2) if is_hit else []
    abilities = {
        "detail/noSurgery": is_hit or (not is_base and dice.random() < 0.5),
        "detail/noDialysis": is_hit or dice.random() < 0.4,
    }
    for number, hours in enumerate(rounds):
        when = scene.between(*hours)
        values: dict[str, Any] = {
            "hospitalId": hospital.values["hospitalId"],
            "name": hospital.values["name"],
            "observedAt": when,
            "status": "needs-support" if is_hit else "operating",
            "urgent/observedAt": when,
            **{
                f"urgent/{flag}": flag in trouble
                for flag in ("collapse", "noPower", "noWater", "noMedicalGas")
            },
        }
        if number:
            beds = max(beds - dice.randint(0, 1 + round(2 * harm)), 0)
            values |= abilities | _details(
                scene, when, 0 if is_hit else beds, sending=number * is_hit
            )
        yield fictional("hospital-status", values)


def _details(scene: DrillScene, when: datetime, beds: int, sending: int) -> dict[str, Any]:
    to_send = sending + scene.random.randint(0, 3) if sending else 0
    return {
        "detail/observedAt": when,
        "detail/acceptable": {
            "severe": beds,
            "moderate": 3 * beds,
            "ventilator": beds // 3,
            "oxygen": beds,
        },
        "detail/toSend": {
            "severe": to_send,
            "moderate": 3 * to_send,
            "ventilator": to_send // 3,
            "oxygen": to_send // 2,
        },
    }
