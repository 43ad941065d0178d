"""Small problems for tests."""

import math
import random

from console.dispatch.problem import ROAD, Ambulance, Hospital, Patient, Problem, TravelTimes
from console.dispatch.survival import Curve


def due_at(minute, since=0):
    """A curve whose last timely minute is that one."""
    return Curve(0.6, 4.80861 / (minute + 0.5 - since), since)


def patient(name, due, station="s", **more):
    return Patient(name, station, due_at(due), **more)


def problem(*patients, minutes=None, beds=9, **more):
    """By default, one ambulance at one hospital, ten minutes from one station."""
    minutes = minutes or {"s": {"h": 10}}
    hospitals = sorted({name for row in minutes.values() for name in row})
    defaults = {
        "hospitals": tuple(Hospital(name, beds) for name in hospitals),
        "ambulances": (Ambulance("a", "h"),),
        "travel": {ROAD: TravelTimes.both_ways(minutes)},
    }
    return Problem(stations=tuple(minutes), patients=patients, **defaults | more)


def random_problem(seed, most_patients=5):
    """Every live feature, on tables that are one-way, broken and full of shortcuts."""
    draw = random.Random(seed)
    stations = [f"s{n}" for n in range(draw.randint(1, 3))]
    hospitals = [f"h{n}" for n in range(draw.randint(1, 2))]
    classes = [ROAD, "air"][: draw.randint(1, 2)]

    def row(places):
        return {place: draw.choice([0, 1, 2, 3.5, 5, 8, 13, 30, math.inf]) for place in places}

    def curve():
        since = draw.choice([0, 0, -20, 7.5])
        timed = due_at(max(since, 0) + draw.randint(1, 40), since)
        return draw.choices([timed, Curve(0.2, 0.1), Curve(0.9, 0), due_at(300)], [9, 1, 1, 1])[0]

    return Problem(
        stations=tuple(stations),
        hospitals=tuple(
            Hospital(name, draw.randint(0, 5), draw.choice([None, 0, 2])) for name in hospitals
        ),
        ambulances=tuple(
            Ambulance(
                f"a{n}",
                at=draw.choice([*hospitals, row(stations)]),
                free=draw.choice([0, 0, 4.2]),
                vehicle=draw.choice(classes),
            )
            for n in range(draw.randint(1, 2))
        ),
        patients=tuple(
            Patient(
                f"p{n}",
                draw.choice(stations),
                curve(),
                severe=draw.random() < 0.7,
                hospitals=draw.choice([None, None, frozenset([draw.choice(hospitals)])]),
            )
            for n in range(draw.randint(2, most_patients))
        ),
        travel={
            name: TravelTimes(
                {s: row(hospitals) for s in stations}, {h: row(stations) for h in hospitals}
            )
            for name in classes
        },
        loading=draw.choice([0, 2]),
        handover=draw.choice([0, 1.5]),
        now=draw.choice([0, 0, 3]),
    )
