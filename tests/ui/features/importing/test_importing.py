import pytest
from PySide6.QtWidgets import QDialog

from console.importers import import_file, ledger, watch
from console.importers.preview import RowPlacement
from console.ui.kit import jobs
from console.ui.kit.dialogs.decision import DecisionDialog
from console.ui.kit.widgets import Banner

ODD = "呼び名,いま何人,東,北\n架空小学校,12,{},{}\n"
SHELTERS = "避難所名,住所,緯度,経度\n架空一,輪島市河井町,37.39,136.9\n架空二,輪島市河井町1,,\n架空三,輪島市,37.7,136.4\n架空四,,,\n,x,,\n"


@pytest.fixture
def saved(tmp_path):
    (folder := tmp_path / "inbox").mkdir()

    def save(name, text):
        (folder / name).write_text(text, encoding="cp932")
        return folder / name

    return save


def opened(staff, *paths):
    staff.window.import_files(list(paths))
    jobs.settle()
    return staff.dialog


def pick(box, data):
    box.setCurrentIndex(box.findData(data))
    jobs.settle()


def confirm(staff):
    (asking,) = [child for child in staff.window.findChildren(DecisionDialog) if child.isVisible()]
    staff.click(asking.confirm)


def test_the_preview_shows_what_was_detected_and_writes_nothing(open_console, store, saved):
    staff = open_console(store)
    dialog = opened(staff, saved("a.csv", SHELTERS))
    assert [box.currentText() for box in (dialog.panel.kind, dialog.panel.encoding)] == [
        "Detected: Shelters",
        "Detected: Shift_JIS (CP932)",
    ]
    assert [len(shapes) for shapes in dialog.map.shapes.values()] == [1, 1, 1]
    assert all(
        placement.value.replace(" ", "&nbsp;") in dialog.tally.text() for placement in RowPlacement
    )
    assert "row 4: It lies in the sea" in dialog.details.toPlainText()
    assert store.latest("shelter") == []
    staff.click(dialog.start)
    assert len(store.latest("shelter")) == 4
    staff.click(dialog.undo)
    confirm(staff)
    assert (store.latest("shelter"), dialog.files.topLevelItem(0).text(1)) == ([], "Undone")
    staff.click(dialog.leave)


def test_every_file_shows_its_kind_without_being_chosen(open_console, store, saved):
    files = (
        saved("a.csv", SHELTERS),
        saved("b.csv", "市町村,停電戸数\n輪島市,5\n"),
        saved("c.csv", ODD),
    )
    dialog = opened(open_console(store), *files)
    assert [dialog.files.topLevelItem(n).text(1) for n in range(3)] == [
        "Shelters",
        "Outages",
        "Needs a look",
    ]
    dialog.reject()


def test_corrections_show_at_once_and_hold_for_the_next_such_file(open_console, store, saved):
    staff = open_console(store)
    dialog = opened(staff, saved("a.csv", ODD.format(-23000, 154000)))
    assert "cannot tell what it lists" in dialog.error.text()
    pick(dialog.panel.kind, "shelter")
    for row, path in enumerate(["name", "evacuees", "longitude", "latitude"]):
        staff.choose_row(dialog.panel.columns, row)
        pick(dialog.panel.column, path)
    assert "give the reference system" in dialog.details.toPlainText()
    pick(dialog.panel.crs, "EPSG:6675")
    assert len(dialog.map.shapes[RowPlacement.PLACED]) == 1
    staff.click(dialog.start)
    staff.click(dialog.leave)
    assert import_file(store, saved("b.csv", ODD.format(-23100, 154000))).added == 1
    assert {
        (round(report.geometry.x, 1), report.values["evacuees"])
        for report in store.latest("shelter")
    } == {(136.9, 12)}


def test_an_earlier_import_is_undone_from_the_menu(open_console, store, saved):
    import_file(store, saved("a.csv", SHELTERS))
    import_file(store, saved("b.csv", "市町村,停電戸数\n輪島市,5\n"))
    staff = open_console(store)
    staff.menu("Past imports and undo…")
    history = staff.dialog
    staff.choose_row(history.imports, 1)
    staff.click(history.undo)
    confirm(staff)
    assert (len(store.latest("shelter")), len(store.latest("outage"))) == (0, 1)
    assert history.imports.topLevelItem(1).text(4) == "Undone"
    history.reject()


def test_a_watched_folder_takes_files_in_and_shows_failures(
    open_console, store, saved, monkeypatch
):
    monkeypatch.setattr(watch, "QUIET_SECONDS", 0)
    folder = saved("good.csv", "市町村,停電戸数\n輪島市,5\n").parent
    saved("bad.csv", "<html>404</html>")
    staff = open_console(store)
    staff.menu("Watched folder…")
    staff.dialog.folder.setText(str(folder))
    staff.press("Watch this folder")

    def notices():
        return "".join(b.message.text() for b in staff.window.findChildren(Banner) if b.isVisible())

    staff.wait_until(lambda: "bad.csv: it is a web page" in notices())
    assert [past.file for past in ledger.past_imports(store)] == ["good.csv"]
    staff.press("Watched folder…")
    staff.press("Dismiss")
    staff.wait_until(lambda: "bad.csv" not in notices())
    folder.rename(folder.with_name("gone"))
    staff.wait_until(lambda: "NOT being taken in" in notices())
    staff.press("Stop watching")
    staff.wait_until(lambda: "NOT being taken in" not in notices())
    assert not any(child.isVisible() for child in staff.window.findChildren(QDialog))
