import pytest
from lxml import etree
from shapely import Point

from console.drill import shaking
from console.errors import HonbuError
from console.importers import import_file
from console.layers.kinds import transport
from console.misp.compose import compose
from console.operations.medical.demand import Demand
from console.operations.medical.ranking import rank_receivers
from console.operations.medical.transports import Booking, advance
from console.operations.places.origins import Origin
from console.operations.roads import closures
from console.operations.roads.routers import router_for
from tests.medical import confirm
from tests.reports import at, damage, hospital, picture, put, regulation, road, status

HERE = Origin("here", Point(139.5, 35.5))


def rank(store, *needs, severity="severe"):
    now = picture(store)
    return rank_receivers(now, router_for(now, 1), HERE, Demand(severity, frozenset(needs)))


def verdicts(ranking):
    return {
        o.receiver.id: (o.verdict.name, o.reasons[0].code)
        for o in (*ranking.candidates, *ranking.unconfirmed, *ranking.excluded)
    }


def book(store, **options):
    ranking = rank(store)
    confirm(
        store,
        [booking := Booking(HERE, ranking.candidates[0].receiver.id, ranking.demand, **options)],
        "desk 1",
    )
    return booking


def test_each_hospital_lands_in_one_list_with_its_reason(store):
    put(
        store,
        *map(hospital, ["able", "silent", "stale", "hit", "full", "disputed", "dark", "old-hit"]),
    )
    put(
        store,
        status("able", "operating", "11:00"),
        status("stale", "operating", "05:00", acceptable_severe=0),
        status("hit", "needs-support", "11:00", acceptable_severe=5),
        status("old-hit", "needs-support", "01:00"),
        status("full", "operating", "11:00", acceptable_severe=0, acceptable_moderate=9),
        status("disputed", "operating", "11:00", acceptable_severe=1),
        status("disputed", "operating", "11:00", acceptable_severe=2),
        status("dark", "operating", "11:00", power="out"),
        status("nowhere", "operating", "11:00"),
    )
    assert verdicts(rank(store)) == {
        "able": ("CANDIDATE", "reported"),
        "silent": ("UNCONFIRMED", "not-reported"),
        "stale": ("UNCONFIRMED", "stale"),
        "disputed": ("UNCONFIRMED", "conflict"),
        "nowhere": ("UNCONFIRMED", "unlocated"),
        "hit": ("EXCLUDED", "needs-support"),
        "old-hit": ("EXCLUDED", "needs-support"),
        "full": ("EXCLUDED", "full"),
        "dark": ("EXCLUDED", "problem"),
    }
    assert {
        option.receiver.id: option.beds for option in rank(store, severity="moderate").candidates
    } == {"able": None, "full": 9}


def test_needs_are_met_lacking_or_unknown(store):
    put(store, *map(hospital, "abcd"), status("c", "operating", "11:00"))
    put(
        store,
        *(
            status(n, "operating", "11:00", noSurgery=no, acceptable_ventilator=v)
            for n, no, v in [("a", False, 1), ("b", True, 1), ("d", False, 0)]
        ),
    )
    assert verdicts(rank(store, "surgery", "ventilator")) == {
        "a": ("CANDIDATE", "reported"),
        "b": ("EXCLUDED", "no-surgery"),
        "c": ("UNCONFIRMED", "surgery-unknown"),
        "d": ("EXCLUDED", "no-ventilator"),
    }


def test_a_fresh_first_stage_does_not_renew_an_old_bed_count(store):
    put(
        store,
        hospital("a"),
        status("a", "operating", "11:50", observedAt=at("02:00"), acceptable_severe=8),
    )
    assert rank(store).candidates[0].beds is None


def test_confirming_holds_the_bed_and_records_who_and_why(store):
    put(store, hospital("a"), report := status("a", "operating", "11:00", acceptable_severe=1))
    booking = book(store)
    (trip,) = picture(store).subjects("transport")
    assert (trip.values["decidedBy"], trip.values["basis"][0]) == ("desk 1", report.id)
    assert verdicts(rank(store))["a"] == ("EXCLUDED", "full")
    with pytest.raises(HonbuError, match="a: Full"):
        confirm(store, [booking], "desk 2")  # from a list drawn before the first decision
    advance(store, trip.id, transport.CANCELLED, "desk 1")
    assert rank(store).candidates[0].beds == 1


def test_a_bed_stays_held_until_the_hospital_counts_after_the_arrival(store):
    def beds_after_a_count(clock):
        store.set_drill_clock(at(clock))
        put(store, status("a", "operating", clock, acceptable_severe=5))
        return rank(store).candidates[0].beds

    put(store, hospital("a", 139.6), status("a", "operating", "11:00", acceptable_severe=5))
    book(store)
    assert beds_after_a_count("14:00") == 4
    for step in (transport.PICKED_UP, transport.ARRIVED):
        advance(store, picture(store).subjects("transport")[0].id, step, "desk")
    assert (rank(store).candidates[0].beds, beds_after_a_count("14:30")) == (4, 5)


def test_a_decision_needs_a_name(store):
    put(store, hospital("a"), status("a", "operating", "11:00"))
    with pytest.raises(HonbuError, match="your name"):
        confirm(store, [Booking(HERE, rank(store).candidates[0].receiver.id, Demand())], " ")


@pytest.fixture
def two_ways(store):
    put(
        store,
        road("east", (139.5, 35.5), (139.55, 35.5)),
        road("west", (139.5, 35.5), (139.4, 35.5)),
    )
    put(
        store,
        hospital("near", 139.55),
        hospital("far", 139.4),
        *(status(n, "operating", "11:00") for n in ("near", "far")),
    )


@pytest.mark.usefixtures("two_ways")
@pytest.mark.parametrize(
    ("reports", "verdict"),
    [
        ([regulation("x", 139.52, 35.5)], "EXCLUDED"),
        ([regulation("x", 139.52, 35.5, "歩行者のみ通行可")], "EXCLUDED"),
        ([regulation("x", 139.52, 35.5, "緊急車両のみ通行可")], "CANDIDATE"),
        ([regulation("x", 139.52, 35.5, "片側通行止め")], "CANDIDATE"),
        ([regulation("x", 139.52, 35.5, "不明")], "UNCONFIRMED"),
        ([regulation("x", 139.52, 35.5, **{"end/determinate": at("11:00")})], "CANDIDATE"),
        (
            [regulation("x", 139.52, 35.5), regulation("x", 139.52, 35.5, "規制なし", "10:00")],
            "CANDIDATE",
        ),
        ([damage("x", 139.52, 35.5)], "EXCLUDED"),
        (
            [
                damage("x", 139.52, 35.5),
                regulation(
                    "y", 139.52, 35.5, "片側通行止め", "10:00", **{"end/determinate": at("11:00")}
                ),
            ],
            "EXCLUDED",
        ),
        (
            [
                damage("x", 139.52, 35.5),
                regulation("y", 139.52, 35.5003, "規制なし", "10:00", roadId="west"),
            ],
            "EXCLUDED",
        ),
        ([damage("x", 139.52, 35.5, confirmed=False)], "UNCONFIRMED"),
        ([damage("x", 139.52, 35.5, repair="repaired")], "CANDIDATE"),
        (
            [
                damage("x", 139.52, 35.5),
                regulation("y", 139.52, 35.5, "緊急車両のみ通行可", "10:00"),
            ],
            "CANDIDATE",
        ),
        (
            [damage("x", 139.52, 35.5), regulation("y", 139.52, 35.5, "規制なし", "08:00")],
            "EXCLUDED",
        ),
        (
            [
                compose(
                    "road-regulation",
                    {
                        "roadRegulationId": "x",
                        "roadId": "east",
                        "regulationClassification": "全面通行止め",
                    },
                )
            ],
            "EXCLUDED",
        ),
    ],
)
def test_what_a_road_report_does_to_the_way_there(store, reports, verdict):
    put(store, *reports)
    assert verdicts(rank(store))["near"][0] == verdict


@pytest.mark.usefixtures("two_ways")
def test_closing_and_reopening_by_hand(store):
    def order():
        return [option.receiver.id for option in rank(store).candidates]

    assert order() == ["near", "far"]
    put(store, damage("x", 139.52, 35.5))
    closures.close_road(
        store, picture(store).find(("road", "east")), Point(139.52, 35.501), "", "desk"
    )
    now = picture(store)
    assert order() == ["far"]
    assert [
        facility.id for facility in closures.find_cut_off(now, router_for(now, 1)).facilities
    ] == ["near"]
    closures.reopen(store, closures.blockers_with(now, now.subjects("road-regulation")[0]), "desk")
    assert order() == ["near", "far"]
    assert picture(store).subjects("road-damage")[0].state.key == "passable"


def test_a_destination_under_a_tsunami_warning_is_flagged(store, tmp_path):
    store.set_drill_clock(shaking.hour(1))
    (path := tmp_path / "t.xml").write_bytes(
        etree.tostring(shaking._tsunami(("相模湾・三浦半島", "330"), 0.5, "津波警報", "51"))
    )
    import_file(store, path)
    put(store, hospital("shore", 139.54, 35.315), hospital("hill", 139.4, 35.5))
    put(store, *(status(name, "operating", shaking.hour(0.9)) for name in ("shore", "hill")))
    assert verdicts(rank(store)) == {
        "shore": ("UNCONFIRMED", "tsunami"),
        "hill": ("CANDIDATE", "reported"),
    }


@pytest.mark.parametrize(
    ("order", "verdict"),
    [
        ({"geometry": Point(139.35, 35.335).buffer(0.01)}, ("UNCONFIRMED", "evacuation")),
        ({"geometry": Point(139.355, 35.335)}, ("UNCONFIRMED", "evacuation")),
        ({"municipality": "平塚市"}, ("UNCONFIRMED", "evacuation")),
        ({"municipality": "14203", "areaName": "市内全域"}, ("UNCONFIRMED", "evacuation")),
        ({"municipality": "14203", "areaName": "追分"}, ("UNCONFIRMED", "evacuation")),
        ({"municipality": "14203", "areaName": "土屋"}, ("CANDIDATE", "evacuation")),
        (
            {"municipality": "14203", "geometry": Point(139.3, 35.35).buffer(0.01)},
            ("CANDIDATE", "reported"),
        ),
        ({"municipality": "14203", "orderType": "解除"}, ("CANDIDATE", "reported")),
    ],
)
def test_a_destination_under_an_order_that_staff_entered_is_flagged(store, order, verdict):
    place = {"place/geometry": Point(139.35, 35.335), "place/address": "平塚市追分9-11"}
    put(store, compose("hospital", {"hospitalId": "in", "name": "in"} | place), hospital("out"))
    put(store, *(status(name, "operating", "11:00") for name in ("in", "out")))
    issued = {"orderId": "1", "issuedAt": at("10:00"), "orderType": "避難指示"}
    put(store, compose("evacuation-order", issued | order))
    assert verdicts(rank(store)) == {"in": verdict, "out": ("CANDIDATE", "reported")}


@pytest.mark.usefixtures("two_ways")
def test_a_road_that_closed_while_the_dialog_was_open_stops_the_transfer(store):
    booking = Booking(HERE, rank(store).candidates[0].receiver.id, Demand())
    put(store, regulation("x", 139.52, 35.5))
    with pytest.raises(HonbuError, match="near: No open road"):
        confirm(store, [booking], "desk")
