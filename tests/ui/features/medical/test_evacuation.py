"""Evacuation and resupply, from the window."""

from datetime import timedelta

import pytest
from PySide6.QtCore import Qt

from console.importers import import_file
from console.layers.kinds import transport
from console.misp.compose import compose
from console.operations.alerts.listing import open_alerts, sign_for
from console.operations.places.origins import Origin
from console.ui.features.medical.evacuation.panel import EvacuationPanel
from console.ui.features.medical.evacuation.resupply_panel import ResupplyPanel
from console.ui.features.roads.panel import RoadsPanel
from console.ui.kit import jobs
from console.ui.kit.drop_down import ChoiceBox
from console.ui.printing.evacuation import print_sheets
from console.ui.shell.inspector.panel import Inspector
from tests.medical import booked, codes, demand, heliport, send, vehicle
from tests.pdf import pdf_pages
from tests.reports import at, hospital, picture, put, road, status
from tests.ui.dialogs import choose_file


@pytest.fixture(autouse=True)
def _short_search(monkeypatch):
    monkeypatch.setattr(EvacuationPanel, "seconds", 0.3)


@pytest.fixture
def store(noon):
    put(noon, road("east", (139.5, 35.5), (139.55, 35.5), (139.7, 35.5)))
    put(noon, hospital("hit"), hospital("near", 139.55), hospital("silent", 139.6))
    far = hospital("far", 139.7).values | {"place/telephone": "000-1111"}
    put(noon, compose("hospital", far), status("far", "operating", "11:00", acceptable_moderate=9))
    put(noon, status("near", "operating", "11:00", acceptable_moderate=10))
    put(noon, status("hit", "needs-support", "11:00", toSend_moderate=22, toSend_escorted=22))
    put(noon, vehicle("bus", "hit", vehicle="bus", **{"place/telephone": "000-2222"}))
    return noon


def open_plan(staff, place):
    staff.session.select(staff.session.picture.find(("hospital", place)))
    jobs.settle()
    staff.press("Plan its evacuation…")
    return settled(staff)


def settled(staff):
    panel = staff.window.findChild(EvacuationPanel)
    staff.refresh()
    staff.wait_until(lambda: panel.board and panel.board.is_final and not panel.job.is_busy)
    return panel


def table(panel, *columns):
    items = map(panel.runs.topLevelItem, range(panel.runs.topLevelItemCount()))
    return [tuple(item.text(column) for column in columns) for item in items]


def choose_step(staff, panel, step):
    staff.choose_row(panel.runs, table(panel, 0).index((step,)))


def test_staff_change_a_row_send_part_of_a_group_and_follow_it(open_console, store, tmp_path):
    staff = open_console(store)
    panel = open_plan(staff, "hit")
    assert panel.headline.text().startswith("Planned: 19 of 22")
    assert table(panel, 0, 5, 7) == [
        ("Unplaced", "—", "No able receiver has a free bed"),
        ("Proposed", "near", ""),
        ("Proposed", "far", ""),
    ]
    choose_step(staff, panel, "Proposed")
    staff.click(panel.change)
    dialog = staff.dialog
    dialog.receiver.choose("far")
    jobs.settle()
    assert dialog.error.text() == "far: Only 9 bed(s) free"
    (count,) = dialog.counts.values()
    count.setValue(6)
    jobs.settle()
    assert "000-1111" in dialog.summary.text()
    staff.sign()
    assert table(settled(staff), 0, 5, 6)[1] == ("Confirmed", "far", "6 × Moderate, Seated")
    assert panel.headline.text().startswith("Planned: 13 of 16")

    staff.click(panel.sheets)
    for_bus, for_far = pdf_pages(choose_file(tmp_path / "sheets.pdf"))
    assert "Runs of bus" in for_bus
    assert "Arrivals at far" in for_far
    assert all(
        text in page for page in (for_bus, for_far) for text in ("000-1111", "000-2222", "6 ×")
    )

    for step, button in (("Confirmed", transport.PICKED_UP), ("On board", transport.ARRIVED)):
        choose_step(staff, settled(staff), step)
        staff.click(panel.steps[button])
        staff.sign()
    assert table(settled(staff), 0)[-1] == ("Arrived",)
    assert "Arrived 6" in panel.progress.text()

    for step in ("Arrived", "On board"):
        choose_step(staff, settled(staff), step)
        staff.click(panel.take_back)
        staff.sign()
    assert [run.state for run in booked(store)] == [transport.CONFIRMED]


@pytest.mark.usefixtures("qapp")
def test_a_helicopters_sheet_names_the_nearest_landing_points(store, tmp_path):
    pads = {139.505: "School", 139.509: "Park", 139.7: "Roof"}
    put(store, *(heliport(lon, name=name) for lon, name in pads.items()))
    put(store, vehicle("heli", "far", vehicle="helicopter"))
    origin = Origin.of(picture(store).find(("hospital", "hit")))
    send(store, "far", demand("moderate"), origin=origin, ambulance_id="heli")
    print_sheets(tmp_path / "sheets.pdf", picture(store), 1)
    page = pdf_pages(tmp_path / "sheets.pdf")[0]
    assert [text in page for text in (*pads.values(), "139.5050E")] == [True, False, True, True]


def test_the_unplaced_go_where_staff_have_rung_and_a_run_can_be_cut_or_cancelled(
    open_console, store
):
    staff = open_console(store)
    panel = open_plan(staff, "hit")
    choose_step(staff, panel, "Unplaced")
    staff.click(panel.change)
    staff.dialog.vehicle.choose("bus")
    staff.dialog.receiver.choose("silent")
    jobs.settle()
    assert "No report: ring first" in staff.dialog.cautions.text()
    staff.sign()
    staff.click(settled(staff).confirm_all)
    staff.sign()
    assert sorted(table(settled(staff), 0, 5)) == [
        ("Confirmed", n) for n in ("far", "near", "silent")
    ]

    first = booked(store)[0]
    staff.choose_row(panel.runs, 0)
    staff.click(panel.change)
    next(iter(staff.dialog.counts.values())).setValue(2)
    jobs.settle()
    staff.sign()
    cut = booked(store)[0]
    assert (cut.patients, cut.departs, cut.receiver_name) == (2, first.departs, "silent")
    choose_step(staff, settled(staff), "Confirmed")
    staff.click(panel.cancel)
    staff.sign()
    assert table(settled(staff), 0, 6)[0] == ("Unplaced", "3 × Moderate, Seated")

    staff.session.set_time(at("11:30"))
    settled(staff)
    assert not panel.confirm_all.isEnabled()


def test_a_signed_alert_still_marks_its_run_and_its_sheet(open_console, store, tmp_path):
    staff = open_console(store)
    staff.click(open_plan(staff, "hit").confirm_all)
    staff.sign()
    assert settled(staff).board.choices.places[0].detail.startswith("22 left, 3 with no run")
    put(store, status("far", "needs-support", "11:59"))
    sign_for(store, open_alerts(picture(store), 1), "desk")
    panel = settled(staff)
    staff.wait_until(lambda: ("far", "Destination unable") in table(panel, 5, 7))
    assert staff.session.alerts == []
    staff.click(panel.sheets)
    for_bus = pdf_pages(choose_file(tmp_path / "sheets.pdf"))[0]
    assert "Set out by" in for_bus
    assert "Find another" in for_bus


@pytest.mark.usefixtures("qapp")
def test_every_page_of_a_sheet_has_its_name_and_the_cautions(store, tmp_path):
    put(store, status("far", "operating", "11:30", acceptable_moderate=22, water="out"))
    origin = Origin.of(picture(store).find(("hospital", "hit")))
    for _run in range(18):
        send(store, "far", demand("moderate"), origin=origin)
    print_sheets(tmp_path / "sheets.pdf", picture(store), 1)
    pages = pdf_pages(tmp_path / "sheets.pdf")
    assert len(pages) > 2
    assert all("Runs of" in page or "Arrivals at far" in page for page in pages)
    assert all("no water" in page for page in pages)


def test_a_relief_vehicle_takes_over_the_load_of_one_that_broke_down(open_console, store):
    staff = open_console(store)
    staff.click(open_plan(staff, "hit").confirm_all)
    staff.dialog.only_next.setChecked(True)
    staff.sign()
    choose_step(staff, panel := settled(staff), "Confirmed")
    staff.click(panel.steps[transport.PICKED_UP])
    staff.sign()
    store.set_drill_clock(at("12:05"))
    put(store, vehicle("bus", "hit", "12:05", vehicle="bus", inService=False))
    put(store, vehicle("spare", "far", vehicle="bus"), vehicle("too small", "far"))
    choose_step(staff, settled(staff), "On board")
    staff.click(panel.change)
    relief = staff.dialog.findChildren(ChoiceBox)[-1]
    assert relief.findText("too small") < 0
    relief.choose("spare")
    jobs.settle()
    staff.sign()
    (run,) = booked(store)
    assert (run.state, run.vehicle_name, run.patients) == (transport.PICKED_UP, "spare", 10)
    assert codes(store) == []


def test_hours_taken_by_telephone_reach_the_list_and_the_alerts(open_console, store):
    staff = open_console(store)
    staff.menu("Resupply")
    panel = staff.window.findChild(ResupplyPanel)
    staff.wait_until(lambda: panel.deliveries)
    staff.choose_row(panel.places, 0)
    staff.click(panel.enter)
    staff.qtbot.keyClicks(staff.dialog.editors["fuelHours"].input, "4.5")
    staff.dialog.editors["fuelNormal"].show_values({"fuelNormal": True})
    staff.sign()
    assert "its hours will not count down" in staff.dialog.error.text()
    staff.dialog.editors["fuelNormal"].show_values({"fuelNormal": False})
    staff.sign()
    staff.wait_until(lambda: staff.session.alerts and panel.deliveries[0].endurance.runs_out)
    cells = [panel.places.topLevelItem(0).text(column) for column in (0, 2, 3, 5)]
    assert cells[:3] == ["hit", "4 h left", "unknown"]
    assert cells[3].startswith("Reachable")
    assert [alert.type.code for alert in staff.session.alerts] == ["running-out"]
    staff.session.reveal(panel.deliveries[0].endurance.place)
    assert "Fuel: 4 h left" in staff.window.findChild(Inspector).alerts.text()


def noto(store, corpus):
    """Load the real roads, damage and hospitals. The statuses and the vehicles are invented."""
    files = (
        "roads/N10-20_16-17.fgb road_damage/noto_damaged_area.geojson hospitals/saigai_hospital.csv"
    )
    for name in files.split():
        import_file(store, corpus / name)
    ids = {subject.name: subject.id for subject in picture(store).subjects("hospital")}
    for name, count in (("市立輪島病院", 30), ("珠洲市総合病院", 20)):
        counts = {"toSend_moderate": count + 5, "toSend_dialysis": count, "toSend_stretcher": 2}
        put(store, status(ids[name], "needs-support", "11:00", water="out", **counts))
    for name in ("石川県立中央病院", "金沢市立病院", "金沢赤十字病院", "公立羽咋病院"):
        put(
            store,
            status(ids[name], "operating", "11:00", acceptable_moderate=30, acceptable_dialysis=20),
        )
    dry = {"acceptable_moderate": 60, "water": "out", "noDialysis": True}
    put(store, status(ids["公立能登総合病院"], "operating", "11:00", **dry))
    for number in (1, 2, 3):
        put(store, vehicle(f"バス{number}", ids["公立能登総合病院"], vehicle="bus"))
    for number in (1, 2):
        put(store, vehicle(f"搬送車{number}", ids["公立能登総合病院"], stretchers=2, seats=2))
    return ids


def unhurried(open_console, store, monkeypatch):
    """Open a console whose plan and clock do not depend on the machine's speed.

    It shows the first plan, with no search, and each signature takes a second.
    """
    clock = [at("12:10")]
    monkeypatch.setattr(EvacuationPanel, "seconds", 0)
    monkeypatch.setattr(store, "now", lambda: clock[0])
    staff = open_console(store)
    sign = staff.sign

    def sign_a_second_later():
        clock[0] += timedelta(seconds=1)
        sign()

    staff.sign = sign_a_second_later
    return staff


def test_notos_dialysis_patients_reach_kanazawa_though_a_road_closes(
    open_console, noon, corpus, monkeypatch
):
    ids = noto(noon, corpus)
    staff = unhurried(open_console, noon, monkeypatch)
    open_plan(staff, ids["市立輪島病院"])
    panel = open_plan(staff, ids["珠洲市総合病院"])
    panel.only.setCurrentIndex(panel.only.findData("dialysis"))
    everywhere = panel.destinations.topLevelItem(0)
    everywhere.setCheckState(0, Qt.CheckState.Unchecked)
    panel.destinations.items[ids["金沢市立病院"]].parent().setCheckState(0, Qt.CheckState.Checked)
    staff.wait_until(lambda: panel.destinations.chosen)
    settled(staff)
    assert panel.headline.text().startswith("Planned: 50 of 50")
    assert {name for (name,) in table(panel, 5)} == {
        "石川県立中央病院",
        "金沢市立病院",
        "金沢赤十字病院",
    }
    staff.click(panel.confirm_all)
    staff.sign()

    choose_step(staff, settled(staff), "Confirmed")
    staff.click(panel.steps[transport.PICKED_UP])
    staff.sign()
    (loaded,) = (run for run in booked(noon) if run.state is transport.PICKED_UP)
    ahead = loaded.transports[0].geometry.interpolate(0.8, normalized=True)
    staff.session.look_requested.emit(ahead, True)
    staff.window.show_panel(roads := staff.window.findChild(RoadsPanel))
    jobs.settle()
    staff.click(roads.close_road)
    staff.click_map(ahead.x, ahead.y)
    staff.sign()
    staff.wait_until(lambda: ("On board", "Route blocked") in table(panel, 0, 7))

    while blocked := [
        n for n, cells in enumerate(table(settled(staff), 7)) if cells == ("Route blocked",)
    ]:
        staff.choose_row(panel.runs, blocked[0])
        assert "Tell the crew" in panel.detail.text()
        staff.click(panel.change)
        staff.sign()
    open_runs = booked(noon)
    assert all(trip.geometry.distance(ahead) > 1e-4 for run in open_runs for trip in run.transports)

    while (step := table(settled(staff), 0)[0][0]) != "Arrived":
        staff.choose_row(panel.runs, 0)
        staff.click(panel.steps[transport.ARRIVED if step == "On board" else transport.PICKED_UP])
        staff.sign()
    assert (panel.progress.text(), panel.headline.text()) == (
        "Arrived 50",
        "10 other patient(s) to send are not in this plan.",
    )
    assert {alert.type.code for alert in staff.session.alerts} == {"running-out"}


def test_the_overview_never_says_that_no_hospital_is_running_out(open_console, store):
    staff = open_console(store)
    overview = staff.window.findChild(Inspector).overview
    shown = [state.key for state, tile in overview.tiles.items() if not tile.isHidden()]
    assert shown == ["needs-support", "not-reported", "operating"]
