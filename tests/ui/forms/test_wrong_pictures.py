"""Entries that would leave a wrong picture, made as staff would make them."""

import re

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QMessageBox
from shapely import LineString, Point

from console.geo.home_area import find_area, set_home_area
from console.i18n import _
from console.misp.compose import compose
from console.operations.calls.taking import CallRecorder
from console.operations.command.form4.narrative import narrative
from console.operations.entry.recording import signed
from console.operations.totals import current_totals
from console.operations.totals.scope import usual_scope
from console.operations.totals.tally import tally
from console.ui.features.calls.desk import CallDesk
from console.ui.forms import open_form
from console.ui.forms.chooser import Chooser
from console.ui.forms.form import ReportForm
from console.ui.kit import jobs
from console.ui.kit.overlay import Overlay, Path
from tests.reports import at, put, road
from tests.ui.calling import take_call
from tests.ui.dialogs import shown
from tests.ui.forms.filling import fill, start


@pytest.fixture
def staff(open_console, store):
    set_home_area(find_area("七尾市"))
    return open_console(store, operator="desk 1")


def form_of(staff, kind):
    return open_form(staff.window, staff.session, kind)


def record(staff, form):
    staff.click(form.confirm)
    staff.wait_until(lambda: staff.session.selection)
    return staff.session.selection


def test_digits_are_the_levels_and_lifting_asks_first(staff):
    form = form_of(staff, "evacuation-order")
    level = form.editors["orderType"].input
    for digit, chosen in {
        "3": "高齢者等避難",
        "4": "避難指示",
        "5": "緊急安全確保",
        "1": "緊急安全確保",
    }.items():
        staff.qtbot.keyClicks(level, digit)
        assert level.value() == chosen
    fill(staff, areaName="市内全域")
    order = record(staff, form)
    assert [(patch.outline.area > 0.02, patch.approximate) for patch in order.patches] == [
        (True, False)
    ]

    staff.press("Lift it…")
    staff.click(form := staff.dialog.confirm)
    staff.qtbot.keyClick(shown(QMessageBox), Qt.Key.Key_Return)
    jobs.settle()
    assert staff.session.selection.state.key == "emergency-safety"
    staff.click(form)
    staff.press("Lift it", shown(QMessageBox))
    staff.wait_until(lambda: staff.session.selection.state.key == "lifted")
    assert staff.session.selection.patches == ()


def test_districts_without_an_outline_look_as_rough_as_they_are(staff):
    form = form_of(staff, "evacuation-order")
    staff.qtbot.keyClicks(form.editors["orderType"].input, "4")
    for district in ("和倉町", "石崎町"):
        staff.click(form.add_district)
        chooser = shown(Chooser)
        chooser.text.setText(district)
        staff.qtbot.keyClick(chooser.text, Qt.Key.Key_Return)
    order = record(staff, form)
    assert (order.values["areaName"], order.is_approximate) == ("和倉町、石崎町", True)
    assert [patch.approximate for patch in order.patches] == [True, True]
    assert all(patch.outline.distance(Point(136.92, 37.08)) < 0.02 for patch in order.patches)

    staff.menu("Report a change to the selection…")
    fill(staff, areaName="和倉町、どこにもない地区")
    staff.sign()
    assert "どこにもない地区" in staff.dialog.error.text()
    staff.sign()
    staff.wait_until(lambda: len(staff.session.selection.patches) == 1)
    assert staff.session.selection.patches[0].outline.area > 0.02


def test_one_district_of_an_order_is_lifted_and_the_other_stays(open_console, noon):
    set_home_area(find_area("七尾市"))
    order = {"orderId": "o", "issuedAt": at("09:00"), "orderType": "避難指示", "people": 5200}
    area = {"municipality": "七尾市", "areaName": "和倉町、石崎町", "households": 2100}
    put(noon, compose("evacuation-order", order | area))
    staff = open_console(noon, operator="desk 1")
    staff.session.select(staff.session.picture.find(("evacuation-order", "o")))
    jobs.settle()
    staff.menu("Report a change to the selection…")
    fill(staff, areaName="石崎町")
    staff.sign()
    assert "和倉町 will drop out" in staff.dialog.error.text()
    staff.press("Discard")

    staff.press("Lift it…")
    fill(staff, areaName="和倉町", people="2000", issuedAt="11:30")
    staff.sign()
    assert "for 和倉町?" in shown(QMessageBox).text()
    staff.press("Lift it", shown(QMessageBox))
    staff.wait_until(lambda: len(staff.session.picture.subjects("evacuation-order")) == 2)
    moment = staff.session.picture.moment
    text = narrative(moment, tally(moment, usual_scope(moment)))["issue/evacuation"]
    assert re.sub(r"\d+月\d+日 ", "", text).splitlines() == [
        "避難指示：七尾市石崎町 3,200人（09:00）",
        "【解除済】避難指示：七尾市和倉町 2,000人（09:00 発令、11:30 解除）",
    ]
    assert len(staff.session.selection.patches) == 1


def test_a_shelter_reported_twice_by_name_is_one_and_opens(staff, store):
    entry = {"shelterId": "s", "name": "七尾市立架空小学校", "place/geometry": Point(136.96, 37.04)}
    put(store, compose("shelter", entry | {"opening": "未開設"}))
    staff.refresh()
    form = form_of(staff, "shelter")
    fill(staff, name="架空小学校", evacuees="120", opening="Not opened")
    staff.click(form.confirm)
    assert "with people in it is open" in form.error.text()
    fill(staff, opening="")
    record(staff, form)
    form = form_of(staff, "shelter")
    fill(staff, name="架空小", evacuees="150")
    staff.click(form.confirm)
    assert "Choose which place" in form.error.text()
    staff.qtbot.keyClicks(form.known_one, "1")
    shelter = record(staff, form)
    staff.refresh()
    assert len(staff.session.picture.subjects("shelter")) == 1
    assert (shelter.name, shelter.values["opening"]) == (entry["name"], "開設中")
    assert current_totals(staff.session.picture)["evacuees"].value == 150


def known_hall(staff):
    spot = Point(136.9671, 37.0432)
    place = {"place/geometry": spot, "place/address": "石川県七尾市本府中町ヲ部38"}
    put(staff.session.store, compose("shelter", {"shelterId": "s", "name": "架空公民館", **place}))
    staff.refresh()
    return spot


@pytest.mark.parametrize("address", ["輪島市河井町", "七尾市中島町中島"])
def test_a_namesake_elsewhere_is_not_presumed_to_be_the_known_place(staff, address):
    spot = known_hall(staff)
    form = form_of(staff, "shelter")
    fill(staff, name="架空公民館", evacuees="30", place_geometry=address)
    staff.click(form.confirm)
    assert "Choose which place it is" in form.error.text()
    staff.qtbot.keyClicks(form.known_one, "2")
    fill(staff, place_geometry=f"{address}1")  # the answer outlasts a correction
    assert record(staff, form).id != "s"
    known = staff.session.picture.find(("shelter", "s"))
    assert (known.geometry, known.values.get("evacuees")) == (spot, None)


def test_a_typed_address_does_not_take_away_a_known_position(staff):
    spot = known_hall(staff)
    for count, address in enumerate(["七尾市本府中町ヲ部38", "七尾市"], 1):
        form = form_of(staff, "shelter")
        fill(staff, name="架空公民館", evacuees=str(count), place_geometry=address)
        record(staff, form)
        staff.refresh()
        (hall,) = staff.session.picture.subjects("shelter")
        assert (hall.geometry, hall.is_approximate, hall.values["evacuees"]) == (spot, False, count)
        assert hall.values["place/address"] == "石川県七尾市本府中町ヲ部38"
    form = form_of(staff, "shelter")
    fill(staff, name="架空公民館", evacuees="3", place_geometry="七尾市小丸山台一丁目")
    staff.click(form.confirm)
    assert "will move to an approximate position" in form.error.text()


def test_a_shelter_that_empties_is_still_open(staff):
    for evacuees in ("120", "0"):
        form = form_of(staff, "shelter")
        fill(staff, name="架空小学校", evacuees=evacuees)
        shelter = record(staff, form)
    assert (shelter.state.key, shelter.values["evacuees"]) == ("open", 0)


def test_a_full_shelter_does_not_stop_being_full_without_a_caution(staff):
    form = form_of(staff, "shelter")
    fill(staff, name="架空小学校", crowding="Full")
    assert record(staff, form).state.key == "full"
    form = form_of(staff, "shelter")
    fill(staff, name="架空小学校", evacuees="120")
    staff.click(form.confirm)
    assert "Crowding was Full. Left blank, it becomes unknown." in form.error.text()
    fill(staff, crowding="Full")
    assert record(staff, form).state.key == "full"
    form = form_of(staff, "shelter")  # one that closes needs no figures
    fill(staff, name="架空小学校", opening="Closed down")
    assert record(staff, form).state.key == "not-open"


def test_a_new_figure_for_an_outage_replaces_the_last(staff):
    def report(place, households, utility="1"):
        form = form_of(staff, "outage")
        staff.qtbot.keyClicks(form.editors["utility"].input, utility)
        fill(staff, geometry=place, households=households)
        record(staff, form)
        staff.refresh()
        return current_totals(staff.session.picture)["withoutPower"].value

    assert report("和倉町", "800") == 800
    assert report("和倉町", "50", utility="2") == 800
    assert report("和倉町", "1000") == 1000
    assert report("石崎町", "300") == 1300
    assert report("市内全域", "5000") == 5000


def test_an_outage_whose_place_is_not_found_is_a_part_of_the_city(staff):
    def report(place, households):
        form = form_of(staff, "outage")
        fill(staff, utility="Water", geometry=place, households=households)
        if form.editors["geometry"].cautions():
            staff.click(form.confirm)
        record(staff, form)
        staff.refresh()
        return current_totals(staff.session.picture)["withoutWater"].value

    assert report("架空地区", "450") == 450
    assert report("市内全域", "3000") == 3000
    assert report("市内ほぼ全域", "2800") == 2800
    assert report("七尾市", "0") == 0
    assert {outage.state.key for outage in staff.session.picture.subjects("outage")} == {"restored"}


def test_an_order_that_is_lifted_whole_keeps_its_area(open_console, noon):
    order = {"orderId": "o", "issuedAt": at("09:00"), "orderType": "避難指示", "people": 48000}
    area = {"municipality": "七尾市", "areaName": "市内全域"}
    put(noon, compose("evacuation-order", order | area))
    staff = open_console(noon, operator="desk 1")
    staff.session.select(staff.session.picture.find(("evacuation-order", "o")))
    jobs.settle()
    staff.press("Lift it…")
    fill(staff, areaName="和倉町", people="2000")
    staff.sign()
    staff.press("Lift it", shown(QMessageBox))
    assert "all of 市内全域" in staff.dialog.error.text()
    staff.sign()
    staff.wait_until(lambda: staff.session.selection.state.key == "lifted")
    lifted = staff.session.selection
    assert (lifted.values["areaName"], lifted.values["people"]) == ("市内全域", 48000)


def test_a_higher_level_for_the_same_area_can_replace_the_order(staff):
    form = form_of(staff, "evacuation-order")
    staff.qtbot.keyClicks(form.editors["orderType"].input, "4")
    fill(staff, areaName="和倉町、石崎町")
    record(staff, form)
    form = form_of(staff, "evacuation-order")
    staff.qtbot.keyClicks(form.editors["orderType"].input, "5")
    fill(staff, areaName="石崎町、和倉町")
    staff.click(form.confirm)
    assert "Choose which" in form.error.text()
    form.known_one.setCurrentIndex(1)
    record(staff, form)
    staff.refresh()
    orders = staff.session.picture.subjects("evacuation-order")
    assert [order.state.key for order in orders] == ["emergency-safety"]


def test_everyday_words_find_the_form(open_console, store):
    staff = open_console(store, language="ja")
    wanted = {
        "倒壊": "facility-damage",
        "火災": "facility-damage",
        "浸水": "facility-damage",
        "けが": "casualty",
        "通行止": "road-regulation",
        "物資": "shelter-request",
    }
    for word, kind in wanted.items():
        form = start(staff, word)
        assert (word, form.kind) == (word, kind)
        staff.press(_("Discard"), form)
    staff.menu(_("New report…"))
    staff.dialog.text.setText("救助")
    staff.qtbot.keyClick(staff.dialog.text, Qt.Key.Key_Return)
    assert staff.window.findChild(CallDesk).isVisible()


def test_long_lists_take_numbers_and_goods_have_their_units(staff):
    sorts = form_of(staff, "facility-damage").editors["facilityType"].input
    staff.qtbot.keyClicks(sorts, "4")
    assert sorts.value() == "文教施設"
    sorts.showPopup()
    staff.qtbot.keyClicks(sorts.view(), "11")
    assert sorts.value() == "ブロック塀等"
    units = form_of(staff, "shelter-request").editors["quantity/unit"].words
    assert ("sheet" in units, "Pa" in units, "mol" in units) == (True, False, False)


def test_another_report_can_begin_while_a_form_is_open(staff):
    staff.activate(first := form_of(staff, "landslide"))
    staff.keys("Ctrl+R")
    chooser = shown(Chooser)
    chooser.text.setText("Outages")
    staff.qtbot.keyClick(chooser.text, Qt.Key.Key_Return)
    forms = [w for w in QApplication.topLevelWidgets() if isinstance(w, ReportForm)]
    assert {form.kind for form in forms if form.isVisible()} == {first.kind, "outage"}


@pytest.mark.parametrize(("route", "closed"), [(None, "trunk"), (37.0502, "lane")])
def test_a_click_from_afar_closes_the_road_that_is_seen(staff, store, route, closed):
    lines = {"trunk": 37.05, "lane": 37.0502}
    for name, lat in lines.items():
        sort = "国道" if name == "trunk" else "市町村道"
        put(store, road(name, (136.9, lat), (137.0, lat), roadClassification=sort))
    staff.refresh()
    staff.window.map.fit((136.8, 36.95, 137.1, 37.15))
    if route:
        path = Path(LineString([(136.9, route), (137.0, route)]), "blue")
        staff.session.set_overlay("route", Overlay((path,)))
    staff.menu("Close a road…")
    beside = staff.pixel(136.95, 37.05) + QPoint(0, 3 if route else -3)
    staff.qtbot.mouseClick(staff.window.map, Qt.MouseButton.LeftButton, pos=beside)
    jobs.settle()
    assert staff.dialog.summary.text().startswith(closed)


def test_a_known_team_is_offered_by_its_name_and_moves_to_a_typed_address(staff):
    spot = Point(136.9671, 37.0432)
    entry = {"teamId": "t", "name": "架空1隊", "place/geometry": spot}
    put(staff.session.store, compose("team", entry))
    staff.refresh()
    form = open_form(staff.window, staff.session, "team", *staff.session.picture.subjects("team"))
    fill(staff, place_geometry="七尾市本府中町")
    staff.click(form.confirm)
    staff.refresh()
    (team,) = staff.session.picture.subjects("team")
    assert (team.is_approximate, team.geometry == spot) == (True, False)

    form = form_of(staff, "team")
    fill(staff, name="架空1隊", place_geometry="136.9, 37.39")
    staff.click(form.confirm)
    assert "Choose which team" in form.error.text()
    staff.qtbot.keyClicks(form.known_one, "1")
    staff.click(form.confirm)
    staff.refresh()
    (team,) = staff.session.picture.subjects("team")
    assert (team.id, team.geometry, team.is_approximate) == ("t", Point(136.9, 37.39), False)
    assert "place/address" not in team.values


def test_baths_in_a_park_do_not_replace_its_water_point(staff):
    water = {"name": "架空公園", "service": "water", "place/geometry": Point(136.96, 37.04)}
    put(staff.session.store, compose("support-point", {"supportPointId": "w", **water}))
    staff.refresh()
    form = form_of(staff, "support-point")
    fill(staff, name="架空公園", place_geometry="136.96, 37.04")
    assert form.known_one.currentText() == "架空公園 · Drinking water"
    fill(staff, service="Baths")
    assert form.known_one is None
    record(staff, form)
    staff.refresh()
    points = staff.session.picture.subjects("support-point")
    assert sorted(point.values["service"] for point in points) == ["bath", "water"]


def test_those_of_a_group_who_are_not_regraded_stay_and_follow_their_call(staff):
    def counted():
        totals = current_totals(staff.session.picture)
        waiting = totals["awaitingRescue"]
        return totals["dead"].value, (waiting.value or 0) + waiting.unconfirmed

    staff.activate()
    take_call(staff, injured="", trapped="3")
    (call,), (trapped,) = map(staff.session.picture.subjects, ("call", "casualty"))
    open_form(staff.window, staff.session, "casualty", trapped)
    fill(staff, casualtyType="Dead", people="1", confirmed="yes")
    staff.sign()
    assert "The other 2 people will stay" in staff.dialog.error.text()
    staff.sign()
    staff.wait_until(lambda: counted() == (1, 2))

    with signed(staff.session.store, "desk 1") as writer:
        recorder = CallRecorder(staff.session.picture.moment, writer, "desk 1")
        recorder.change(call.id, {"ending": "done"})
    staff.refresh()
    assert counted() == (1, 0)


def test_buildings_that_are_not_regraded_keep_their_grade(staff, store):
    homes = {"facilityType": "住家", "quakeDamage": "全壊", "count": 3, "residents": 9}
    where = {"damageId": "d", "observedAt": at("09:00"), "place/geometry": Point(136.96, 37.04)}
    put(store, compose("facility-damage", homes | where))
    staff.refresh()
    (site,) = staff.session.picture.subjects("facility-damage")
    form = open_form(staff.window, staff.session, "facility-damage", site)
    form.editors["quakeDamage"].show_values({"quakeDamage": "半壊"})
    fill(staff, count="1")
    staff.sign()
    staff.sign()
    staff.wait_until(lambda: len(staff.session.picture.subjects("facility-damage")) == 2)
    totals = current_totals(staff.session.picture)
    assert (totals["destroyed"].value, totals["halfDestroyed"].value) == (2, 1)
    assert not [s for s in staff.session.picture.subjects(site.kind) if "residents" in s.values]
