"""Syncs with a store file that somebody carries between rooms."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QProgressBar, QWidget

from console.encryption import is_encrypted
from console.errors import HonbuError
from console.i18n import _
from console.settings import Remembered
from console.sync.exchange import SyncTally
from console.sync.once import SyncOutcome, SyncTerms, sync_once
from console.ui.kit.choosers import STORE_FILES, choose_name
from console.ui.kit.dialogs.working import WorkingDialog
from console.ui.kit.passphrase import PassphraseFields
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, label, row, show_text


@dataclass
class _LastStick(Remembered):
    file_name = "stick.json"

    path: str = ""


class StickDialog(WorkingDialog):
    """The dialog that syncs with a store file on a USB stick."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, _("Sync with a USB stick"))
        self.resize(640, 380)
        self.path = QLineEdit(_LastStick.load().path, placeholderText="E:\\stick.honbu")
        self.personal = QCheckBox(_("Personal data too (patients, safety records)"))
        self.organisation = QLineEdit(placeholderText=_("only for reports that list their readers"))
        form = QFormLayout()
        form.addRow(_("Store file"), row(self.path, button(_("Choose…"), self._choose)))
        form.addRow("", self.personal)
        self.encryption = PassphraseFields(is_wanted=False)
        form.addRow("", self.encryption)
        self.personal.toggled.connect(self._suggest_encryption)
        self.path.textChanged.connect(self._suggest_encryption)
        form.addRow(_("Its organisation"), self.organisation)
        self.progress = QProgressBar(maximum=0, textVisible=False)
        self.outcome = label(wrap=True)
        self.start = button(_("Sync"), self._sync, "primary")
        self.start.setDefault(True)
        self.stop = button(_("Stop"), self.job.stop.set)
        explanation = _(
            "Each side gains what it lacks, and nothing is overwritten. A new name makes a new file."
        )
        parts = label(explanation, wrap=True), form, self.progress, self.outcome, STRETCH
        self.lay_out(*parts, buttons=(self.stop, self.start))
        self.job.progressed.connect(self._on_progress)
        self._set_busy(False)
        self._suggest_encryption()

    def on_failed(self, cause: str) -> None:
        """Show the cause, and let staff start again."""
        super().on_failed(cause)
        self.outcome.clear()  # what it counted as sent may never have reached the stick
        self._set_busy(False)

    def _suggest_encryption(self) -> None:
        stays_encrypted = self._is_encrypted
        if not (self.encryption.wanted.isEnabled() or self.encryption.first.text()):
            self.encryption.wanted.setChecked(False)  # it was ticked only for the last file
        self.encryption.wanted.setEnabled(not stays_encrypted)
        if self.personal.isChecked() or stays_encrypted:
            self.encryption.wanted.setChecked(True)

    @property
    def _target(self) -> str:
        return self.path.text().strip().strip('"')  # Explorer copies a path in quotes

    @property
    def _is_encrypted(self) -> bool:
        return is_encrypted(Path(self._target))

    def _choose(self) -> None:
        last = Path(self._target or "stick.honbu")
        if last.is_dir():
            last /= "stick.honbu"
        choose_name(self, _("Store file"), self._on_chosen, last, STORE_FILES, replaces=False)

    def _on_chosen(self, path: Path) -> None:
        self.path.setText(str(path))

    def _sync(self) -> None:
        store, job, target = self.session.store, self.job, self._target
        is_bare = not ("/" in target or "\\" in target or ":" in target)  # and so on no stick
        if is_bare or Path(target).is_dir():
            self._choose()
            return
        is_new = Path(target).parent.is_dir() and not self._is_encrypted
        try:
            passphrase = self.encryption.passphrase(is_new=is_new)
        except HonbuError as error:
            self.on_failed(str(error))
            return
        terms = SyncTerms(
            spares_backups=True,
            personal=self.personal.isChecked(),
            organisation=self.organisation.text().strip(),
            passphrase=passphrase,
        )
        _LastStick(target).save()
        self._set_busy(True)
        self.work(
            lambda: sync_once(store, target, terms, job.stop, job.progressed.emit), self._on_done
        )

    def _on_progress(self, tally: SyncTally) -> None:
        self.outcome.setText(SyncOutcome(tally.received, tally.sent, 0, []).summary)

    def _on_done(self, outcome: SyncOutcome) -> None:
        self._set_busy(False)
        self.outcome.setText(outcome.summary + "\n" + _("You can eject the stick now."))
        show_text(self.error, "\n".join(outcome.problems))
        self.session.refresh()

    def _set_busy(self, is_busy: bool) -> None:
        self.progress.setVisible(is_busy)
        self.stop.setVisible(is_busy)
        self.start.setEnabled(not is_busy)
        if is_busy:
            self.outcome.clear()
