from PySide6.QtWidgets import QDialog

from console.atlas.build import build_atlas
from console.geo import gazetteer
from console.geo.home_area import find_area, frame_of, home_code, set_home_area
from console.settings import Settings, profile_store
from console.store import Store
from console.store.feeds import Feed
from console.ui.features.atlas.dialog import AtlasDialog
from console.ui.features.importing.file_panel import FilePanel
from console.ui.features.readiness.download import DownloadDialog
from tests.extract_server import EXTRACT, extract_server
from tests.reports import hospital, put


def choose(box, text):
    box.setCurrentText(text)
    box.activated.emit(box.currentIndex())


def extract_of(code):
    """One road through every town of a municipality."""
    towns = gazetteer.towns()
    stops = dict(enumerate(towns.lon_lat[[town == code for town in towns.codes]], 1))
    nodes = "".join(f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in stops.items())
    refs = "".join(f'<nd ref="{n}"/>' for n in stops)
    way = f'<way id="1">{refs}<tag k="highway" v="primary"/></way>'
    return f'<?xml version="1.0"?><osm version="0.6">{nodes}{way}</osm>'.encode()


def test_the_first_run_leads_from_the_area_to_a_ready_console(open_console, store, tmp_path):
    staff = open_console(store)
    staff.console.show(normal := Store(profile_store("normal")), "normal")
    checklist = staff.dialog
    choose(checklist.area.prefecture, "Ishikawa")
    choose(checklist.area.municipality, "Nanao")
    assert home_code() == "17202"
    assert staff.window.map.viewport.shows(frame_of(find_area("七尾市")))
    assert not staff.window.map.viewport.shows(frame_of(find_area("石川県")))
    everything = "Still missing: Streets and roads, Hospitals, Shelters, Bulletin feeds"
    staff.wait_until(lambda: checklist.verdict.text() == everything)

    with extract_server() as server:
        server.content = extract_of("17202")
        staff.press("Download…", checklist)
        download = staff.window.findChild(DownloadDialog)
        assert download.address.text().endswith("/chubu-latest.osm.pbf")
        download.address.setText(server.url)
        server.breaks_at = lambda _start: 1000
        staff.click(download.start)
        assert "broke off" in download.outcome.text()
        download.reject()
        staff.press("Download…", checklist)
        (download,) = [d for d in staff.window.findChildren(DownloadDialog) if d.isVisible()]
        assert download.address.text() == server.url
        assert download.start.text().startswith("Go on")
        server.breaks_at = lambda _start: None
        staff.click(download.start)
    staff.window.findChild(AtlasDialog).reject()  # the server is gone, and the file is not
    staff.press("Download…", checklist)
    staff.click(staff.window.findChildren(DownloadDialog)[-1].reuse)
    staff.click(staff.window.findChildren(AtlasDialog)[-1].build)
    staff.wait_until(lambda: "km of roads" in checklist.details["map"].text())

    put(normal, hospital("elsewhere"))
    staff.wait_until(lambda: checklist.details["hospital"].text() == "0 in Nanao or at its border")
    put(normal, hospital("ours", 136.96, 37.04))
    (inbox := tmp_path / "inbox").mkdir()
    normal.feeds.add(Feed("inbox", str(inbox)))
    staff.wait_until(lambda: checklist.verdict.text() == "Still missing: Shelters")
    checklist.reject()
    staff.refresh()
    put(normal, hospital("another", 136.95, 37.04))
    staff.refresh()
    staff.press("Getting ready: 1 to do")
    assert staff.window.findChildren(type(checklist))[-1].isVisible()
    assert Settings.load().was_asked_for_area


def test_nobody_is_asked_twice_or_in_a_disaster(open_console, store):
    staff = open_console(store)
    for profile, was_asked in ("disaster", False), ("normal", True):
        staff.console.settings.was_asked_for_area = was_asked
        staff.console.show(Store(profile_store(profile)), profile)
        assert not staff.window.findChildren(QDialog)


def test_the_command_lists_what_is_missing(honbu):
    set_home_area(find_area("17"))
    steps = honbu("ready").json
    assert [step["step"] for step in steps if step["done"]] == ["area"]
    assert sum(step["essential"] for step in steps) == 5


def test_an_extract_of_one_corner_of_the_area_is_not_ready(honbu, tmp_path):
    set_home_area(home := find_area("七尾市"))
    (path := tmp_path / "corner.osm").write_bytes(EXTRACT)
    build_atlas([path], area=home)
    (step,) = [step for step in honbu("ready").json if step["step"] == "map"]
    assert (step["done"], "does not cover Nanao" in step["detail"]) == (False, True)


def test_the_import_offers_to_leave_out_what_is_far_from_home(open_console, noon, tmp_path):
    rows = ["避難所名,緯度,経度", "七尾,37.04,136.96", "仙台,38.27,140.87"]
    (path := tmp_path / "shelters.csv").write_text("\n".join(rows), encoding="utf-8")
    set_home_area(find_area("七尾市"))
    staff = open_console(noon)
    staff.window.import_files([path])
    staff.wait_until(staff.dialog.findChild(FilePanel).home_only.isVisible)
    staff.press("Import only Nanao and 20 km around it")
    staff.press("Import", staff.dialog)
    assert [report.values["name"] for report in noon.latest("shelter")] == ["七尾"]
