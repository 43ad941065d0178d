"""The fields that ask whether to encrypt a file, and with which passphrase."""

from PySide6.QtWidgets import QLineEdit, QWidget

from console import encryption
from console.errors import HonbuError
from console.i18n import _
from console.ui.kit.widgets import check_box, column, label, row


class PassphraseFields(QWidget):
    """A tick box and a passphrase. A new one is typed twice, since a slip would lose the file."""

    def __init__(self, is_wanted: bool) -> None:
        super().__init__()
        self.wanted = check_box(_("Encrypt with a passphrase"), is_wanted)
        hint = _("Passphrase, {count} characters or more")
        self.first = _secret(hint.format(count=encryption.SHORTEST_PASSPHRASE))
        self.again = _secret(_("Again, if it is a new one"))
        self._note = label(tone="muted", wrap=True)
        self.setLayout(column(self.wanted, row(self.first, self.again), self._note))
        self.wanted.toggled.connect(self._show)
        self._show()

    def passphrase(self, *, is_new: bool) -> str:
        """Return the passphrase, or "" for no encryption. Raises if a new one is unfit."""
        if not self.wanted.isChecked():
            return ""
        if is_new:
            encryption.require_strong(self.first.text())
            if self.first.text() != self.again.text():
                raise HonbuError(_("Type the same passphrase in both boxes."))
        return self.first.text()

    def _show(self) -> None:
        is_wanted = self.wanted.isChecked()
        self.first.setEnabled(is_wanted)
        self.again.setEnabled(is_wanted)
        self._note.setText(
            _("Nobody can open the file without it. Keep it apart from the stick.")
            if is_wanted
            else _("The file is not encrypted: whoever finds it can read it.")
        )


def _secret(purpose: str) -> QLineEdit:
    field = QLineEdit(echoMode=QLineEdit.EchoMode.Password, placeholderText=purpose)
    field.setAccessibleName(purpose)
    return field
