import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QCheckBox
from shapely import LineString, Point

from console.layers import BUILT_IN, groups
from console.layers.subject import Doubt
from console.misp.catalogue import built_in
from console.misp.compose import compose
from console.operations.entry.attachments import attachments_of
from console.operations.entry.drafts import drafts_in
from console.operations.entry.plan import has_form
from console.operations.roads.routers import router_for
from console.store import Store
from console.ui.features.reporting.unfinished import DraftsBanner
from console.ui.forms import open_form
from console.ui.kit import jobs
from tests.reports import at, hospital, must, put, request, road, status
from tests.ui.forms.filling import fill, start

DEPOTS = """
<xsd:schema xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:gml="http://www.opengis.net/gml"
    xmlns:honbu="urn:honbu:misp:1" targetNamespace="urn:test:depot">
  <xsd:element name="Depot"><xsd:complexType><xsd:sequence>
    <xsd:element name="code" type="xsd:integer" honbu:role="subject"/>
    <xsd:element name="when" type="xsd:dateTime"/>
    <xsd:element name="keeper" type="xsd:string">
      <xsd:annotation><xsd:documentation>&lt;b>Keeper</xsd:documentation></xsd:annotation>
    </xsd:element>
    <xsd:element name="area"><xsd:complexType><xsd:simpleContent><xsd:extension base="xsd:double">
      <xsd:attribute name="unit" type="xsd:string"/>
    </xsd:extension></xsd:simpleContent></xsd:complexType></xsd:element>
    <xsd:element name="tag" type="xsd:string" maxOccurs="unbounded"/>
    <xsd:element name="stock" maxOccurs="unbounded"><xsd:complexType><xsd:sequence>
      <xsd:element name="item" type="xsd:string"/><xsd:element name="count" type="xsd:int"/>
    </xsd:sequence></xsd:complexType></xsd:element>
    <xsd:element name="site" type="gml:GeometryPropertyType"/>
  </xsd:sequence></xsd:complexType></xsd:element>
</xsd:schema>"""


@pytest.fixture
def store(noon):
    put(
        noon,
        hospital("west", 139.3, 35.4),
        hospital("east", 139.6, 35.5),
        status("west", "operating", "11:00", acceptable_severe=3, noSurgery=True),
        road("Route 1", (139.3, 35.45), (139.6, 35.45)),
    )
    return noon


@pytest.fixture
def staff(open_console, store):
    made = open_console(store, operator="desk 1")
    made.window.map.move_to(made.window.map.viewport.fitting([139.3, 35.4, 139.6, 35.5]))
    jobs.settle()
    return made


def keys(staff, *strokes):
    """To whatever has the focus, as a keyboard does."""
    dialog = staff.dialog
    for stroke in strokes:
        target = dialog.focusWidget()
        (staff.qtbot.keyClicks if isinstance(stroke, str) else staff.qtbot.keyClick)(target, stroke)
    jobs.settle()


def select(staff, kind, name):
    staff.refresh()
    staff.session.select(next(s for s in staff.session.picture.subjects(kind) if s.name == name))
    jobs.settle()


def test_a_call_is_taken_by_keyboard_and_its_place_stays_vague(staff, store):
    staff.menu("New report…")
    keys(staff, "landsl", Qt.Key.Key_Return)
    keys(staff, "hill", Qt.Key.Key_Tab, "3", Qt.Key.Key_Tab, "254-0043", Qt.Key.Key_Return)
    staff.wait_until(lambda: store.latest("landslide"))
    select(staff, "landslide", "hill")
    slide = staff.session.selection
    assert {k: v for k, v in slide.values.items() if "geometry" not in k and "/" in k} == {
        "place/prefecture": "神奈川県",
        "place/postalCode": "254-0043",
        "place/municipalityCode": "14203",
        "place/municipality": "平塚市",
        "place/precision": "postal-code",
        "message/sender": "desk 1",
    }
    assert (slide.values["damage"], "confirmed" in slide.values) == ("土石流", False)
    assert (slide.doubts, drafts_in(store)) == ((Doubt.APPROXIMATE,), {})
    assert staff.session.overlays == {}

    staff.menu("Report a change to the selection…")
    staff.press("Point", staff.dialog)
    staff.click_map(139.35, 35.4)
    staff.sign()
    slide = staff.session.selection
    assert (slide.doubts, slide.values["damage"]) == ((), "土石流")
    assert slide.geometry.distance(Point(139.35, 35.4)) < 0.005


def test_a_click_closes_the_road_under_it_and_areas_are_drawn(staff, store):
    form = start(staff, "road-regulation")
    staff.press("Point", form)
    staff.click_map(139.45, 35.451)
    staff.sign()
    assert form.error.text() == "Regulation: is required"
    fill(staff, regulationClassification="Closed", plannedEnd="夕方頃")
    staff.sign()
    (closure,) = staff.session.picture.subjects("road-regulation")
    assert (closure.name, closure.values["plannedEnd/fuzzy"]) == ("Route 1", "夕方頃")
    assert closure.geometry.distance(LineString([(139.3, 35.45), (139.6, 35.45)])) < 1e-6
    assert router_for(staff.session.picture, 1).unmatched == []

    form = start(staff, "road-damage")
    fill(staff, roadPath_roadGeometry="平塚市紅谷町")
    staff.sign()
    assert "Routes cannot avoid" in form.error.text()
    staff.press("Discard", form)

    form = start(staff, "outage")
    fill(staff, utility="Water", households="１，２００")
    staff.press("Area", form)
    keys(staff, Qt.Key.Key_Escape)
    assert (form.isVisible(), staff.session.pick) == (True, None)
    staff.press("Area", form)
    for corner in ((139.35, 35.42), (139.5, 35.42)):
        staff.click_map(*corner)
    staff.sign()
    assert "an area three" in form.error.text()
    for corner in ((139.35, 35.48), (139.5, 35.48)):
        staff.click_map(*corner)
    staff.sign()
    assert "crosses itself" in form.error.text()
    staff.click(form.editors["geometry"].sketch.undo)
    staff.sign()
    (outage,) = store.latest("outage")
    assert (len(outage.geometry.exterior.coords), outage.values["households"]) == (4, 1200)
    assert staff.session.pick is None


def test_a_place_that_is_unclear_is_never_guessed(staff, store):
    form = start(staff, "river-damage")
    staff.sign()
    assert form.error.text() == "Nothing has been entered."
    fill(staff, place_geometry="府中市")
    staff.sign()
    assert form.error.text() == "Place: several places fit: choose one"
    assert form.editors["place/geometry"].choice.count() == 4  # blank, two cities, and neither
    fill(staff, place_geometry="橋のたもと")
    staff.sign()
    assert "will not be on the map" in form.error.text()
    staff.sign()
    (report,) = store.latest("river-damage")
    assert (report.geometry, report.values["place/address"]) == (None, "橋のたもと")


def test_a_follow_up_loses_neither_a_figure_nor_another_desks_news_unseen(staff, store):
    outage = {"outageId": "o", "name": "town", "utility": "power", "households": 900}
    put(store, compose("outage", outage | {"observedAt": at("11:00"), "peakHouseholds": 950}))
    select(staff, "outage", "town")
    staff.press("Report a change…")
    form = staff.dialog
    assert form.focusWidget() is form.editors["households"].input
    assert form.editors["households"].reminder.text() == "last: 900"
    assert [form.editors[p].isVisible() for p in ("peakHouseholds", "durationHours")] == [
        True,
        False,
    ]
    fill(staff, note="crew sent")
    put(
        store, compose("outage", outage | {"observedAt": at("11:30"), "restorationOutlook": "3 pm"})
    )
    staff.refresh()
    staff.sign()
    assert "test reported on this" in form.error.text()
    assert "Households was 900" in form.error.text()
    assert form.editors["restorationOutlook"].state() == "3 pm"
    staff.sign()
    values = store.latest("outage")[0].values
    assert (values["note"], values["restorationOutlook"]) == ("crew sent", "3 pm")
    assert "households" not in values


def test_a_hospitals_old_figures_are_renewed_only_in_plain_sight(staff, store):
    staff.menu("Hospital status…")
    keys(staff, "wes", Qt.Key.Key_Return)
    fill(staff, urgent_noWater="yes")
    staff.sign()
    values = store.latest("hospital-status")[0].values
    assert (values["status"], values["detail/observedAt"]) == ("needs-support", at("11:00"))
    assert "urgent/collapse" not in values

    select(staff, "hospital", "west")
    staff.press("Enter its status…")
    form = staff.dialog
    fill(staff, status="Operating", detail_power="on generator", detail_toSend_severe="0")
    staff.sign()
    assert "confirmed now: Surgery not possible, Can take: severe 3" in form.error.text()
    assert "shows a problem" in form.error.text()
    staff.sign()
    values = store.latest("hospital-status")[0].values
    assert values["detail/observedAt"] == values["observedAt"] > values["urgent/observedAt"]
    assert (values["detail/power"], values["detail/toSend/severe"]) == ("generator", 0)


def test_a_draft_with_its_photo_survives_a_crash(staff, store, open_console, tmp_path):
    image = QImage(4000, 2000, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.red)
    image.save(str(path := tmp_path / "slope.jpg"))
    exif = b"Exif\0\0II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0GPS 35N"
    path.write_bytes(b"\xff\xd8\xff\xe1\0" + bytes([len(exif) + 2]) + exif + path.read_bytes()[2:])
    (tmp_path / "note.jpg").write_text("no photo")
    form = start(staff, "river-level")
    fill(staff, name="bridge", level="3.2m?", place_geometry="139.4,35.45")
    form.photos.add([tmp_path / "note.jpg", path])
    staff.wait_until(lambda: any("(photos)" in draft.typed for draft in drafts_in(store).values()))
    assert "note.jpg cannot be read" in form.photos.error.text()

    with Store(store.path) as reopened:  # the first window is told nothing, as in a crash
        after = open_console(reopened, operator="desk 2")
        assert "River levels" in after.window.findChild(DraftsBanner).message.text()
        after.press("Resume")
        assert not after.window.findChild(DraftsBanner).isVisible()
        after.sign()
        assert "is not a number" in after.dialog.error.text()
        fill(after, level="3.2")
        after.sign()
        (report,) = reopened.latest("river-level")
        (photo,) = attachments_of(reopened, report)
        assert (report.geometry, report.observed) == (Point(139.4, 35.45), at("12:00"))
        assert QImage.fromData(photo.content).size().toTuple() == (640, 1280)  # turned upright
        assert (b"GPS" in photo.content, b"Exif" in photo.content) == (False, False)
        select(after, "river-level", "bridge")
        assert (after.window.inspector.gallery.grid.count(), drafts_in(reopened)) == (1, {})
        after.window.close()


def test_escape_and_a_change_of_language_keep_a_draft_and_discard_ends_it(staff, store):
    start(staff, "landslide")
    keys(staff, "hill", Qt.Key.Key_Escape)
    staff.press("Resume")
    fill(staff, note="more")
    staff.menu("日本語")
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    staff.press("続きを入力")
    assert [staff.dialog.editors[path].state() for path in ("name", "note")] == ["hill", "more"]
    staff.press("破棄", staff.dialog)
    assert (drafts_in(store), staff.window.findChild(DraftsBanner).isVisible()) == ({}, False)


def test_a_mistake_is_withdrawn_and_restored_with_names(staff, store):
    select(staff, "hospital", "west")
    staff.press("Withdraw the latest report…")
    staff.sign("desk 2")
    history = staff.window.inspector.history
    assert staff.session.selection.state.key == "not-reported"
    assert history.reports.topLevelItem(0).text(2).startswith("withdrawn by desk 2")
    history.reports.setCurrentItem(history.reports.topLevelItem(0))
    staff.click(history.take_back)
    staff.sign("desk 3")
    assert staff.session.selection.state.key == "operating"
    assert history.reports.topLevelItem(0).text(2).startswith("restored by desk 3")

    select(staff, "hospital", "east")
    staff.press("Withdraw the latest report…")
    staff.sign()
    assert staff.session.selection is None
    staff.menu("Withdrawn reports…")
    listing = staff.dialog
    assert [listing.list.topLevelItem(0).text(n) for n in (1, 3)] == ["desk 1", "east"]
    staff.click(listing.restore)
    staff.press("Restore")
    assert (staff.session.selection.name, listing.list.topLevelItemCount()) == ("east", 0)


def test_a_type_registered_at_run_time_gets_a_form(staff, store):
    must(store, request("RegisterFeatureType", DEPOTS, 'uri="urn:test:depot"'))
    staff.refresh()
    form = start(staff, "depot")
    assert form.editors["keeper"].slot.field.label == "<b>Keeper"
    fill(staff, code="7", keeper="k", area="1.5", tag="a、b", site="139.4 35.45")
    form.editors["area/@unit"].input.setText("ha")
    staff.press("Add a row", form)
    keys(staff, "rice", Qt.Key.Key_Tab, "20")
    staff.sign()
    select(staff, "{urn:test:depot}Depot", "k")
    staff.press("Report a change…")
    fill(staff, tag="c")
    staff.press("Add a row", staff.dialog)
    keys(staff, "water")
    staff.sign()
    values = dict(staff.session.selection.values)
    assert values.pop("when") >= at("12:00")
    assert values == {
        "code": 7,
        "keeper": "k",
        "area": 1.5,
        "area/@unit": "ha",
        "tag": ["c"],
        "stock/item": ["rice", "water"],
        "stock/count": [20, None],
        "site": Point(139.4, 35.45),
    }


def test_every_form_reads_back_what_the_drill_reported(open_console, drill):
    staff = open_console(drill)
    staff.wait_until(lambda: not any(v.is_loading for v in staff.session.picture.views.values()))
    for layer in BUILT_IN:
        if layer.listed and has_form(built_in(layer.kind)):
            subject = staff.session.picture.subjects(layer.kind)[0]
            form = open_form(staff.window, staff.session, layer.kind, subject)
            last, read = form.last_values(), form.known()
            differing = {
                path: (value, last[path])
                for path, value in read.items()
                if value and path in last and value != last[path] and path != "municipality"
            }
            assert (layer.kind, differing, form.height() <= 728) == (layer.kind, {}, True)
            form.reject()


def test_presets_are_remembered_and_groups_own_up_to_what_they_hide(staff, store, open_console):
    layers = staff.window.layers
    assert layers.preset.currentText() == "Overview"
    staff.qtbot.keyClick(layers.preset, Qt.Key.Key_R)
    jobs.settle()
    assert staff.session.hidden == groups.hidden_by(groups.ROADS)
    assert (layers.groups["Medical"].text(0), staff.window.map.frame.markers) == (
        "Medical (2 not shown)",
        (),
    )
    assert open_console(store).window.layers.preset.currentText() == groups.ROADS
    layers.groups["Medical"].setCheckState(0, Qt.CheckState.Checked)
    assert (layers.preset.currentIndex(), "hospital" in staff.session.hidden) == (-1, False)


@pytest.mark.parametrize(("is_a_mistake", "state"), [(False, "ended"), (True, "withdrawn")])
def test_a_civil_protection_alert_sounds_until_it_is_lifted(staff, is_a_mistake, state):
    staff.menu("Civil-protection alert…")
    dialog = staff.dialog
    dialog.threat.setCurrentText("Ballistic missile")
    dialog.areas.setText("神奈川県、府中市")
    staff.sign()
    assert "府中市" in dialog.error.text()
    dialog.areas.setText("神奈川県、東京都府中市")
    staff.sign()
    select(staff, "bulletin", "Ballistic missile")
    alert = staff.session.selection
    assert (alert.state.key, bool(alert.alarm)) == ("civil-protection", True)
    assert [(patch.code, patch.outline is None) for patch in alert.patches] == [
        ("14000", False),
        ("13206", False),
    ]
    staff.press("Lift the alert…")
    staff.dialog.findChild(QCheckBox).setChecked(is_a_mistake)
    staff.sign()
    assert (staff.session.selection.state.key, staff.session.selection.alarm) == (state, "")
