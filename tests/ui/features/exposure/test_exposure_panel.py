from PySide6.QtWidgets import QLabel
from shapely import Point

from console.atlas.build import build_atlas
from console.misp.compose import compose
from console.ui.features.atlas.dialog import AtlasDialog
from console.ui.features.exposure.panel import ExposurePanel
from tests.ground import census, hazard_map, mesh_code, square
from tests.reports import at, hospital, put


def lines(view):
    items = map(view.topLevelItem, range(view.topLevelItemCount()))
    return [[item.text(index) for index in range(3)] for item in items]


def test_it_says_what_it_lacks_and_then_counts(open_console, noon, tmp_path):
    area = square(code := mesh_code(138.19, 36.65))
    order = {"orderId": "o", "title": "<b>East</b>", "orderType": "避難指示", "geometry": area}
    put(
        noon,
        hospital("h", area.centroid.x, area.centroid.y),
        compose("evacuation-order", order | {"issuedAt": at("11:00")}),
    )
    staff = open_console(noon)
    staff.session.select(staff.session.picture.subjects("evacuation-order")[0])
    staff.refresh()
    staff.press("How many people are inside")
    panel = staff.window.findChild(ExposurePanel)
    staff.wait_until(lambda: "no population" in panel.people_note.text())

    files = [census(tmp_path / "a.zip", {code: 4321})]
    files.append(hazard_map(tmp_path / "a.geojson", (area, {"A31b_201": 3})))
    staff.window.import_files(files)
    assert staff.window.findChild(AtlasDialog).files.count() == 2
    build_atlas(files)
    staff.wait_until(lambda: lines(panel.facilities) == [["h", "Not reported", "Flood (3–5 m)"]])
    assert lines(panel.people) == [
        ["Cut off by closures", "unknown", ""],
        ["Evacuation order", "about 4,320", "<b>East</b>"],
    ]
    panel.facilities.itemActivated.emit(panel.facilities.topLevelItem(0), 0)
    assert "Flood (3–5 m)" in [text.text() for text in staff.window.inspector.findChildren(QLabel)]


def test_a_facility_placed_only_by_its_town_is_not_called_outside(open_console, noon, tmp_path):
    zone = Point(136.9672, 37.0431).buffer(0.006)
    build_atlas([hazard_map(tmp_path / "a.geojson", (zone, {"A31b_201": 3}))])
    rough = {"hospitalId": "r", "name": "rough", "place/precision": "town"}
    put(noon, hospital("exact", 136.93, 37.02))
    put(noon, compose("hospital", rough | {"place/geometry": Point(136.94, 37.02)}))
    staff = open_console(noon)
    staff.menu("People affected and hazard zones")
    panel = staff.window.findChild(ExposurePanel)
    staff.wait_until(panel.facilities_note.text)
    assert panel.facilities_note.text().endswith("0. Outside those loaded: 1. Unknown: 1.")
    assert lines(panel.facilities) == [
        ["rough", "Not reported", "Unknown, since its position is rough"]
    ]
