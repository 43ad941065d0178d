"""What later evidence makes of a damaged or closed road."""

from datetime import timedelta

import pytest
from shapely import LineString

from console.layers.subject import Doubt
from console.misp.catalogue import built_in
from console.misp.compose import compose
from tests.reports import at, damage, picture, put, regulation

SPOT = (139.52, 35.5)


@pytest.mark.parametrize(
    ("said", "driven", "state"),
    [
        ({"confirmed": False}, "10:00", "passable"),
        ({"confirmed": False}, "08:00", "unconfirmed"),
        ({"repair": "partly-repaired"}, "10:00", "passable"),
        ({"repair": "repaired"}, "10:00", "repaired"),
        ({}, "10:00", "damaged"),
    ],
)
def test_a_later_vehicle_clears_only_damage_that_was_in_doubt(store, said, driven, state):
    stretch = {
        built_in("road-passable").subject.path: "probe",
        "geometry": LineString([(139.5, 35.5), (139.55, 35.5)]),
        "observedAt": at(driven),
    }
    put(store, damage("x", *SPOT, **said), compose("road-passable", stretch))
    assert [site.state.key for site in picture(store).subjects("road-damage")] == [state]


def test_a_lifted_closure_is_as_doubtful_as_its_lifting(store):
    lifting = regulation("lifting", *SPOT, "規制なし", "10:00", roadName="east")
    put(store, regulation("closure", *SPOT, roadName="east"), lifting)
    for days, doubts in ((0, ()), (30, (Doubt.STALE,))):
        store.set_drill_clock(at("12:00") + timedelta(days=days))
        closure = picture(store).find(("road-regulation", "closure"))
        assert (closure.state.key, closure.doubts) == ("lifted", doubts)
