"""Saves a backup, lists the automatic ones, and restores one."""

import contextlib
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QInputDialog, QLineEdit, QTreeWidgetItem, QWidget

from console import times
from console.encryption import is_encrypted
from console.errors import HonbuError
from console.i18n import _
from console.progress import Progress
from console.store import Store, StoreError
from console.store.backup import back_up, backup_folder, restore
from console.store.backup_names import backups_in, dated_name
from console.store.location import Location
from console.ui.kit.choosers import STORE_FILES, choose_file, choose_name
from console.ui.kit.dialogs.long_work import LongWorkDialog
from console.ui.kit.passphrase import PassphraseFields
from console.ui.kit.widgets import STRETCH, ask, button, column, label, listing, row

_PATH = Qt.ItemDataRole.UserRole


class BackupsDialog(LongWorkDialog):
    """The dialog that saves a backup or restores one."""

    restored = Signal(object)  # the store, opened anew

    def __init__(self, parent: QWidget | None, location: Location, store: Store | None) -> None:
        """Build the dialog.

        `store` is None if it will not open.
        """
        super().__init__(parent, _("Back up and restore"))
        self._location, self._store = location, store
        folder = backup_folder(location)
        self.backups = listing(_("Made at"), _("Size"), _("Note"))
        self.save = button(_("Save a backup…"), self._choose_where, "primary")
        self.encryption = PassphraseFields(is_wanted=_holds_personal_data(store))
        self.go_back = button(_("Restore the selected one…"), self._restore_selected)
        self.browse = button(_("Restore from a file…"), self._choose_backup)
        saving = _(
            "Save a copy on a USB stick or another computer, in case this one is lost. "
            "It holds personal data, so keep it safe."
        )
        if store and store.is_drill:
            automatic = _("A drill is not backed up automatically.")
        else:
            automatic = _("Made every hour while reports come in, and kept in {folder}")
        self.setLayout(
            column(
                advice := label(saving, wrap=True),
                self.encryption,
                row(self.save, STRETCH),
                label(_("Automatic backups"), "heading"),
                label(automatic.format(folder=folder), "muted", wrap=True),
                self.backups,
                self.bar,
                self.outcome,
                row(self.go_back, self.browse, STRETCH, self.leave),
                margin=12,
                spacing=8,
            )
        )
        for widget in (advice, self.encryption, self.save):
            widget.setVisible(store is not None)
        self._list(folder)
        self.set_busy(False)

    def set_busy(self, is_busy: bool) -> None:
        """Disable the buttons while a backup or a restore runs."""
        super().set_busy(is_busy)
        for action in (self.save, self.browse):
            action.setEnabled(not is_busy)
        self.go_back.setEnabled(not is_busy and self.backups.topLevelItemCount() > 0)

    def _list(self, folder: Path) -> None:
        now, backups = times.now(), backups_in(folder)
        for place, backup in enumerate(backups):
            notes = [_("As it was before a restore")] * backup.is_replaced
            if any(earlier.made > backup.made for earlier in backups[place:]):
                notes.append(_("Newer than those below: the clock had gone back"))
            with contextlib.suppress(OSError):  # it has just been thinned out
                cells = [
                    f"{times.clock_text(backup.made)} ({times.age_text(backup.made, now)})",
                    f"{backup.path.stat().st_size / 1e6:,.1f} MB",
                    " · ".join(notes),
                ]
                QTreeWidgetItem(self.backups, cells).setData(0, _PATH, str(backup.path))
        self.backups.resizeColumnToContents(0)
        if newest := self.backups.topLevelItem(0):
            self.backups.setCurrentItem(newest)

    def _choose_where(self) -> None:
        try:
            passphrase = self.encryption.passphrase(is_new=True)
        except HonbuError as error:
            self.say(str(error), "danger")
            self.encryption.first.setFocus()
            return
        proposed, save = dated_name(Path.home(), self._location), partial(self._back_up, passphrase)
        choose_name(self, _("Save a backup…"), save, proposed, STORE_FILES)

    def _back_up(self, passphrase: str, path: Path) -> None:
        if store := self._store:
            self.work(
                lambda progress: back_up(store, path, progress, passphrase),
                lambda made: self.say(_("Backed up to {path}").format(path=made)),
            )

    def _choose_backup(self) -> None:
        title = _("Restore from a file…")
        choose_file(self, title, lambda path: self._ask(path, path.name), STORE_FILES)

    def _restore_selected(self) -> None:
        if item := self.backups.currentItem():
            self._ask(Path(item.data(0, _PATH)), item.text(0))

    def _ask(self, backup: Path, name: str) -> None:
        question = _(
            "Go back to the backup {name}?\n\n"
            "Later reports leave the picture, until a linked server or console sends them again. "
            "Everything that is here now is kept in a file of its own."
        )
        answer = _("Restore the backup")
        ask(self, question.format(name=name), answer, lambda: self._unlock(backup))

    def _unlock(self, backup: Path) -> None:
        if not is_encrypted(backup):
            self._restore(backup, "")
            return
        prompt = QInputDialog(self)
        prompt.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        prompt.setWindowTitle(_("Passphrase"))
        prompt.setLabelText(_("This backup is encrypted. Type its passphrase."))
        prompt.setTextEchoMode(QLineEdit.EchoMode.Password)
        prompt.textValueSelected.connect(partial(self._restore, backup))
        prompt.open()

    def _restore(self, backup: Path, passphrase: str) -> None:
        location, store = self._location, self._store

        def put_back(progress: Progress) -> Store:
            restore(location, backup, progress, passphrase, store.close if store else None)
            return Store(location)

        self.work(put_back, self._finish)

    def _finish(self, store: Store) -> None:
        self.restored.emit(store)
        self.accept()


def _holds_personal_data(store: Store | None) -> bool:
    try:
        return store is not None and not store.is_drill and store.holds_personal_data
    except HonbuError:  # a damaged store, for which this dialog must still open
        return True


def rescue_dialog(parent: QWidget | None, error: StoreError) -> BackupsDialog:
    """Return the dialog that offers the backups of a store that is too damaged to open."""
    dialog = BackupsDialog(parent, error.location, None)
    dialog.say(f"{error}\n{_('Restore a backup to carry on. The damaged file is kept.')}", "danger")
    return dialog


def rescue(error: StoreError) -> Store | None:
    """Offer to restore a backup of a damaged store, and return the restored store."""
    opened: list[Store] = []
    dialog = rescue_dialog(None, error)
    dialog.restored.connect(lambda store: opened.append(store))
    dialog.exec()
    return opened[0] if opened else None
