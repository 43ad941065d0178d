"""Shows reports that disagree side by side, and records which is right."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QTreeWidgetItem,
    QWidget,
)

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.layers import misdated
from console.layers.fields import Field, value_text
from console.layers.layer import Layer
from console.layers.subject import Subject
from console.operations.entry.conflicts import Dispute, dispute_over, disputed, settle
from console.store import Report
from console.ui.kit.dialogs.working import WorkingDialog
from console.ui.kit.session import Session
from console.ui.kit.signature import REPLAY, OperatorNameField
from console.ui.kit.widgets import ask, button, label, listing, row, show_text

_MOST_LISTED = 500


class ConflictsDialog(WorkingDialog):
    """The dialog in which staff choose the right one of conflicting reports."""

    def __init__(self, parent: QWidget, session: Session, first: Subject | None = None) -> None:
        super().__init__(parent, session, _("Reports that disagree"))
        self.resize(940, 600)
        self._subjects: list[Subject] = []
        self._dispute: Dispute | None = None
        self.subjects = listing(_("Kind"), _("Name"), _("Caution"))
        self.subjects.setMaximumHeight(150)
        self.advice = label(wrap=True)
        self.versions = QTableWidget()
        self.versions.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.versions.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.versions.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.versions.setTabKeyNavigation(False)
        self.versions.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.operator = OperatorNameField(session)
        self.confirm = button(_("The selected report is right"), self._settle, "primary")
        signature = row(label(_("Your name")), self.operator)
        self.lay_out(self.subjects, self.advice, self.versions, signature, buttons=(self.confirm,))
        self.subjects.currentItemChanged.connect(self._open)
        self.versions.itemSelectionChanged.connect(
            lambda: self.confirm.setEnabled(bool(self.versions.selectedItems()))
        )
        session.picture_changed.connect(self._list)
        self._list(first)

    def _list(self, first: Subject | None = None) -> None:
        picture = self.session.picture
        subjects = disputed(picture)[:_MOST_LISTED] if picture and self.session.is_live else []
        if first and first.key not in {subject.key for subject in subjects}:
            subjects.insert(0, first)
        if self._subjects and list(map(_identity, subjects)) == list(
            map(_identity, self._subjects)
        ):
            return  # staff are reading
        chosen = first or (self._dispute and self._dispute.subject)
        self._subjects, self._dispute = subjects, None
        self.subjects.clear()
        self.versions.setRowCount(0)
        self.versions.setColumnCount(0)
        self.confirm.setEnabled(False)
        if not self.session.is_live:
            self.advice.setText(_(REPLAY))
        elif not subjects:
            self.advice.setText(_("No reports disagree."))
        for subject in subjects:
            item = QTreeWidgetItem(
                self.subjects, [_(self._layer(subject).title), subject.name, subject.doubts_text]
            )
            if not self.subjects.currentItem() or (chosen and chosen.key == subject.key):
                self.subjects.setCurrentItem(item)
        for column in range(2):
            self.subjects.resizeColumnToContents(column)

    def _layer(self, subject: Subject) -> Layer:
        assert self.session.picture
        return self.session.picture.views[subject.kind].layer

    def _open(self, item: QTreeWidgetItem | None) -> None:
        self.confirm.setEnabled(False)
        if item and (index := self.subjects.indexOfTopLevelItem(item)) < len(self._subjects):
            store, subject = self.session.store, self._subjects[index]
            self.work(lambda: dispute_over(store, subject), self._show)

    def _show(self, dispute: Dispute) -> None:
        self._dispute, rows = dispute, list(self._rows(dispute))
        self.advice.setText(
            _(
                "Until this is settled, the map shows the worst. Check by telephone, then select"
                " the column that is right. The others stay in the history."
            )
        )
        self.versions.clear()
        self.versions.setRowCount(len(rows))
        self.versions.setColumnCount(len(dispute.reports))
        self.versions.setVerticalHeaderLabels([heading for heading, _cells in rows])
        self.versions.setHorizontalHeaderLabels([report.source for report in dispute.reports])
        for y, (_heading, cells) in enumerate(rows):
            for x, text in enumerate(cells):
                self.versions.setItem(y, x, QTableWidgetItem(text))
        self.versions.setTextElideMode(Qt.TextElideMode.ElideMiddle)

    def _rows(self, dispute: Dispute) -> Iterator[tuple[str, list[str]]]:
        """Yield the table's rows: the state and the times, then whatever differs."""
        layer = self._layer(dispute.subject)
        reports = dispute.reports
        now = self.session.store.now()
        states = [layer.state_of(report, now) for report in reports]
        yield _("State"), [_(state.label) for state in states]
        yield _("Observed"), [value_text(report.observed) for report in reports]
        if any(doubts := [self._clock_doubt(report) for report in reports]):
            yield _("Caution"), doubts
        yield _("Received"), [times.clock_text(report.received) for report in reports]
        known, feature_type = {field.path: field for field in layer.fields}, reports[0].type
        for path, prop in feature_type.properties.items():
            values = [report.values.get(path) for report in reports]
            is_shown = prop is feature_type.observed or values == [state.key for state in states]
            if not is_shown and any(value != values[0] for value in values):
                field = known.get(path) or Field.of(prop)
                cells = [_("unknown") if value is None else field.word(value) for value in values]
                yield _(field.label), cells

    def _clock_doubt(self, report: Report) -> str:
        store = self.session.store
        if (latest := misdated.made_by(store, report)) > report.time:
            doubt = _("Its clock may have been slow: as late as {time}")
            return doubt.format(time=times.clock_text(latest))
        return _("dated in the future") if misdated.is_future(report, store, store.now()) else ""

    def _settle(self) -> None:
        store, dispute, selected = self.session.store, self._dispute, self.versions.selectedItems()
        if not (dispute and selected) or self.job.is_busy:
            return
        try:
            right, operator = dispute.reports[selected[0].column()], self.operator.sign()
        except HonbuError as error:
            self.on_failed(str(error))
            return

        def go_on() -> None:
            self.work(lambda: settle(store, dispute, right, operator), self._on_settled)

        if ahead := [r.received for r in dispute.reports if misdated.arrived_ahead(r, store)]:
            question = _(
                "This computer's clock says {now}, yet a report arrived here at {time}. If the"
                " clock is wrong, cancel and set it right. Settling dates the report by this clock"
                " for good."
            )
            now, time = times.clock_text(store.now()), times.clock_text(max(ahead))
            ask(self, question.format(now=now, time=time), _("The clock is right"), go_on)
        else:
            go_on()

    def _on_settled(self, _nothing: None) -> None:
        self.operator.remember()
        self.confirm.setEnabled(False)
        show_text(self.error, "")
        self.session.refresh()


def _identity(subject: Subject) -> object:
    return subject.key, [report.id for report in subject.reports]
