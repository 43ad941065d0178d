"""Transports that go wrong after they are confirmed, and teams, from the window."""

import pytest

from console.layers.kinds import transport
from console.misp.compose import compose
from console.operations.medical.transports import advance
from console.ui.features.alerts.panel import AlertsPanel
from console.ui.features.medical.dispatch.panel import DispatchPanel
from console.ui.features.medical.teams_panel import TeamsPanel
from console.ui.features.medical.transfer_panel import TransferPanel
from console.ui.kit import jobs
from console.ui.kit.alert_banner import AlertBanner
from console.ui.kit.drop_down import ChoiceBox
from tests.medical import demand, heliport, send, station, tagged, vehicle
from tests.reports import at, damage, hospital, put, regulation, road, status


@pytest.fixture
def store(noon):
    main = [(139.5, 35.5), (139.52, 35.5), (139.523, 35.5), (139.55, 35.5)]
    put(noon, road("main", *main), road("round", main[1], (139.5215, 35.501), main[2]))
    put(noon, road("west", (139.5, 35.5), (139.4, 35.5)))
    put(noon, hospital("hit"), hospital("near", 139.55), hospital("far", 139.4))
    put(noon, status("hit", "needs-support", "11:00"))
    put(noon, status("near", "operating", "11:00", acceptable_severe=2))
    put(noon, status("far", "operating", "11:00", acceptable_severe=9))
    return noon


def first_alert(staff):
    staff.refresh()
    staff.press("Show the alerts")
    panel = staff.window.findChild(AlertsPanel)
    staff.choose_row(panel.rows, 0)
    return panel


def open_destinations(store):
    return [
        r.values["hospitalId"]
        for r in store.latest("transport")
        if r.values["status"] != "cancelled"
    ]


def test_a_group_is_sent_on_when_its_destination_collapses(open_console, store):
    staff = open_console(store)
    staff.click_map(139.5, 35.5)
    staff.press("Find a hospital from here")
    transfer = staff.window.findChild(TransferPanel)
    transfer.patients.setValue(3)
    jobs.settle()
    assert [option.receiver.id for option in transfer.lists[0].options] == ["far"]
    transfer.patients.setValue(2)
    jobs.settle()
    staff.choose_row(transfer.lists[0], 0)
    staff.click(transfer.confirm)
    staff.sign()
    banner = staff.window.findChild(AlertBanner)
    assert not banner.isVisible()
    put(store, status("near", "operating", "12:00", wardUnsafe=True))
    panel = first_alert(staff)
    assert (banner.message.text(), banner.property("tone")) == (
        "To decide: Destination unable 1",
        "alarm",
    )
    staff.press("Change destination or route…", panel)
    staff.dialog.hospital.setCurrentText("far")
    jobs.settle()
    assert "2 patient(s)" in staff.dialog.summary.text()
    staff.sign()
    assert (open_destinations(store), banner.isVisible()) == (["far"], False)


def test_a_closure_shows_the_way_round_and_staff_record_it(open_console, store):
    load = [send(store, "near", demand(one), run_id="bus") for one in ("severe", "moderate")]
    advance(store, load[0].id, transport.PICKED_UP, "desk")
    staff = open_console(store)
    put(store, regulation("x", 139.5215, 35.5, when="12:00"))
    panel = first_alert(staff)
    assert "Tell the crew" in panel.message.text()
    assert [path.dashed for path in staff.session.overlays["transport"].paths] == [True, False]
    staff.press("Change destination or route…", panel)
    staff.sign()
    assert (staff.session.alerts, open_destinations(store)) == ([], ["near", "near"])


def test_signing_for_an_alert_takes_it_off_the_list(open_console, store):
    put(store, station(), tagged("7", "green", gcs=7))
    staff = open_console(store)
    panel = first_alert(staff)
    staff.click(panel.sign)
    staff.sign("Dr 1")
    assert (panel.rows.topLevelItemCount(), panel.count.text()) == (0, "Nothing needs a decision.")
    assert store.latest("alert-signature")[0].values["message/sender"] == "Dr 1"


def test_grounding_the_helicopters_raises_an_alert_for_each_flight(open_console, store):
    put(store, heliport(139.5), heliport(139.55), vehicle("heli", "near", vehicle="helicopter"))
    send(store, "near", ambulance_id="heli")
    staff = open_console(store)
    staff.menu("Ground them all…")
    staff.sign()
    assert [alert.type.code for alert in staff.session.alerts] == ["vehicle-unable"]
    staff.menu("Let them all fly…")
    staff.sign()
    assert staff.session.alerts == []


def test_dispatch_names_doubtful_roads_and_plans_through_them_if_asked(open_console, store):
    put(store, station(), vehicle("amb", "s"), tagged("1"))
    put(store, *(damage(str(lon), lon, 35.5, confirmed=False) for lon in (139.49, 139.51)))
    staff = open_console(store)
    staff.menu("Dispatch")
    panel = staff.window.findChild(DispatchPanel)
    assert "Accept the risk, or fly" in panel.lines[0].problem
    staff.click(panel.accept_risk)
    assert (panel.lines[0].problem, panel.lines[0].trip.hospital) == ("", "near")


def test_a_team_is_sent_to_a_hospital_that_has_none(open_console, store):
    put(store, compose("team", {"teamId": "t", "name": "DMAT 1", "observedAt": at("11:00")}))
    staff = open_console(store)
    staff.menu("Field teams")
    panel = staff.window.findChild(TeamsPanel)
    assert panel.headline.text() == "In need with no team: 1. Teams not assigned: 1."
    staff.choose_row(panel.places, 0)
    staff.click(panel.send)
    staff.sign()
    assert staff.dialog.error.text() == "Choose a team."
    staff.dialog.findChild(ChoiceBox).setCurrentIndex(1)
    staff.sign()
    assert panel.places.topLevelItem(0).text(1) == "DMAT 1 (Team on the move)"
