"""The sortable, filterable table of one layer. It shares its selection with the map."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, QSize, Qt
from PySide6.QtWidgets import QComboBox, QLineEdit, QTableView, QWidget

from console.i18n import _
from console.layers.picture import LayerView
from console.layers.subject import Subject
from console.ui.jobs import Job
from console.ui.panels.table_model import STATE_COLUMN, Column, SubjectTable, arrange, columns_of
from console.ui.session import Session
from console.ui.widgets import STRETCH, column, label, row, set_tone

_WIDEST_COLUMN = 270


class TablePanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: tuple[str, bool] | None = None
        self._requested: object = None
        self._was_chosen = False
        self._is_following = False
        self.layer = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.layer.setAccessibleName(_("Layer"))
        self.filter = QLineEdit(placeholderText=_("Filter"), clearButtonEnabled=True)
        self.filter.setMaximumWidth(280)
        self.count = label(tone="muted")
        self.model = SubjectTable()
        self.view = _table_view(self.model)
        self.setLayout(
            column(
                row(self.layer, self.filter, self.count, STRETCH, margin=4), self.view, spacing=0
            )
        )
        self._job = Job(self, deliver_superseded=True)
        self._job.done.connect(lambda result: self._show(*result))
        self._job.failed.connect(self.count.setText)
        header = self.view.horizontalHeader()
        for signal in (
            self.layer.currentIndexChanged,
            self.filter.textChanged,
            header.sortIndicatorChanged,
        ):
            signal.connect(lambda: self._arrange())
        self.layer.activated.connect(lambda: self.show_layer(self.layer.currentData(), ""))
        self.view.selectionModel().currentRowChanged.connect(self._on_row)
        self.view.activated.connect(
            lambda index: session.reveal(self.model.rows[index.row()], zoom=True)
        )
        session.picture_changed.connect(self._on_picture)
        session.selection_changed.connect(self._on_selection)
        session.table_requested.connect(self.show_layer)

    def show_layer(self, kind: str, wanted: str) -> None:
        self._was_chosen = True
        self.filter.setText(wanted)
        self.layer.setCurrentIndex(self.layer.findData(kind))

    def _on_picture(self) -> None:
        views = self._session.picture.views if self._session.picture else {}
        for kind, view in views.items():
            if self.layer.findData(kind) < 0:
                self.layer.addItem(_(view.layer.title), kind)
        if not self._was_chosen and (
            filled := [kind for kind, view in views.items() if view.subjects]
        ):
            self.layer.setCurrentIndex(self.layer.findData(filled[0]))
        self._arrange()

    def _arrange(self) -> None:
        picture, header = self._session.picture, self.view.horizontalHeader()
        if not picture or not (view := picture.views.get(self.layer.currentData())):
            return
        order = (
            self.filter.text(),
            header.sortIndicatorSection(),
            header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
        )
        if self._requested != (view, order):
            self._requested = view, order
            columns = columns_of(view, picture.moment.time)
            self._job.submit(lambda: (view, columns, arrange(view, columns, *order)))

    def _show(self, view: LayerView, columns: Sequence[Column], rows: Sequence[Subject]) -> None:
        is_same_layer = self._shown == (view.layer.kind, bool(rows))
        self._shown = view.layer.kind, bool(rows)
        position = self.view.verticalScrollBar().value()
        self.model.show(columns, rows)
        self._mark_selection()
        if is_same_layer:
            self.view.verticalScrollBar().setValue(position)
        else:
            for index in range(len(columns)):
                self.view.resizeColumnToContents(index)
                self.view.setColumnWidth(
                    index, min(self.view.columnWidth(index) + 12, _WIDEST_COLUMN)
                )
        counted = _("{shown:,} of {total:,}").format(shown=len(rows), total=len(view.subjects))
        self.count.setText(f"{_('could not load')}: {view.error}" if view.error else counted)
        set_tone(self.count, "danger" if view.error else "muted")

    def _on_row(self, index: QModelIndex) -> None:
        if index.isValid() and not self._is_following:
            self._session.reveal(self.model.rows[index.row()])

    def _on_selection(self) -> None:
        selected = self._session.selected
        if selected and selected[0] != self.layer.currentData():
            self.show_layer(selected[0], "")
        self._mark_selection()

    def _mark_selection(self) -> None:
        selected = self._session.selected
        found = (
            next((i for i, each in enumerate(self.model.rows) if each.key == selected), None)
            if selected
            else None
        )
        self._is_following = True
        if found is None:
            self.view.selectionModel().clear()
        elif found != self.view.currentIndex().row():
            self.view.selectRow(found)
        self._is_following = False


def _table_view(model: SubjectTable) -> QTableView:
    view = QTableView(showGrid=False, wordWrap=False)
    view.setAlternatingRowColors(True)
    view.setTabKeyNavigation(False)
    view.setModel(model)
    view.setIconSize(QSize(20, 20))
    view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
    view.verticalHeader().hide()
    view.verticalHeader().setDefaultSectionSize(24)
    header = view.horizontalHeader()
    header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
    header.setStretchLastSection(True)
    header.setHighlightSections(False)
    header.setResizeContentsPrecision(60)
    header.setSortIndicatorShown(True)
    header.setSortIndicator(STATE_COLUMN, Qt.SortOrder.AscendingOrder)
    return view
