"""The sortable, filterable table of one layer. It shares its selection with the map."""

import itertools

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from console.i18n import _
from console.layers.groups import grouped
from console.ui.kit.jobs import Job, in_turn
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, column, label, row, set_tone
from console.ui.kit.workspaces import Workspace
from console.ui.shell.table.model import (
    STATE_COLUMN,
    Arrangement,
    SubjectTable,
    SubjectView,
    TableOrder,
    arrange,
)

_WIDEST_COLUMN = 270
_ROWS_MEASURED = 40


class TablePanel(QWidget):
    """The table of one layer, with a chooser for the layer and a filter."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.shown: Arrangement | None = None
        self._requested: object = None
        self._was_chosen = False
        self._leading: tuple[str, ...] = ()
        self._is_following = False
        self._fitted: dict[int, int] = {}  # by column, the most that its texts have needed
        self.layer = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.layer.setMaxVisibleItems(30)
        self.layer.setAccessibleName(_("Layer"))
        self.filter = QLineEdit(placeholderText=_("Filter"), clearButtonEnabled=True)
        self.filter.setMaximumWidth(280)
        self.count = label(tone="muted")
        self.model = SubjectTable()
        self.view = SubjectView(self.model)
        self.setLayout(
            column(
                row(self.layer, self.filter, self.count, STRETCH, margin=4), self.view, spacing=0
            )
        )
        self._job = Job(self, deliver_superseded=True)
        self._job.done.connect(self._show)
        self._job.failed.connect(self.count.setText)
        header = self.view.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicator(STATE_COLUMN, Qt.SortOrder.AscendingOrder)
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

    def enter(self, workspace: Workspace) -> None:
        """Go back to the layer that a workspace leads with."""
        self._leading, self._was_chosen = workspace.table_kinds, False
        self.filter.clear()
        self._on_picture()

    def show_layer(self, kind: str, wanted: str) -> None:
        """Show this kind of subject, filtered by the text `wanted`."""
        self._was_chosen = True
        self.filter.setText(wanted)
        self.layer.setCurrentIndex(self.layer.findData(kind))

    def _on_picture(self) -> None:
        views = self._session.picture.views if self._session.picture else {}
        if self.layer.count() != len(views):
            for kind in itertools.chain.from_iterable(grouped(views).values()):
                if self.layer.findData(kind) < 0:
                    self.layer.addItem(_(views[kind].layer.title), kind)
        filled = [kind for kind in (*self._leading, *views) if views and views[kind].subjects]
        if filled and not self._was_chosen:
            self.layer.setCurrentIndex(self.layer.findData(filled[0]))
        self._arrange()

    def _arrange(self) -> None:
        picture, header = self._session.picture, self.view.horizontalHeader()
        if not picture or not (view := picture.views.get(self.layer.currentData())):
            return
        order = TableOrder(
            self.filter.text(),
            header.sortIndicatorSection(),
            header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
        )
        if self._requested != (view, order):
            self._requested = view, order
            earlier = self.shown
            self._job.submit(in_turn(lambda: arrange(view, picture.moment.time, order, earlier)))

    def _show(self, shown: Arrangement) -> None:
        before, self.shown = self.shown, shown
        view, columns, rows = shown.view, shown.columns, shown.rows
        is_same_layer = before and before.view.layer.kind == view.layer.kind and before.rows
        self._is_following = True  # Qt moves on from a current row that goes, which is no choice
        self.model.show(columns, rows)
        if before and before.minute != shown.minute:
            self.view.viewport().update()
        if not is_same_layer:
            self._fitted.clear()
            self.view.scrollToTop()
        self._fit_columns(shown)
        self._mark_selection()
        counted = _("{shown:,} of {total:,}").format(shown=len(rows), total=len(view.subjects))
        counted = _("Loading…") if view.is_loading else counted
        self.count.setText(f"{_('could not load')}: {view.error}" if view.error else counted)
        set_tone(self.count, "danger" if view.error else "muted")

    def _fit_columns(self, shown: Arrangement) -> None:
        """Size the columns from the first rows, and widen any whose texts have grown.

        Qt's own way asks for every role of every cell, and stalls the window.
        """
        width = self.view.fontMetrics().horizontalAdvance
        for index, table_column in enumerate(shown.columns):
            texts = {table_column.text(subject) for subject in shown.rows[:_ROWS_MEASURED]}
            cells = max(map(width, texts), default=0) + 26 * table_column.has_symbol
            widest = max(cells + 22, self.view.horizontalHeader().sectionSizeHint(index))
            if (needed := min(widest, _WIDEST_COLUMN)) > self._fitted.get(index, 0):
                self._fitted[index] = needed
                self.view.setColumnWidth(index, needed)

    def _on_row(self, index: QModelIndex) -> None:
        if index.isValid() and not self._is_following:
            self._session.reveal(self.model.rows[index.row()])

    def _on_selection(self) -> None:
        selected = self._session.selected
        if selected and selected[0] != self.layer.currentData():
            self.show_layer(selected[0], "")
        self._mark_selection()

    def _mark_selection(self) -> None:
        selected, shown, found = self._session.selected, self.shown, None
        if selected and shown and shown.view.layer.kind == selected[0]:
            subject = shown.view.find(selected[1])
            found = shown.rows.index(subject) if subject and subject in shown.rows else None
        self._is_following = True
        if found is None:
            self.view.selectionModel().clear()
        elif found != self.view.currentIndex().row():
            self.view.selectRow(found)
        self._is_following = False
