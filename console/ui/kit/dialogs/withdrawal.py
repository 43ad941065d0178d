"""Taking a mistaken report back, and putting it back again."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QTreeWidgetItem, QWidget

from console.i18n import _
from console.layers import find_layer
from console.layers.fields import value_text
from console.operations.entry import recording
from console.store.report import LogEntry, Report
from console.ui.kit.dialogs.decision import DecisionDialog
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, column, label, listing, row, show_text

_MOST_LISTED = 300


def withdraw(parent: QWidget, session: Session, report: Report) -> None:
    """Open the dialog that withdraws a report."""
    others = [
        other
        for other in session.store.history(report.type.name, report.subject)
        if other.stands and other.id != report.id
    ]
    outcome = (
        _("The other reports on it stay, and the latest of them will show.")
        if others
        else _("It is the only report of its kind on this subject, which will go with it.")
    )
    lines = [
        _described(session, report),
        outcome,
        _("It stays in the history, and can be restored."),
    ]
    write = partial(recording.withdraw, session.store, report)
    dialog = DecisionDialog(
        parent, session, _("Withdraw a report"), "\n\n".join(lines), lambda: write
    )
    dialog.confirm.setText(_("Withdraw"))
    dialog.open()


def restore(parent: QWidget, session: Session, report: Report) -> DecisionDialog:
    """Open the dialog that restores a withdrawn report."""
    write = partial(recording.restore, session.store, report)
    summary = _described(session, report)
    dialog = DecisionDialog(parent, session, _("Restore a report"), summary, lambda: write)
    dialog.confirm.setText(_("Restore"))
    dialog.open()
    return dialog


def _described(session: Session, report: Report) -> str:
    layer = find_layer(session.store.catalogue, report.type.name)
    state = layer.state_of(report, report.observed or session.store.now())
    return _("{kind}: {name}\n{state}, as of {time}, from {source}").format(
        kind=_(layer.title),
        name=layer.name_of(report),
        state=_(state.label),
        time=value_text(report.observed),
        source=report.source,
    )


class WithdrawnDialog(QDialog):
    """The list of withdrawn reports, from which one can be restored.

    It is the way back for a subject that left the picture with its last report.
    """

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent.window())
        self._session = session
        self._listed: list[Report] = []
        self.setWindowTitle(_("Withdrawn reports"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.list = listing(_("Withdrawn at"), _("By"), _("Kind"), _("Name"), _("Observed"))
        self.remark = label(_("Loading…"), "muted", wrap=True)
        self.restore = button(_("Restore…"), self._restore, "primary")
        self.restore.setEnabled(False)
        buttons = row(STRETCH, button(_("Close"), self.reject), self.restore)
        title = label(self.windowTitle(), "title")
        self.setLayout(column(title, self.list, self.remark, buttons, margin=14))
        self.resize(760, 440)
        self.list.itemActivated.connect(self._restore)
        self._job = Job(self)
        self._job.done.connect(self._show)
        self._job.failed.connect(lambda cause: show_text(self.remark, cause))
        self._load()

    def _load(self) -> None:
        store = self._session.store
        self._job.submit(lambda: store.withdrawn(_MOST_LISTED))

    def _show(self, withdrawn: list[tuple[Report, LogEntry]]) -> None:
        self._listed = [report for report, _entry in withdrawn]
        catalogue = self._session.store.catalogue
        self.list.clear()
        for report, entry in withdrawn:
            layer = find_layer(catalogue, report.type.name)
            what = [_(layer.title), layer.name_of(report), value_text(report.observed)]
            QTreeWidgetItem(self.list, [value_text(entry.at), entry.author, *what])
        for index in range(self.list.columnCount()):
            self.list.resizeColumnToContents(index)
        self.list.setCurrentIndex(self.list.model().index(0, 0))
        self.restore.setEnabled(bool(withdrawn))
        cut = _("Only the latest {count} are listed.").format(count=_MOST_LISTED)
        remark = cut * (len(withdrawn) == _MOST_LISTED)
        show_text(self.remark, remark if withdrawn else _("No report has been withdrawn."))

    def _restore(self) -> None:
        report = self._listed[self.list.currentIndex().row()]
        restore(self, self._session, report).accepted.connect(self._load)
