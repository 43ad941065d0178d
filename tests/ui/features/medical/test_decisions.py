import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QMenu
from shapely import Point

from console.importers import import_file
from console.misp.compose import compose
from console.operations.medical.schedule import open_transports
from console.operations.places.origins import Origin
from console.store import Store
from console.ui.features.medical.dispatch.panel import DispatchPanel
from console.ui.features.medical.transfer_panel import TransferPanel
from console.ui.features.roads.panel import RoadsPanel
from console.ui.kit import jobs
from tests.medical import codes, send, station, tagged, vehicle
from tests.reports import at, hospital, picture, put, road, status
from tests.ui.forms.filling import fill, start


@pytest.fixture
def store(noon):
    put(
        noon,
        road("east", (139.5, 35.5), (139.55, 35.5)),
        road("west", (139.5, 35.5), (139.4, 35.5)),
    )
    put(
        noon,
        hospital("near", 139.55),
        hospital("far", 139.4),
        hospital("hit"),
        hospital("silent", 139.45),
    )
    put(
        noon,
        *(
            status(n, "operating", "11:00", acceptable_severe=2, noSurgery=n == "near")
            for n in ("near", "far")
        ),
    )
    put(noon, status("hit", "needs-support", "11:00", toSend_severe=5))
    return noon


@pytest.fixture
def staff(open_console, store):
    return open_console(store)


def listed(staff):
    return [
        [option.receiver.id for option in group.options]
        for group in staff.window.findChild(TransferPanel).lists
    ]


def rank_from_hit(staff):
    staff.click_map(139.5, 35.5)
    staff.press("Find a hospital from here")


def test_ranking_from_a_hospital_by_need_with_routes_drawn(staff):
    rank_from_hit(staff)
    assert listed(staff) == [["near", "far"], ["silent"], ["hit"]]
    assert len(staff.session.overlays["transfer"].paths) == 2
    staff.click(staff.window.findChild(TransferPanel).needs["surgery"])
    assert listed(staff) == [["far"], ["silent"], ["hit", "near"]]


def test_ranking_from_a_picked_spot(staff):
    staff.menu("Transfer")
    staff.press("Pick on map")
    assert staff.window.prompt.isVisible()
    staff.click_map(139.42, 35.5)
    assert (listed(staff)[0], staff.window.prompt.isVisible()) == (["far", "near"], False)


def test_confirming_needs_a_name_and_holds_the_bed(staff, store):
    rank_from_hit(staff)
    panel = staff.window.findChild(TransferPanel)
    assert not panel.confirm.isEnabled()
    staff.choose_row(panel.lists[0], 0)
    staff.click(panel.confirm)
    staff.sign("")
    assert ("your name" in staff.dialog.error.text(), store.latest("transport")) == (True, [])
    staff.sign("desk 7")
    assert (panel.chosen.beds, store.latest("transport")[0].values["decidedBy"]) == (1, "desk 7")


def test_a_transfer_from_an_aid_station_says_who_goes_and_books_nobody_twice(open_console, store):
    put(store, station(), tagged("A"), tagged("B", "yellow"), vehicle("van", "near"))
    origin = Origin.of(picture(store).find(("aid-station", "s")))
    send(store, "far", origin=origin, patient_id="A", ambulance_id="van")
    staff = open_console(store)
    staff.session.transfer_requested.emit(origin)
    jobs.settle()
    panel = staff.window.findChild(TransferPanel)
    panel.patients.setValue(2)
    jobs.settle()
    staff.choose_row(panel.lists[0], 0)
    staff.click(panel.confirm)
    first = staff.dialog.tagged.item(0)
    assert "replaces the trip to far" in first.text()
    for tick in (Qt.CheckState.Unchecked, Qt.CheckState.Checked):
        first.setCheckState(tick)
        jobs.settle()
        staff.sign()
        assert staff.dialog.error.text() == "Tick who goes: 2 patient(s) in all."
    staff.click(staff.dialog.unlisted)
    staff.sign()
    trips = open_transports(picture(store).subjects("transport"))
    assert {
        tuple(map(t.values.get, ("patientId", "ambulanceId", "hospitalId"))) for t in trips
    } == {
        ("A", "van", "near"),
        (None, None, "near"),
    }
    assert (len(trips), codes(store)) == (2, [])


def test_nothing_is_decided_in_a_replay(staff):
    rank_from_hit(staff)
    staff.session.set_time(at("11:30"))
    jobs.settle()
    staff.choose_row(staff.window.findChild(TransferPanel).lists[0], 0)
    assert not staff.window.findChild(TransferPanel).confirm.isEnabled()


def test_no_hospitals_is_not_shown_as_none_cut_off(open_console, tmp_path):
    with Store(tmp_path / "roads.honbu") as store:
        put(store, road("east", (139.5, 35.5), (139.55, 35.5)))
        staff = open_console(store)
        staff.menu("Roads")
        assert (
            staff.window.findChild(RoadsPanel)
            .cut_off.topLevelItem(0)
            .text(0)
            .endswith("cut off: no data")
        )
        put(store, hospital("near", 139.55))
        staff.refresh()
        assert (
            staff.window.findChild(RoadsPanel)
            .cut_off.topLevelItem(0)
            .text(0)
            .endswith("cut off: 0")
        )


def test_a_road_closed_and_reopened_by_clicking_moves_everything(staff):
    rank_from_hit(staff)
    staff.menu("Roads")
    staff.press("Close a road")
    staff.click_map(139.525, 35.5)
    staff.sign()
    assert staff.window.findChild(RoadsPanel).cut_off.topLevelItem(0).child(0).text(0) == "near"
    staff.menu("Transfer")
    assert listed(staff)[0] == ["far"]
    staff.click_map(139.525, 35.5)
    staff.press("Reopen this road…")
    staff.sign()
    staff.menu("Transfer")
    assert listed(staff)[0] == ["near", "far"]


def route(staff, start, end):
    for text, place in (("Route from here", start), ("Route to here", end)):
        view, spot = staff.window.map, staff.pixel(*place)
        QApplication.sendEvent(
            view, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, spot, view.mapToGlobal(spot))
        )
        menu = QApplication.activePopupWidget()
        assert isinstance(menu, QMenu)
        next(action for action in menu.actions() if action.text() == text).trigger()
        menu.close()
        jobs.settle()
    return staff.window.findChild(RoadsPanel).answer.text()


def test_a_route_its_bands_and_the_slow_down(staff):
    assert route(staff, (139.41, 35.5), (139.54, 35.5)).startswith("36 min · 11.")
    panel = staff.window.findChild(RoadsPanel)
    panel.slowdown.setValue(3)
    staff.click(panel.bands)
    assert panel.answer.text().startswith("71 min")
    assert [stroke.state.key for stroke in staff.window.map.frame.scene.strokes] == [
        "15",
        "30",
        "60",
    ]


@pytest.mark.corpus
def test_noto_in_the_window(open_console, corpus, tmp_path):
    with Store(tmp_path / "noto.honbu") as noto:
        import_file(noto, corpus / "roads" / "N10-20_16-17.fgb")
        staff = open_console(noto)
        intact = route(staff, (136.899, 37.39), (136.656, 36.561))
        import_file(noto, corpus / "road_damage" / "noto_damaged_area.geojson")
        staff.refresh()
        kilometres = [
            float(text.split()[-2])
            for text in (intact, staff.window.findChild(RoadsPanel).answer.text())
        ]
        assert kilometres[0] + 30 < kilometres[1]


def test_from_forms_to_an_arrival(staff, store):
    start(staff, "aid")
    fill(staff, name="tent", place_geometry="139.48,35.5")
    staff.sign()
    start(staff, "ambulance")
    fill(staff, name="A1", placeId="tent")
    staff.sign()
    staff.menu("Patient…")
    fill(staff, patientId="7", stationId="tent", walks="no", respiratoryRate="35", gcs="19")
    assert "START suggests Red" in staff.dialog.suggestion.text()
    staff.sign()
    assert staff.dialog.error.text() == "GCS: must be from 3 to 15"
    fill(staff, gcs="１２")
    staff.sign()

    staff.menu("Dispatch")
    panel = staff.window.findChild(DispatchPanel)
    assert (panel.saved.text(), panel.patients.topLevelItem(0).text(4)) == (
        "1 of 1 in time",
        "near",
    )
    assert staff.session.overlays["dispatch"].paths
    assert panel.lines[0].patient.state.key == "red"
    staff.choose_row(panel.patients, 0)
    staff.click(panel.pin)
    staff.dialog.hospital.setCurrentText("far")
    jobs.settle()
    staff.sign()
    assert [panel.patients.topLevelItem(0).text(n) for n in (3, 4)] == ["Confirmed", "far"]
    staff.press("Taken on board")
    staff.sign()
    assert panel.patients.topLevelItem(0).text(3) == "On board"
    staff.press("Arrived")
    staff.sign()
    assert (panel.lines, store.latest("transport")[0].values["status"]) == ([], "arrived")


def test_the_plan_follows_new_patients_and_capacity(staff, store):
    def patient(tag):
        return compose(
            "patient",
            {"patientId": tag, "observedAt": at("12:00"), "stationId": "s", "colour": "red"},
        )

    put(
        store,
        compose("aid-station", {"stationId": "s", "place/geometry": Point(139.48, 35.5)}),
        patient("1"),
    )
    put(
        store, compose("ambulance", {"ambulanceId": "a", "observedAt": at("12:00"), "placeId": "s"})
    )
    staff.refresh()
    staff.menu("Dispatch")
    panel = staff.window.findChild(DispatchPanel)
    put(store, patient("2"), status("near", "operating", "11:59", acceptable_severe=0))
    staff.wait_until(lambda: "One more ambulance at s: +1" in panel.summary.text())
    assert panel.saved.text() == "1 of 2 in time"
    assert [bool(line.problem) for line in panel.lines] == [True, False]  # the late one is first
    assert {line.trip.hospital for line in panel.lines} == {"far"}


def test_a_follow_up_starts_from_the_last_report(staff, store, qtbot):
    put(
        store,
        compose(
            "aid-station",
            {"stationId": "s", "name": "tent", "place/geometry": Point(139.48, 35.51)},
        ),
    )
    staff.refresh()
    staff.click_map(139.48, 35.51)
    staff.press("Report a change…")
    fill(staff, open="no")
    staff.dialog.operator.setText("desk")
    qtbot.keyClick(staff.dialog.operator, Qt.Key.Key_Return)
    jobs.settle()
    assert (staff.session.selection.name, staff.session.selection.state.key) == ("tent", "closed")


@pytest.fixture
def dispatching(staff, store):
    put(store, compose("aid-station", {"stationId": "s", "place/geometry": Point(139.48, 35.5)}))
    put(
        store, compose("ambulance", {"ambulanceId": "a", "observedAt": at("12:00"), "placeId": "s"})
    )
    tag = {
        "patientId": "1",
        "observedAt": at("11:50"),
        "stationId": "s",
        "colour": "red",
        "needs/surgery": True,
    }
    put(store, compose("patient", tag))
    staff.refresh()
    staff.menu("Dispatch")
    staff.choose_row(staff.window.findChild(DispatchPanel).patients, 0)
    return staff.window.findChild(DispatchPanel)


def test_a_broken_pin_shows_what_was_confirmed_and_cannot_be_picked_up(staff, store, dispatching):
    staff.click(dispatching.pin)
    staff.sign()
    put(
        store,
        status("far", "needs-support", "12:00"),
        status("near", "operating", "12:00", acceptable_severe=2, noSurgery=False),
    )
    staff.refresh()
    assert (
        dispatching.patients.topLevelItem(0).text(4),
        "Find another destination" in dispatching.problem.text(),
    ) == ("far", True)
    assert [button.text() for button in dispatching.steps.values() if button.isEnabled()] == [
        "Unpin"
    ]
    staff.click(dispatching.pin)
    staff.sign()
    assert (dispatching.patients.topLevelItem(0).text(4), dispatching.problem.text()) == (
        "near",
        "",
    )


def test_a_follow_up_says_only_what_is_new_and_does_not_restart_the_deadline(
    staff, store, dispatching
):
    deadline = dispatching.patients.topLevelItem(0).text(1)
    staff.session.select(dispatching.chosen.patient)
    staff.refresh()
    staff.press("Report a change…")
    fill(staff, needs_surgery="")
    staff.sign()
    assert "the last answer would still count" in staff.dialog.error.text()
    fill(staff, needs_surgery="no")
    staff.sign()
    assert staff.session.selection.values["needs/surgery"] is False
    assert [dispatching.patients.topLevelItem(0).text(n) for n in (1, 4)] == [deadline, "near"]


def test_staff_choose_whether_a_late_patient_may_use_up_anothers_margin(staff, store, dispatching):
    late = {"patientId": "late", "observedAt": at("11:00"), "stationId": "s", "colour": "red"}
    no_surgery = {"patientId": "1", "observedAt": at("11:55"), "needs/surgery": False}
    # Nine minutes from "near", so that going second leaves "1" under ten minutes to spare.
    moved = {"stationId": "s", "observedAt": at("11:55"), "place/geometry": Point(139.52, 35.5)}
    put(store, compose("patient", late), compose("patient", no_surgery))
    put(store, compose("aid-station", moved))
    staff.refresh()
    assert [trip.patient for trip in dispatching.board.next_trips] == ["1"]
    staff.click(dispatching.margins)
    assert [trip.patient for trip in dispatching.board.next_trips] == ["late"]
    assert dispatching.saved.text() == "1 of 2 in time"


def test_a_change_of_language_keeps_the_work_in_hand(staff):
    rank_from_hit(staff)
    staff.click(staff.window.findChild(TransferPanel).needs["surgery"])
    staff.menu("日本語")
    assert (staff.window.findChild(TransferPanel).isVisible(), listed(staff)[0]) == (True, ["far"])
