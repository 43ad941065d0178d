"""Entering a civil-protection alert."""

from functools import partial

from PySide6.QtWidgets import QComboBox, QLineEdit, QPlainTextEdit, QWidget

from console.i18n import _
from console.operations.entry import civil_protection, typed_times
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.session import Session


class AlertDialog(DecisionDialog):
    """The form that issues a civil-protection alert."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        summary = _("This raises the alarm on every linked console, until it is lifted here.")
        super().__init__(parent, session, _("Civil-protection alert"), summary)
        self.threat = QComboBox(editable=True)
        self.threat.addItems(["", *map(_, civil_protection.THREATS)])
        self.areas = QLineEdit(placeholderText=_("separate several with commas"))
        self.issued = QLineEdit(placeholderText=_("now, or 14:30, or -30 (minutes)"))
        self.text = QPlainTextEdit(tabChangesFocus=True)
        self.text.setFixedHeight(80)
        self.form.addRow(_("Threat"), self.threat)
        self.form.addRow(_("Prefectures or municipalities"), self.areas)
        self.form.addRow(_("Issued"), self.issued)
        self.form.addRow(_("Text of the alert"), self.text)
        self.threat.setFocus()

    def prepare(self) -> Write:
        """Return the write that issues the alert as it was typed."""
        store, picture, when = self.session.store, self.session.picture, self.issued.text().strip()
        assert picture
        return partial(
            civil_protection.issue,
            store,
            self.threat.currentText().strip(),
            civil_protection.regions_in(self.areas.text(), picture.moment.boundaries),
            self.text.toPlainText().strip(),
            typed_times.instant(when, store.now(), ["past"]) if when else None,
        )
