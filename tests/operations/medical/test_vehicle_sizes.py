"""Buses and trucks keep off roads that only an ambulance fits, and loads must fit them."""

import pytest

from console.importers import import_file
from console.operations.medical.receivers import Receivers
from console.operations.medical.resupply import TruckAccess, plan_resupply
from console.operations.roads.routers import router_for
from tests.medical import booked, codes, vehicle
from tests.operations.medical.evacuation.test_evacuating import confirm, propose, sending
from tests.reports import hospital, picture, put, regulation, status

# Way 1 is the short cut from "hit" to "far", and way 2 goes round by the north.
EXTRACT = """<osm version="0.6">
<node id="1" lon="139.5" lat="35.5"/><node id="2" lon="139.55" lat="35.5">{node}</node>
<node id="3" lon="139.6" lat="35.5"/><node id="4" lon="139.55" lat="35.6"/>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/>{way}</way>
<way id="2"><nd ref="1"/><nd ref="4"/><nd ref="3"/><tag k="highway" v="primary"/></way>
</osm>"""


@pytest.mark.parametrize(
    ("element", "key", "limit"),
    [("way", "maxheight", "3.0"), ("way", "width", "2.2"), ("node", "maxheight", "2.8")],
)
def test_only_an_ambulance_takes_the_tight_short_cut(noon, tmp_path, element, key, limit):
    tags = {"way": "", "node": "", element: f'<tag k="{key}" v="{limit}"/>'}
    (path := tmp_path / "roads.osm").write_text(EXTRACT.format(**tags), encoding="utf-8")
    import_file(noon, path)
    put(noon, hospital("hit"), hospital("far", 139.6))
    put(noon, status("far", "operating", "11:00", acceptable_severe=9, acceptable_moderate=90))
    sending(noon, severe=1, moderate=10, escorted=10)
    put(noon, vehicle("van", "hit"), vehicle("bus", "hit", vehicle="bus"))
    confirm(noon, propose(noon))
    northmost = {run.vehicle_name: run.transports[0].geometry.bounds[3] for run in booked(noon)}
    assert northmost == pytest.approx({"van": 35.5, "bus": 35.6}, abs=1e-3)

    put(noon, regulation("slide", 139.525, 35.55, when="12:00"))
    assert codes(noon) == ["route-blocked"]
    now = picture(noon)
    (delivery,) = plan_resupply(now, router_for(now, 1)).deliveries
    assert delivery.access is TruckAccess.SMALL_ONLY


@pytest.mark.parametrize(
    ("stretchers", "seats", "fits"), [(1, 10, True), (11, 0, True), (1, 9, False), (0, 20, False)]
)
def test_a_run_is_rechecked_when_its_vehicles_room_is_corrected(noon, stretchers, seats, fits):
    put(noon, hospital("hit"), hospital("far", 139.6))
    put(noon, status("far", "operating", "11:00", acceptable_moderate=90))
    sending(noon, moderate=11, stretcher=1, escorted=10)
    put(noon, vehicle("van", "hit", "11:00", stretchers=2, seats=20))
    confirm(noon, propose(noon))
    put(noon, vehicle("van", "hit", stretchers=stretchers, seats=seats))
    assert set(codes(noon)) == (set() if fits else {"vehicle-unable"})
    (run,), now = booked(noon), picture(noon)
    assert "straight-line" in list(run.cautions(now, Receivers.of(now)))[-1]
