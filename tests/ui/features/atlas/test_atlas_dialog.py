import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox

from console.atlas import library
from console.atlas.build import build_atlas
from console.atlas.file import Atlas
from console.operations.places.origins import Origin
from console.server import Server
from console.server.tls import fingerprint_text, own_certificate
from console.ui.features.atlas.dialog import AtlasDialog
from console.ui.features.roads.panel import RoadsPanel
from console.ui.kit import jobs
from console.ui.kit.widgets import Banner
from tests.extracts import p, square
from tests.ground import census, mesh_code
from tests.reports import hospital, put


@pytest.fixture
def staff(open_console, noon):
    put(noon, hospital("west", *p(0, 0).coords[0]), hospital("east", *p(2000, 0).coords[0]))
    return open_console(noon)


@pytest.fixture
def extract(tmp_path):
    return square(name="海岸通り").write(tmp_path / "town.osm.pbf")


def test_a_dropped_extract_becomes_roads_that_can_be_closed(staff, extract):
    staff.session.route_requested.emit(Origin("west", p(0, 0)), Origin("east", p(2000, 0)))
    panel = staff.window.findChild(RoadsPanel)
    staff.wait_until(lambda: "straight-line" in panel.note.text())
    staff.window.import_files([extract])
    staff.press("Build the atlas")
    assert "8 km of roads" in staff.dialog.details.text()
    staff.press("Close", staff.dialog)
    staff.wait_until(lambda: "2.0 km" in panel.answer.text() and not panel.note.text())
    staff.click(panel.bands)
    assert sum(len(stroke.lines) for stroke in staff.session.overlays["roads"].strokes) == 2
    assert staff.window.search.height() <= staff.window.map.key_top < 100
    staff.press("Close a road")
    staff.click_map(*p(1000, 10).coords[0])
    staff.sign()
    staff.wait_until(lambda: "6.0 km" in panel.answer.text())
    (closure,) = staff.session.store.latest("road-regulation")
    assert (closure.values["roadName"], "roadId" in closure.values) == ("海岸通り", False)


def test_a_cancelled_build_leaves_nothing(staff, extract):
    staff.window.import_files([extract])
    dialog = staff.dialog
    dialog.build.click()
    dialog.leave.click()
    jobs.settle()
    assert (dialog.outcome.text(), library.current_atlas()) == ("Cancelled", None)


def test_a_small_extract_can_still_be_imported_as_reports(staff, extract):
    staff.window.import_files([extract])
    staff.press("Import as road reports instead")
    assert not isinstance(staff.dialog, AtlasDialog)
    staff.dialog.reject()


def test_an_atlas_goes_by_stick(staff, extract, tmp_path):
    given = build_atlas([extract], tmp_path / "given.atlas").atlas
    staff.window.import_files([given.path])
    staff.press("Use this atlas", staff.window.findChild(QMessageBox))
    assert library.current_atlas().edition == given.edition
    staff.press("Save a copy for a colleague…")
    chooser = staff.window.findChild(QFileDialog)
    chooser.fileSelected.emit(str(tmp_path / "stick.atlas"))
    chooser.reject()
    jobs.settle()
    assert Atlas(tmp_path / "stick.atlas").edition == given.edition


def test_an_atlas_comes_from_the_rooms_server(staff, extract, tmp_path, monkeypatch):
    served = build_atlas([extract], tmp_path / "served.atlas").atlas
    monkeypatch.setattr("console.server.atlas.current_atlas", lambda: served)
    census(people := tmp_path / "people.zip", {mesh_code(*p(0, 0).coords[0]): 100})
    own = build_atlas([extract, people]).atlas

    def question():
        (box,) = [box for box in dialog.findChildren(QMessageBox) if box.isVisible()]
        return box

    staff.menu("Atlas of streets and roads…")
    (dialog := staff.dialog).tabs.setCurrentIndex(1)
    with Server(staff.session.store, port=0, tcp_port=0, certificate=own_certificate()) as server:
        dialog.server.setEditText(f"{server.origins[0]}/misp")
        staff.press("Fetch")
        assert fingerprint_text(server.fingerprint) in question().text()
        staff.press("They are the same", question())
        assert question().text().endswith("The new one lacks: population")
        assert library.current_atlas().edition == own.edition
        staff.press("Use this atlas", question())
    assert dialog.outcome.text() == "The new atlas is in use."
    assert library.current_atlas().edition == served.edition


def test_a_damaged_atlas_is_announced_and_routes_fail_openly(open_console, noon, extract):
    path = build_atlas([extract]).atlas.path
    path.write_bytes(path.read_bytes()[:-1])
    staff = open_console(noon)
    staff.menu("Roads")
    assert "damaged or cut short" in staff.window.findChild(RoadsPanel).failure.text()
    staff.press("Atlas…")
    assert "cannot be used" in staff.dialog.headline.text()


def test_damage_inside_is_found_unasked_and_a_new_build_mends_it(open_console, noon, extract):
    atlas = build_atlas([extract]).atlas
    with atlas.path.open("r+b") as file:
        file.seek(atlas.sections["streets/tiles"]["offset"])
        file.write(b"damage")
    staff = open_console(noon)
    (banner,) = [
        b for b in staff.window.findChildren(Banner) if b.action and "Atlas" in b.action.text()
    ]
    staff.wait_until(banner.isVisible)
    staff.press("Atlas…")
    assert "cannot be used" in staff.dialog.headline.text()
    staff.dialog.offer([extract])
    staff.click(staff.dialog.build)
    assert "cannot be used" not in staff.dialog.headline.text()
    assert not banner.isVisible()


def test_the_welcome_card_gives_way_to_a_place_that_is_looked_up(open_console, store):
    staff = open_console(store)
    staff.wait_until(staff.window.welcome.isVisible)
    staff.session.look_requested.emit(p(0, 0), True)
    assert not staff.window.welcome.isVisible()
