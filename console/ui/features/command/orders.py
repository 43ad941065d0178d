"""Instructions, evacuation orders and postures with each recipient's response, and what is overdue."""

from collections.abc import Iterator
from datetime import datetime

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from console import times
from console.i18n import _
from console.layers.bases.orders import ORDER_KINDS, Order, RecipientStatus
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.command.orders import orders_in
from console.ui.features.command.order_dialogs import InstructionDialog, ResponseDialog, close_order
from console.ui.features.command.picture_view import PictureView
from console.ui.kit import symbols, theme
from console.ui.kit.session import ContextAction, Session
from console.ui.kit.widgets import STRETCH, button, column, label, listing, row, show_text

_KEY = Qt.ItemDataRole.UserRole
_WIDEST_COLUMN = 330
_ACTED_ON = (
    "casualty",
    "facility-damage",
    "landslide",
    "lifeline-damage",
    "river-damage",
    "road-damage",
    "shelter-request",
)


class OrdersPanel(PictureView):
    """The tab that lists orders, each with its recipients' responses."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._orders: dict[str, Order] = {}
        self._toggled: dict[str, bool] = {}  # what staff have opened or shut
        self.issue = button(_("Issue an instruction…"), self.instruct, "primary")
        self.respond = button(_("Record a response…"), self._respond)
        self.failure = label(tone="danger")
        self.tree = listing(
            _("Order and recipients"), _("State"), _("Time"), _("Due"), _("Details")
        )
        self.tree.setRootIsDecorated(True)
        self.tree.setExpandsOnDoubleClick(False)
        buttons = row(self.issue, self.respond, self.failure, STRETCH, margin=4)
        self.setLayout(column(buttons, self.tree, spacing=0))
        self.tree.currentItemChanged.connect(self._on_current)
        self.tree.itemActivated.connect(self.respond.click)
        for signal in (self.tree.itemExpanded, self.tree.itemCollapsed):
            signal.connect(self._on_toggled)

    def instruct(self) -> None:
        """Open the dialog for a new instruction."""
        InstructionDialog(self, self.session).open()

    def follow(self, picture: Picture) -> None:
        """List a picture's orders, keeping the selection and the scroll position."""
        tree, current = self.tree, self._current()
        position, was_empty = tree.verticalScrollBar().value(), not self._orders
        self._orders = {f"{order.kind}/{order.id}": order for order in orders_in(picture)}
        tree.blockSignals(True)
        tree.clear()
        for key, order in self._orders.items():
            top = _order_item(order, picture)
            items = [
                top,
                *(_standing_item(status, picture.moment.time) for status in order.standings),
            ]
            top.addChildren(items[1:])
            tree.addTopLevelItem(top)
            top.setExpanded(self._toggled.get(key, any(s.due for s in order.standings)))
            for item, recipient in zip(
                items, ["", *(s.recipient for s in order.standings)], strict=True
            ):
                item.setData(0, _KEY, key)
                item.setData(1, _KEY, recipient)
                if current == (key, recipient):
                    tree.setCurrentItem(item)
        tree.blockSignals(False)
        for index in range(tree.columnCount() - 1) if was_empty else ():
            tree.resizeColumnToContents(index)
            tree.setColumnWidth(index, min(tree.columnWidth(index) + 16, _WIDEST_COLUMN))
        tree.verticalScrollBar().setValue(position)
        show_text(
            self.failure, " ".join(filter(None, (picture.views[k].error for k in ORDER_KINDS)))
        )
        self._enable()

    def _current(self) -> tuple[str, str]:
        item = self.tree.currentItem()
        return (item.data(0, _KEY), item.data(1, _KEY)) if item else ("", "")

    def _on_current(self) -> None:
        self._enable()
        if order := self._orders.get(self._current()[0]):
            self.session.select(order)

    def _on_toggled(self, item: QTreeWidgetItem) -> None:
        self._toggled[item.data(0, _KEY)] = item.isExpanded()

    def _enable(self) -> None:
        order = self._orders.get(self._current()[0])
        self.issue.setEnabled(self.session.is_live)
        self.respond.setEnabled(self.session.is_live and bool(order and order.standings))

    def _respond(self) -> None:
        key, recipient = self._current()
        ResponseDialog(self, self.session, self._orders[key], recipient).open()


def order_actions(parent: QWidget, session: Session, subject: Subject) -> Iterator[ContextAction]:
    """Yield the actions on an order, or the offer of an instruction about a damage report."""
    live = session.is_live
    if not isinstance(subject, Order):
        if subject.kind in _ACTED_ON:
            yield ContextAction(
                _("Issue an instruction about this…"),
                lambda: InstructionDialog(parent, session, subject).open(),
                live,
            )
        return
    if subject.standings:
        yield ContextAction(
            _("Record a response…"), lambda: ResponseDialog(parent, session, subject).open(), live
        )
        if not subject.is_closed:
            yield ContextAction(
                _("Stop waiting for responses…"),
                lambda: close_order(parent, session, subject),
                live,
            )


def _order_item(order: Order, picture: Picture) -> QTreeWidgetItem:
    due, layer = order.values.get("dueAt"), picture.views[order.kind].layer
    details = (order.values["responses"], order.values.get("content"), order.doubts_text)
    cells = [
        order.name,
        _(order.state.label),
        _clock(order.values["since"], picture.moment.time),
        _clock(due, picture.moment.time),
        " · ".join(" ".join(text.split()) for text in (_(layer.title), *details) if text),
    ]
    item = QTreeWidgetItem(cells)
    item.setIcon(1, symbols.subject_icon(order))
    item.setFont(0, theme.font(bold=True))
    return item


def _standing_item(standing: RecipientStatus, now: datetime) -> QTreeWidgetItem:
    answer, due = standing.response, _clock(standing.due, now)
    cells = [
        standing.recipient,
        _(standing.state.label),
        _clock(answer.observed if answer else None, now),
        _("{time} OVERDUE").format(time=due) if standing.is_overdue else due,
        " ".join(answer.values.get("content", "").split()) if answer else "",
    ]
    item = QTreeWidgetItem(cells)
    item.setIcon(1, symbols.state_icon(standing.state))
    if standing.is_overdue:
        item.setForeground(3, QColor(theme.current().danger))
        item.setFont(3, theme.font(bold=True))
    return item


def _clock(time: datetime | None, now: datetime) -> str:
    """Format a time, with its date only if that is not today's."""
    return times.clock_text(time).removeprefix(times.clock_text(now)[:11]) if time else ""
