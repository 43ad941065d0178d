from PySide6.QtWidgets import QInputDialog

from console import encryption
from console.misp.compose import compose
from console.store.feeds import Feed
from tests.reports import put
from tests.ui.dialogs import choose_file

WORDS = "correct horse"


def type_passphrase(fields, again=WORDS):
    fields.first.setText(WORDS)
    fields.again.setText(again)


def test_a_backup_with_personal_data_is_encrypted_unless_staff_say_no(
    open_console, store, tmp_path
):
    put(store, compose("safety", {"safetyId": "1", "name": "みほん"}))
    staff = open_console(store)
    staff.menu("Back up and restore…")
    dialog = staff.dialog
    assert dialog.encryption.wanted.isChecked()
    type_passphrase(dialog.encryption, again="a slip")
    staff.click(dialog.save)
    assert "both boxes" in dialog.outcome.text()
    type_passphrase(dialog.encryption)
    staff.click(dialog.save)
    choose_file(backup := tmp_path / "stick.honbu")
    assert encryption.is_encrypted(backup)
    staff.click(dialog.browse)
    choose_file(backup)
    staff.press("Restore the backup", dialog)
    prompt = dialog.findChild(QInputDialog)
    prompt.setTextValue(WORDS)
    prompt.accept()
    staff.wait_until(lambda: staff.session.store is not store)
    assert len(staff.session.store.latest("safety")) == 1


def test_a_stick_with_personal_data_is_encrypted_by_default(open_console, store, tmp_path):
    staff = open_console(store)
    staff.menu("Sync with a USB stick…")
    dialog = staff.dialog
    dialog.path.setText(str(stick := tmp_path / "stick.honbu"))
    assert not dialog.encryption.wanted.isChecked()
    staff.click(dialog.personal)
    staff.press("Sync")
    assert ("at least 8" in dialog.error.text(), stick.exists()) == (True, False)
    type_passphrase(dialog.encryption)
    staff.press("Sync")
    assert encryption.is_encrypted(stick)
    staff.click(dialog.personal)
    assert not dialog.encryption.wanted.isEnabled()


def test_staff_test_the_connections(open_console, store, tmp_path):
    (folder := tmp_path / "telegrams").mkdir()
    store.feeds.add(Feed("folder", str(folder)))
    staff = open_console(store)
    staff.menu("Check the store and the installation…")
    folder.rmdir()
    staff.click(staff.dialog.test)
    assert "folder: the folder cannot be read" in staff.dialog.outcome.text()
