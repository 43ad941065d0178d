import json
import re

from PySide6.QtCore import Qt
from PySide6.QtPrintSupport import QPrintDialog

from console.misp.compose import compose
from console.ui.kit import jobs
from tests.command import casualty, order
from tests.pdf import pdf_pages
from tests.reports import at, hospital, put, regulation, status
from tests.ui.dialogs import choose_file, shown


def save(staff, dialog, path):
    staff.click(dialog.save)
    choose_file(path)


def test_staff_print_a_past_moment_and_export_a_part(open_console, store, tmp_path):
    put(
        store,
        hospital("Near", 139.5, 35.5),
        hospital("Far", 135.5, 34.7),
        status("Near", "needs-support", "09:00"),
        status("Near", "operating", "11:00"),
        regulation("r1", 139.5, 35.51),
    )
    staff = open_console(store)
    staff.session.set_time(at("10:00"))
    staff.window.map.fit((139.4, 35.4, 139.6, 35.6))
    jobs.settle()
    staff.menu("Print or export a hand-out…")
    dialog = staff.dialog
    save(staff, dialog, tmp_path / "report")
    assert dialog.status.text().startswith("Saved: ")
    text = " ".join("".join(pdf_pages(tmp_path / "report.pdf")).split())
    assert "As of 2024-05-01 10:00 JST" in text
    assert re.search(r"Near [\w -]+ Needs support 2024-05-01 09:00", text)
    assert "Not reported (1) Far" in text

    dialog.format.setCurrentText("GeoJSON")
    staff.press("Tick none", dialog)
    staff.click(dialog.save)
    assert dialog.status.text() == "Tick at least one layer."
    dialog.layers.topLevelItem(0).setCheckState(0, Qt.CheckState.Checked)
    staff.click(dialog.only_in_view)
    save(staff, dialog, tmp_path / "part 1.5")
    features = json.loads((tmp_path / "part 1.5.geojson").read_bytes())["features"]
    assert [feature["properties"]["name"] for feature in features] == ["Near"]

    dialog.save_as(tmp_path / "stopped.geojson")
    dialog.reject()
    jobs.settle()
    assert (dialog.status.text(), list(tmp_path.glob("stopped*"))) == ("Cancelled", [])


def test_the_brief_is_one_page_that_prints_and_later_changes_count_from_it(
    open_console, noon, tmp_path
):
    put(noon, casualty("a", "09:00", 2), order("Visit YAMADA", "09:00", ["Fire"]))
    staff = open_console(noon)
    staff.menu("Print or export a hand-out…")
    dialog = staff.dialog
    staff.click(dialog.paper.annexes)
    staff.click(dialog.print)
    chooser = shown(QPrintDialog)
    chooser.printer().setOutputFileName(str(tmp_path / "spooled.pdf"))
    chooser.done(QPrintDialog.DialogCode.Accepted)
    jobs.settle()
    assert dialog.status.text() == "Sent to the printer."
    (brief,) = pdf_pages(tmp_path / "spooled.pdf")
    assert ("Response overdue 1 report" in brief, "YAMADA" in brief) == (True, False)
    staff.click(dialog.dismiss)

    put(noon, casualty("b", "11:00", 3))
    staff.refresh()
    staff.menu("Print or export a hand-out…")
    save(staff, staff.dialog, tmp_path / "second")
    assert "Deaths +3" in pdf_pages(tmp_path / "second.pdf")[0]


def test_the_large_map_finds_each_place_by_its_square(open_console, store, tmp_path):
    put(store, hospital("NorthWest", 139.3, 35.6), hospital("SouthEast", 139.7, 35.3))
    put(store, status("Nowhere", "needs-support", "09:00"))
    staff = open_console(store)
    staff.menu("Print or export a hand-out…")
    staff.dialog.format.setCurrentText("Large map (PDF or printer)")
    save(staff, staff.dialog, tmp_path / "map")
    (sheet,) = pdf_pages(tmp_path / "map.pdf")
    squares = {name: (x, int(y)) for x, y, name in re.findall(r"([A-Z])(\d+) +(\w+st)", sheet)}
    assert all(a < b for a, b in zip(squares["NorthWest"], squares["SouthEast"], strict=True))
    assert re.search("— +Nowhere", sheet)


def test_the_open_workspace_takes_nothing_from_the_brief(open_console, store, tmp_path):
    slide = {"landslideId": "l", "name": "Slope", "observedAt": at("09:00")}
    asked = {"requestId": "r", "shelterId": "School", "observedAt": at("09:00")}
    put(store, compose("landslide", slide), compose("shelter-request", asked))
    staff = open_console(store)
    staff.menu("Medical")
    staff.menu("Print or export a hand-out…")
    save(staff, staff.dialog, tmp_path / "brief")
    text = "".join(pdf_pages(tmp_path / "brief.pdf"))
    assert ("Slope" in text, "School" in text, "Layers left out" in text) == (True, True, False)
