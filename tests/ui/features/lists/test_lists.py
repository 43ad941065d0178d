import json
import zipfile

from PySide6.QtCore import Qt

from console.importers import ImportOptions, import_file
from console.layers.subject import Doubt
from console.ui.kit import jobs
from tests.reports import at
from tests.ui.dialogs import choose_file

ROWS = {"東小": "35.44,139.36", "西小": "35.44,139.30", "南小": "35.40,139.33"}


def load(store, path, names, time):
    rows = [f"{name},{ROWS[name]},50" for name in names]
    path.write_text("\n".join(["避難所名,緯度,経度,避難者数", *rows, ""]), encoding="utf-8")
    import_file(store, path, ImportOptions(observed_at=at(time)))


def shelters(staff):
    staff.refresh()
    return {subject.name: subject for subject in staff.session.picture.subjects("shelter")}


def test_staff_end_one_dropped_shelter_and_keep_another(open_console, store, tmp_path):
    load(store, tmp_path / "list.csv", ROWS, "09:00")
    load(store, tmp_path / "list.csv", ["東小"], "10:00")
    staff = open_console(store)
    staff.menu("No longer listed…")
    rows = staff.dialog.subjects.widget
    assert [rows.topLevelItem(row).text(0) for row in range(2)] == ["南小", "西小"]
    rows.topLevelItem(0).setCheckState(0, Qt.CheckState.Unchecked)
    staff.sign()
    assert shelters(staff)["西小"].state.key == "not-open"

    staff.session.select(shelters(staff)["南小"])
    jobs.settle()
    staff.press("End what is no longer listed…")
    staff.press("They still hold")
    kept = shelters(staff)["南小"]
    assert (kept.state.key, kept.doubts) == ("open", (Doubt.STALE,))  # nobody has counted again


def test_staff_join_two_markers_and_separate_them(open_console, store, tmp_path):
    load(store, tmp_path / "east.csv", ["東小"], "09:00")
    load(store, tmp_path / "west.csv", ["西小"], "10:00")
    staff = open_console(store)
    staff.window.map.fit((139.25, 35.40, 139.41, 35.48))
    staff.session.select(shelters(staff)["東小"])
    jobs.settle()
    staff.press("Join with another marker…")
    staff.click_map(139.30, 35.44)
    staff.sign()
    assert list(shelters(staff)) == ["西小"]

    staff.press("Separate into two…")
    staff.sign()
    assert set(shelters(staff)) == {"東小", "西小"}


def test_staff_send_shelters_as_sip4d(open_console, store, tmp_path):
    load(store, tmp_path / "list.csv", ROWS, "09:00")
    staff = open_console(store)
    staff.menu("Print or export a hand-out…")
    dialog = staff.dialog
    dialog.format.setCurrentText("SIP4D-ZIP")
    dialog.sip4d.organisation.setText("架空県")
    dialog.sip4d.email.setText("desk@example.org")
    staff.click(dialog.save)
    path = choose_file(tmp_path / "out.zip")
    assert dialog.status.text() == f"Saved: {path}"
    meta = json.loads(zipfile.ZipFile(path).read("sip4d_zip_meta.json"))
    assert (meta["code"], meta["author"]["name"]) == ("01-001-01", "架空県")
