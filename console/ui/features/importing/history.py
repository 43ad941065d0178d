"""Past imports, and taking one back."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QHeaderView, QTreeWidgetItem, QWidget

from console import times
from console.i18n import _
from console.importers import ledger
from console.ui.features.importing import titles
from console.ui.kit.dialogs.decision import DecisionDialog
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, column, label, listing, row, show_text


def confirm_undo(parent: QWidget, session: Session, batch: str, name: str) -> DecisionDialog:
    """Open the dialog that takes an import back."""
    summary = _("The reports that {file} added are withdrawn, here and on linked consoles.")
    proviso = _(
        "Rows that staff corrected stay, as do those that another import brought, on any console."
    )
    dialog = DecisionDialog(
        parent,
        session,
        _("Undo this import"),
        f"{summary.format(file=name)}\n{proviso}",
        lambda: lambda operator: ledger.undo(session.store, batch, operator),
    )
    dialog.confirm.setText(_("Undo this import"))
    dialog.open()
    return dialog


class ImportHistory(QDialog):
    """The list of past imports, from which one can be undone."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self._session = session
        self._past: list[ledger.PastImport] = []
        self.setWindowTitle(_("Past imports"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(820, 420)
        self.imports = listing(_("Time"), _("File"), _("Kind"), _("Rows"), _("State"))
        self.imports.header().setStretchLastSection(False)
        self.imports.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.imports.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.message = label(_("Loading…"), "muted", wrap=True)
        self.undo = button(_("Undo this import…"), self._undo)
        buttons = row(self.undo, STRETCH, button(_("Close"), self.reject))
        self.setLayout(column(self.imports, self.message, buttons, margin=12))
        self.imports.currentItemChanged.connect(self._enable)
        self._job = Job(self)
        self._job.done.connect(self._show)
        self._job.failed.connect(self.message.setText)
        self._enable()
        self._load()

    def _load(self) -> None:
        self._job.submit(lambda: ledger.past_imports(self._session.store))

    def _show(self, past: list[ledger.PastImport]) -> None:
        self._past, kinds = past, titles.kind_titles(self._session.store.catalogue)
        self.imports.clear()
        for record in past:
            cells = [
                times.clock_text(record.time),
                record.file,
                titles.kind_title(kinds, record.kind),
            ]
            state = _("Undone") if record.is_undone else ""
            QTreeWidgetItem(self.imports, [*cells, f"{record.rows:,}", state])
        show_text(self.message, "" if past else _("No file has been imported at this console."))
        if first := self.imports.topLevelItem(0):
            self.imports.setCurrentItem(first)

    def _enable(self) -> None:
        index = self.imports.currentIndex().row()
        self.undo.setEnabled(0 <= index < len(self._past) and not self._past[index].is_undone)

    def _undo(self) -> None:
        past = self._past[self.imports.currentIndex().row()]
        confirm_undo(self, self._session, past.id, past.file).accepted.connect(self._load)
