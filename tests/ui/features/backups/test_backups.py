import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from console.operations.maintenance import checkup
from console.settings import DISASTER, profile_store
from console.store import Store
from console.store.errors import DamagedStoreError
from console.store.rotation import AutomaticBackups
from console.ui.features.backups.dialog import BackupsDialog, rescue
from console.ui.kit.widgets import Banner
from tests.postgres import PASSWORD
from tests.reports import hospital, put
from tests.stores import tamper
from tests.ui.dialogs import choose_file


def banners(staff):
    return "\n".join(e.message.text() for e in staff.window.findChildren(Banner) if e.isVisible())


def hospitals(staff):
    staff.refresh()
    return {hospital.id for hospital in staff.session.picture.views["hospital"].subjects}


@pytest.mark.back_ends("sqlite", "postgis")
def test_staff_save_a_backup_and_go_back_to_it(open_console, store, tmp_path):
    put(store, hospital("a"))
    staff = open_console(store)
    assert store.path.name in staff.window.windowTitle()
    staff.menu("Back up and restore…")
    dialog = staff.dialog
    assert not dialog.go_back.isEnabled()
    staff.click(dialog.save)
    choose_file(tmp_path / "stick")
    assert dialog.outcome.text() == f"Backed up to {tmp_path / 'stick.honbu'}"

    put(store, hospital("b"))
    (notes := tmp_path / "notes.honbu").write_text("no store" * 99)
    for path, answer in [(notes, "Restore the backup"), (tmp_path / "stick.honbu", "Cancel")]:
        staff.click(dialog.browse)
        choose_file(path)
        staff.press(answer, dialog)
        assert "not a Honbu store" in dialog.outcome.text()
        assert hospitals(staff) == {"a", "b"}

    staff.click(dialog.browse)
    choose_file(tmp_path / "stick.honbu")
    staff.press("Restore the backup", dialog)
    assert hospitals(staff) == {"a"}
    assert "later reports may be missing" in banners(staff)
    assert "Its last report arrived at" in banners(staff)
    assert "servers, feeds and tokens" not in banners(staff)
    assert PASSWORD not in banners(staff) + staff.window.windowTitle()
    staff.press("Understood")
    assert banners(staff) == ""

    staff.menu("Back up and restore…")  # which now lists what the restore replaced
    staff.click((dialog := staff.dialog).go_back)
    staff.press("Restore the backup", dialog)
    assert hospitals(staff) == {"a", "b"}


def test_a_failing_automatic_backup_is_shown_until_one_works(open_console, store):
    put(store, hospital("a"))
    folder = AutomaticBackups(store).folder
    folder.parent.mkdir(parents=True)
    folder.write_text("in the way")
    staff = open_console(store)
    (thread,) = [
        running for running in threading.enumerate() if isinstance(running, AutomaticBackups)
    ]
    thread.wake.set()
    staff.wait_until(lambda: "Automatic backups are failing" in banners(staff))
    folder.unlink()
    staff.press("Back up now")
    staff.wait_until(lambda: banners(staff) == "")
    assert len(list(folder.iterdir())) == 1


def test_the_check_names_each_fault(open_console, store, monkeypatch):
    put(store, hospital("a"))
    monkeypatch.setattr(checkup, "_TRIALS", {"Sound": lambda: None, "Broken": lambda: 1 / 0})
    tamper(store, f"UPDATE {store.registry.table('hospital').name} SET stands = FALSE")
    staff = open_console(store)
    staff.menu("Check the store and the installation…")
    listed = staff.dialog.findings
    assert [listed.topLevelItem(n).text(0) for n in range(3)] == ["FAULT", "OK", "FAULT"]
    assert "restore a backup" in staff.dialog.outcome.text()
    assert "ZeroDivisionError" in staff.dialog.outcome.text()


def spoil_the_disaster(content):
    with Store(path := profile_store(DISASTER)) as lost:
        put(lost, hospital("a"))
        AutomaticBackups(lost).back_up_now()
    path.write_bytes(content)


def test_a_damaged_store_is_rescued_on_switching_to_it(open_console, store):
    spoil_the_disaster(b"junk" * 999)
    staff = open_console(store)
    staff.console.switch_to(DISASTER)
    staff.wait_until(lambda: staff.window.findChild(BackupsDialog))
    staff.click((dialog := staff.window.findChild(BackupsDialog)).go_back)
    staff.press("Restore the backup", dialog)
    staff.wait_until(lambda: staff.session.store is not store)
    assert hospitals(staff) == {"a"}


def test_an_emptied_store_points_to_its_backups(open_console):
    spoil_the_disaster(b"")
    assert "missing or empty" in banners(open_console(Store(profile_store(DISASTER))))


def test_a_store_that_will_not_open_is_rescued_at_the_start(open_console, store):
    put(store, hospital("a"))
    AutomaticBackups(store).back_up_now()
    store.close()
    Path(store.path).write_bytes(b"junk" * 999)
    with pytest.raises(DamagedStoreError) as raised:
        Store(store.path)

    def restore_the_newest():
        (dialog := QApplication.activeModalWidget()).go_back.click()
        dialog.findChild(QMessageBox).buttons()[0].click()

    QTimer.singleShot(0, restore_the_newest)
    staff = open_console(rescue(raised.value))
    assert hospitals(staff) == {"a"}
    assert "Restored from" in banners(staff)
    assert "servers, feeds and tokens" in banners(staff)
