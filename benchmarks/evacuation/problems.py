"""Seeded evacuations, with places at random in a square."""

import math
import random
from collections.abc import Mapping

from console.dispatch.evacuation.problem import (
    Aircraft,
    Destination,
    EvacuationProblem,
    FleetVehicle,
    MinutesTable,
    PatientGroup,
)

_Spots = Mapping[str, tuple[float, float]]
_NOT_BUS = frozenset({"road", "air"})
_SEVERE, _MODERATE = frozenset({"severe"}), frozenset({"moderate"})
_SHIFTS = tuple((1440 * day, 1440 * day + 540) for day in range(3))


def small_problem(seed: int) -> EvacuationProblem:
    """Return about 25 patients at two places, with three vehicles and three receivers."""
    dice = random.Random(seed)
    origins, receivers = ["o0", "o1"], ["r0", "r1", "r2"]
    spots = {name: (dice.uniform(0, 60), dice.uniform(0, 60)) for name in origins + receivers}
    groups = [
        PatientGroup(f"{origin}-{name}", origin, dice.randint(*counts), *rest)
        for origin in origins
        for name, counts, *rest in (
            ("severe", (1, 2), 0, True, _SEVERE, None, _NOT_BUS),
            ("lying", (1, 3), 1, True, _MODERATE),
            ("seated", (4, 12), 1, False, _MODERATE),
        )
    ]
    moderate = sum(group.count for group in groups if group.priority)
    return EvacuationProblem(
        tuple(groups),
        tuple(
            Destination(
                name, {"severe": 2, "moderate": math.ceil(moderate * dice.uniform(0.35, 0.6))}
            )
            for name in receivers
        ),
        tuple(
            FleetVehicle(
                f"v{number}", kind, dice.choice(receivers), dice.randint(0, 20), *size, 5, 5
            )
            for number, (kind, *size) in enumerate((("road", 1, 0), ("road", 2, 2), ("bus", 0, 8)))
        ),
        {"road": _minutes(spots, 45), "bus": _minutes(spots, 36)},
    )


def large_problem(seed: int = 0) -> EvacuationProblem:
    """Return 1,000 patients at 10 places, with 60 mixed vehicles and 40 receivers."""
    dice = random.Random(seed)
    origins = {f"o{number}": (dice.uniform(0, 40), dice.uniform(0, 40)) for number in range(10)}
    receivers = {f"r{number}": (dice.uniform(20, 110), dice.uniform(0, 80)) for number in range(40)}
    groups = tuple(
        PatientGroup(f"{origin}-{name}", origin, *rest)
        for origin in origins
        for name, *rest in (
            ("ventilated", 3, 0, True, _SEVERE | {"ventilator"}, None, _NOT_BUS),
            ("severe", 9, 1, True, _SEVERE, None, _NOT_BUS),
            ("dialysis", 10, 2, False, _MODERATE | {"dialysis"}),
            ("lying", 33, 3, True, _MODERATE),
            ("seated", 45, 3, False, _MODERATE),
        )
    )
    limits = {"severe": (2, 7), "moderate": (15, 40), "ventilator": (0, 3), "dialysis": (0, 8)}
    destinations = [
        Destination(name, {bed: dice.randint(*limit) for bed, limit in limits.items()})
        for name in list(receivers)[:-1]
    ]
    fleet = [("road", 1, 0)] * 30 + [("road", 2, 2)] * 14 + [("bus", 0, 20)] * 10
    fleet += [("air", 1, 0)] * 4 + [("air", 15, 0)] * 2
    vehicles = []
    for number, (kind, stretchers, seats) in enumerate(fleet):
        at = dice.choice(list(receivers))
        aircraft = Aircraft(at, _SHIFTS, 180) if kind == "air" else None
        loading = 5 + stretchers + seats // 4
        vehicles.append(
            FleetVehicle(f"v{number}", kind, at, 0, stretchers, seats, loading, 5, aircraft)
        )
    spots = origins | receivers
    return EvacuationProblem(
        groups,
        (*destinations, Destination("r39", per_hour=15)),
        tuple(vehicles),
        {"road": _minutes(spots, 40), "bus": _minutes(spots, 33), "air": _minutes(spots, 220, 10)},
    )


def _minutes(spots: _Spots, kmh: float, extra: int = 0) -> MinutesTable:
    return {
        start: {
            end: extra + math.ceil(60 * math.dist(here, there) / kmh)
            for end, there in spots.items()
        }
        for start, here in spots.items()
    }
