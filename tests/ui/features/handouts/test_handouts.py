import json

from PySide6.QtCore import Qt

from console.ui.kit import jobs
from tests.pdf import pdf_pages
from tests.reports import at, hospital, put, regulation, status
from tests.ui.dialogs import choose_file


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
    assert "Near Needs support 2024-05-01 09:00" in text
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
