"""Who can take whom, and who is left to send."""

import random

import pytest
from shapely import Point

from console.errors import HonbuError
from console.layers.kinds import transport
from console.misp.compose import compose
from console.operations.entry import emis
from console.operations.entry.recording import record
from console.operations.medical.demand import Demand, Posture
from console.operations.medical.outgoing import lost_transports, patients_to_send
from console.operations.medical.ranking import rank_receivers
from console.operations.medical.receivers import Receivers
from console.operations.medical.transports import Booking, advance
from console.operations.medical.verdict import verdict_of
from console.operations.places.origins import Origin
from console.operations.roads.routers import router_for
from tests.medical import HERE, codes, confirm, demand, send, vehicle
from tests.reports import at, damage, hospital, picture, put, regulation, road, status

DIALYSIS = demand("moderate", "dialysis")


def judged(store, wanted, patients=1, name="a"):
    reasons = Receivers.of(picture(store))[name].can_take(wanted, patients)
    return verdict_of(reasons).name, [reason.code for reason in reasons]


def rank(store, **options):
    now = picture(store)
    return rank_receivers(now, router_for(now, 1), HERE, demand(), **options)


def outgoing(store):
    now = picture(store)
    lost = lost_transports(now, Receivers.of(now))
    return patients_to_send(now.find(("hospital", "hit")), now.subjects("transport"), lost)


@pytest.mark.parametrize(
    ("detail", "patients", "verdict", "code"),
    [
        ({"noDialysis": True, "water": "out"}, 20, "EXCLUDED", "no-dialysis"),
        ({"noDialysis": True, "acceptable_dialysis": 5}, 1, "EXCLUDED", "no-dialysis"),
        ({"noDialysis": False, "water": "out"}, 1, "UNCONFIRMED", "dialysis-in-doubt"),
        ({"acceptable_dialysis": 5, "water": "out"}, 1, "UNCONFIRMED", "dialysis-in-doubt"),
        ({}, 1, "UNCONFIRMED", "dialysis-unknown"),
        ({"noDialysis": False}, 20, "CANDIDATE", "dialysis"),
        ({"acceptable_dialysis": 5}, 5, "CANDIDATE", "dialysis"),
        ({"acceptable_dialysis": 5}, 6, "EXCLUDED", "no-dialysis"),
        ({"acceptable_dialysis": 50}, 31, "EXCLUDED", "full"),
    ],
)
def test_dialysis_needs_water_and_is_counted(store, detail, patients, verdict, code):
    put(store, hospital("a"), status("a", "operating", "11:00", acceptable_moderate=30, **detail))
    found, reasons = judged(store, DIALYSIS, patients)
    assert (found, code in reasons) == (verdict, True)


@pytest.mark.parametrize(
    ("outage", "is_remarked"),
    [
        ({"geometry": Point(139.35, 35.335).buffer(0.01)}, True),
        ({"geometry": Point(139.3, 35.35).buffer(0.01), "areaCode": "14203"}, False),
        ({"areaCode": "14203"}, True),
        ({"areaCode": "14206"}, False),
        ({"areaCode": "14203", "households": 0}, False),
    ],
)
def test_a_water_outage_round_a_hospital_is_a_remark(store, outage, is_remarked):
    put(store, hospital("a", 139.35, 35.335), status("a", "operating", "11:00", noDialysis=False))
    common = {"outageId": "1", "observedAt": at("11:00"), "utility": "water"}
    put(store, compose("outage", common | outage))
    verdict, reasons = judged(store, DIALYSIS)
    assert (verdict, "water-outage" in reasons) == ("CANDIDATE", is_remarked)


def test_a_staging_unit_takes_anyone_by_the_hour(store):
    unit = {"scuId": "a", "name": "airport", "place/geometry": Point(139.6, 35.5)}
    put(store, compose("scu", unit | {"observedAt": at("11:00"), "patientsPerHour": 10}))
    assert judged(store, demand("severe", "ventilator"), 8)[0] == "CANDIDATE"
    send(store, "a", patients=8, departs=at("12:00"))
    trip = send(store, "a", patients=8, departs=at("14:00"))
    assert (trip.values["hospitalName"], codes(store)) == ("airport", [])
    send(store, "a", patients=3, departs=at("14:30"))
    assert codes(store) == ["overbooked"]
    put(store, compose("scu", unit | {"observedAt": at("11:30"), "open": False}))
    assert codes(store) == ["destination-unable"] * 3


def urgent_only(when, **detail):
    values = {"hospitalId": "a", "status": "operating", "observedAt": at(when)}
    stage = {"urgent/observedAt": at(when), "urgent/collapse": False}
    return compose(
        "hospital-status", values | stage | {f"detail/{k}": v for k, v in detail.items()}
    )


@pytest.mark.parametrize("repeated", [{}, {"observedAt": at("10:00"), "acceptable/severe": 5}])
def test_renewing_the_urgent_stage_does_not_bring_an_old_count_back(store, repeated):
    put(store, hospital("a"), status("a", "operating", "10:00", acceptable_severe=5))
    put(
        store,
        status("a", "operating", "11:40", acceptable_severe=0),
        urgent_only("11:50", **repeated),
    )
    assert judged(store, demand())[1][0] == "full"
    assert picture(store, "11:00").find(("hospital", "a")).values["detail/acceptable/severe"] == 5
    # Confirming the stage in the form renews the count that the form showed.
    shown = picture(store).find(("hospital", "a"))
    record(
        store, "desk", emis.status_report(store, shown, {"status": "operating"}, ["detail"], "desk")
    )
    assert store.latest("hospital-status")[0].values["detail/acceptable/severe"] == 0


def test_stages_are_merged_alike_for_many_hospitals_at_once(store):
    names = [f"h{number}" for number in range(60)]
    put(store, *(status(name, "operating", "11:00", acceptable_severe=len(name)) for name in names))
    renewed = {"status": "operating", "observedAt": at("11:50"), "urgent/collapse": False}
    put(store, *(compose("hospital-status", renewed | {"hospitalId": name}) for name in names))
    receivers = Receivers.of(picture(store))
    assert [receivers[name].free("severe") for name in names] == [*map(len, names)]


def test_a_collapse_survives_a_renewal_of_the_details_alone(store):
    first = {"hospitalId": "a", "status": "operating", "observedAt": at("11:00")}
    put(store, hospital("a"), compose("hospital-status", first | {"urgent/collapse": True}))
    put(store, status("a", "operating", "11:30", acceptable_severe=3))
    assert judged(store, demand())[0] == "EXCLUDED"


def test_a_transfer_names_a_closure_about_to_begin_on_its_route(store):
    put(store, road("out", (139.5, 35.5), (139.7, 35.5)))
    for name, lon in (("near", 139.55), ("far", 139.7)):
        put(store, hospital(name, lon), status(name, "operating", "11:00", acceptable_severe=5))
    put(store, regulation("x", 139.6, 35.5, roadName="pass", **{"start/determinate": at("13:00")}))
    near, far = (" ".join(r.text for r in option.reasons) for option in rank(store).candidates)
    warning = "Due to close, on or beside this route: pass"
    assert (warning in near, warning in far) == (False, True)
    assert send(store, "far").values["reasons"].count(warning) == 1


def test_behind_doubtful_damage_the_able_hospital_is_first_and_the_damage_is_one_line(store):
    put(store, road("out", (139.5, 35.5), (139.7, 35.5)))
    put(store, *(damage(f"d{n}", 139.51 + n / 1000, 35.5, confirmed=False) for n in range(23)))
    put(
        store, *(hospital(f"silent{n}", 139.6 + n / 100) for n in range(5)), hospital("able", 139.7)
    )
    put(store, status("able", "operating", "11:00", acceptable_severe=55))
    ranking = rank(store)
    first = ranking.unconfirmed[0]
    assert (first.receiver.id, first.beds) == ("able", 55)
    assert (
        first.reasons[0].text == "The only way passes Road damage (Unconfirmed damage) and 22 more"
    )
    assert "Accept the risk, or fly" in ranking.notes[0]
    send(store, "able")
    assert codes(store) == []
    put(store, damage("d3", 139.513, 35.5, "11:59", confirmed=True))
    assert codes(store) == ["route-blocked"]


def test_of_a_national_list_only_the_nearest_silent_hospitals_are_ranked(store):
    put(store, *(hospital(f"h{n:04}", 139.5 + n / 1000) for n in range(1100)))
    put(store, status("h1099", "operating", "11:00"))
    ranking = rank(store)
    assert [option.receiver.id for option in ranking.candidates] == ["h1099"]
    assert [option.receiver.id for option in ranking.unconfirmed] == [
        f"h{n:04}" for n in range(100)
    ]
    assert ranking.notes == ("999 hospitals further away are not ranked.",)
    assert len(rank(store, everywhere=True).unconfirmed) == 1099


def test_a_load_is_picked_up_together_and_must_fit_its_vehicle(store):
    put(store, hospital("a", 139.6), status("a", "operating", "11:00"))
    put(store, vehicle("bus", "a", vehicle="bus", stretchers=2), vehicle("old", "a"))
    seated = Demand("moderate", posture=Posture.SEATED)
    with pytest.raises(HonbuError, match="old can take only 1"):
        send(store, "a", seated, 2, ambulance_id="old")
    load = [
        Booking(HERE, "a", d, n, ambulance_id="bus", run_id="r")
        for d, n in ((seated, 20), (demand(), 2))
    ]
    confirm(store, load)
    advance(store, picture(store).subjects("transport")[0].id, transport.PICKED_UP, "desk")
    assert [trip.state.key for trip in picture(store).subjects("transport")] == ["picked-up"] * 2


@pytest.mark.parametrize(
    ("counts", "groups", "unexplained"),
    [
        ({"dialysis": 20}, {"Moderate, Dialysis": 20}, 0),
        ({"moderate": 20, "dialysis": 20, "escorted": 15}, {"Moderate, Dialysis": 5, "Moderate, Dialysis, Seated": 15}, 0),
        ({"severe": 4, "moderate": 5, "ventilator": 1}, {"Severe, Ventilator": 1, "Severe": 3, "Moderate": 5}, 0),
        ({"moderate": 3, "stretcher": 0, "escorted": 0}, {"Moderate": 3}, 0),
        ({"moderate": 20, "stretcher": 35, "escorted": 15}, {"Moderate": 20}, 30),
    ],
)  # fmt: skip
def test_counts_become_groups_and_a_disagreement_is_named(store, counts, groups, unexplained):
    put(
        store,
        status("hit", "needs-support", "11:00", **{f"toSend_{k}": n for k, n in counts.items()}),
    )
    left = outgoing(store)
    assert [(group.text, count) for group, count in left.groups.items()] == [*groups.items()]
    assert left.unexplained == unexplained
    assert [caution.code for caution in left.cautions] == ["counts-disagree"] * bool(unexplained)


def test_any_counts_lose_no_patient_and_no_need(store):
    dice = random.Random(1)
    for minute in range(60):
        names = ("severe", "moderate", "ventilator", "oxygen", "dialysis", "stretcher", "escorted")
        counts = {name: dice.randint(0, 9) for name in names if dice.random() < 0.6}
        detail = {f"toSend_{name}": count for name, count in counts.items()}
        put(
            store,
            status(
                "hit",
                "needs-support",
                f"11:{minute:02}",
                observedAt=at(f"11:{minute:02}"),
                **detail,
            ),
        )
        left = outgoing(store)
        for need in ("ventilator", "oxygen", "dialysis"):
            assert sum(n for group, n in left.groups.items() if need in group.needs) == counts.get(
                need, 0
            )
        for pair in (("severe", "moderate"), ("stretcher", "escorted")):
            assert sum(left.groups.values()) + left.unexplained >= sum(
                counts.get(k, 0) for k in pair
            )
        assert not any(g.severity == "severe" and g.posture is Posture.SEATED for g in left.groups)


def test_patients_whose_receiver_collapses_return_to_the_plan(store):
    put(store, hospital("hit"), hospital("a", 139.6), hospital("b", 139.7))
    put(store, status("hit", "needs-support", "11:00", toSend_dialysis=20))
    put(store, *(status(name, "operating", "11:00", acceptable_dialysis=20) for name in "ab"))
    origin = Origin.of(picture(store).find(("hospital", "hit")))
    trip = send(store, "a", DIALYSIS, 15, origin)
    assert outgoing(store).groups == {DIALYSIS: 5}
    put(store, status("a", "operating", "11:30", wardUnsafe=True))
    left = outgoing(store)
    assert (left.groups, [t.id for t in left.returned]) == ({DIALYSIS: 20}, [trip.id])
    confirm(store, [Booking(origin, "b", DIALYSIS, 20)], cancel=[trip.id])
    assert (outgoing(store).groups, codes(store)) == ({}, [])


def test_an_evacuation_that_two_desks_each_confirmed_is_an_alert(store):
    put(store, hospital("hit"), hospital("a", 139.6), hospital("b", 139.7))
    put(store, status("hit", "needs-support", "11:00", toSend_dialysis=20))
    put(store, *(status(name, "operating", "11:00", acceptable_dialysis=20) for name in "ab"))
    origin = Origin.of(picture(store).find(("hospital", "hit")))
    send(store, "a", DIALYSIS, 20, origin, run_id="1")
    assert codes(store) == []
    send(store, "b", DIALYSIS, 20, origin, run_id="2")
    assert (codes(store), outgoing(store).surplus) == (["double-booked"], 20)
