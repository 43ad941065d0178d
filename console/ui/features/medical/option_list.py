"""Ranked hospitals, each with its travel time and reasons."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from console.i18n import _
from console.operations.medical.ranking import TransferOption
from console.ui.kit import symbols, theme
from console.ui.kit.texts import minutes_text

_MOST_LISTED = 200
_INDENT, _NAME_HEIGHT = 32, 24
_WRAPPED = Qt.TextFlag.TextWordWrap


class OptionList(QListWidget):
    """A list of ranked hospitals."""

    def __init__(self) -> None:
        super().__init__()
        self.options: Sequence[TransferOption] = ()
        self.setItemDelegate(_Painter(self))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)

    @property
    def chosen(self) -> TransferOption | None:
        """The option that is selected, if any."""
        return (
            self.options[self.currentRow()] if 0 <= self.currentRow() < len(self.options) else None
        )

    def show_options(self, options: Sequence[TransferOption]) -> None:
        """List these options, keeping the same hospital chosen wherever it has moved to."""
        chosen, position = self.chosen, self.verticalScrollBar().value()
        self.blockSignals(True)
        self.clear()
        self.options = options[:_MOST_LISTED]
        for option in self.options:
            QListWidgetItem(
                f"{option.receiver.name}, {minutes_text(option.travel)}, {_reasons(option)}", self
            )
        if len(options) > _MOST_LISTED:
            rest = QListWidgetItem(
                _("and {count:,} further away").format(count=len(options) - _MOST_LISTED), self
            )
            rest.setFlags(Qt.ItemFlag.NoItemFlags)
        ids = [option.receiver.id for option in self.options]
        self.setCurrentRow(
            ids.index(chosen.receiver.id) if chosen and chosen.receiver.id in ids else -1
        )
        self.verticalScrollBar().setValue(position)
        self.blockSignals(False)


def _reasons(option: TransferOption) -> str:
    return " · ".join(reason.text for reason in option.reasons)


class _Painter(QStyledItemDelegate):
    def __init__(self, owner: OptionList) -> None:
        super().__init__(owner)
        self._list = owner

    def sizeHint(
        self, style: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        if index.row() >= len(self._list.options):
            return super().sizeHint(style, index)
        room = QRect(0, 0, self._list.width() - _INDENT - 24, 1000)
        text = QFontMetrics(theme.font(12)).boundingRect(
            room, _WRAPPED, _reasons(self._list.options[index.row()])
        )
        return QSize(100, _NAME_HEIGHT + text.height() + 7)

    def paint(
        self,
        painter: QPainter,
        style: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        if index.row() >= len(self._list.options):
            super().paint(painter, style, index)
            return
        option, box, colours = self._list.options[index.row()], style.rect, theme.current()
        if style.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(box, QColor(colours.selected))
        painter.fillRect(box.x(), box.bottom(), box.width(), 1, QColor(colours.line))
        symbols.subject_icon(option.receiver.place).paint(
            painter, QRect(box.x() + 4, box.y() + 3, 22, 22)
        )
        line = QRect(box.x() + _INDENT, box.y() + 2, box.width() - _INDENT - 6, _NAME_HEIGHT)
        minutes = minutes_text(option.travel)
        painter.setFont(theme.font(14, bold=True))
        painter.setPen(QColor(colours.text))
        room = line.width() - painter.fontMetrics().horizontalAdvance(minutes) - 8
        name = painter.fontMetrics().elidedText(
            option.receiver.name, Qt.TextElideMode.ElideMiddle, room
        )
        painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, name)
        painter.drawText(line, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, minutes)
        painter.setFont(theme.font(12))
        painter.setPen(QColor((colours.muted, colours.warning, colours.danger)[option.verdict]))
        painter.drawText(
            QRect(line.x(), line.bottom(), line.width(), box.height() - _NAME_HEIGHT),
            _WRAPPED,
            _reasons(option),
        )
