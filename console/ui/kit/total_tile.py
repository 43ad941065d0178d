"""One total as a tile that reads at any size, and the list of the reports behind it."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QDialog, QSizePolicy, QTreeWidgetItem, QWidget

from console.i18n import _
from console.layers.fields import value_text
from console.layers.subject import Subject
from console.operations.totals import Total
from console.ui.kit import symbols, theme
from console.ui.kit.widgets import STRETCH, button, column, label, listing, row, tip

Series = Sequence[tuple[datetime, int | None]]

_MOST_LISTED, _SMALLEST = 500, 9
_SUBJECT = Qt.ItemDataRole.UserRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def draw_total(painter: QPainter, box: QRectF, total: Total, colours: theme.Theme) -> None:
    """Draw a total's title, value, change and caveat to fill a box, on screen or on paper."""
    height, left, width = box.height(), box.left(), box.width()
    head = QRectF(left, box.top(), width, height * 0.24)
    painter.setFont(theme.font(_SMALLEST - 1))
    needed = painter.boundingRect(box, Qt.TextFlag.TextWordWrap, total.caveat).height() - 3
    foot = QRectF(box)  # a long caveat takes room from the number, rather than be cut off
    foot.setTop(box.bottom() - min(max(needed, height * 0.28), height * 0.4))
    body = QRectF(left, head.bottom(), width, foot.top() - head.bottom())
    painter.setFont(theme.font(max(round(height * 0.17), _SMALLEST + 2), bold=True))
    painter.setPen(QColor(colours.accent if total.change_text != "±0" else colours.muted))
    painter.drawText(head, _RIGHT, total.change_text)
    head.setWidth(width - painter.fontMetrics().horizontalAdvance(total.change_text) - 4)
    painter.setPen(QColor(colours.text))
    painter.setFont(_fitting(total.label, head.width(), height * 0.17, bold=True))
    painter.drawText(head, _LEFT | Qt.TextFlag.TextDontClip, total.label)
    painter.setPen(QColor(_colour_of(total, colours)))
    _draw_value(painter, body, total)
    is_warning = total.is_alarming or total.needs_a_look
    painter.setPen(QColor(colours.warning if is_warning else colours.muted))
    _draw_wrapped(painter, foot, total.caveat, height * 0.115)


def _colour_of(total: Total, colours: theme.Theme) -> str:
    if total.value is None:
        return colours.warning if total.is_alarming else colours.muted
    return colours.danger if total.value and total.measure.is_grave else colours.text


def _draw_value(painter: QPainter, box: QRectF, total: Total) -> None:
    """Draw the number large, and the words on either side of it small."""
    number = total.unconfirmed or None if total.value is None else total.value
    before, digits, after = total.text.partition(f"{number:,}" if number is not None else "\0")
    words = 0.6 if total.is_alarming and not digits else 0.45
    parts = [(before, words), (digits, 1.0), (after, 0.45)]
    needed = sum(_width(text, 100) * share for text, share in parts) / 100
    size = min(box.height() * 0.98, box.width() * 0.97 / needed)
    x, baseline = box.left(), box.center().y() + box.height() * 0.33
    for text, share in parts:
        painter.setFont(font := theme.font(max(int(size * share), _SMALLEST), bold=share == 1))
        painter.drawText(QPointF(x, baseline), text)
        x += QFontMetricsF(font).horizontalAdvance(text)


def _draw_wrapped(painter: QPainter, box: QRectF, text: str, size: float) -> None:
    """Draw text as large as fits. Where not even small text fits, it ends in an ellipsis."""
    flags = Qt.AlignmentFlag.AlignTop | Qt.TextFlag.TextWordWrap
    for pixels in range(max(round(size), _SMALLEST + 1), _SMALLEST - 2, -1):
        painter.setFont(theme.font(pixels))
        if painter.boundingRect(box, flags, text).height() <= box.height() + 3:
            painter.drawText(box, flags | Qt.TextFlag.TextDontClip, text)
            return
    painter.setFont(theme.font(_SMALLEST + 1))
    elided = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.drawText(box, _LEFT | Qt.TextFlag.TextDontClip, elided)


def _width(text: str, pixels: int) -> float:
    return QFontMetricsF(theme.font(pixels, bold=True)).horizontalAdvance(text)


def _fitting(text: str, width: float, size: float, *, bold: bool) -> QFont:
    most = 100 * width / max(_width(text, 100), 1)
    return theme.font(max(int(min(max(size, 12), most)), _SMALLEST - 1), bold=bold)


class TotalTile(QAbstractButton):
    """A button that shows one total, and lists its reports when pressed."""

    def __init__(self, reveal: Callable[[Subject], object]) -> None:
        super().__init__()
        self.total: Total | None = None
        self.series: Series = ()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(lambda: self.total and TotalReports(self, self.total, reveal).open())

    def show_total(self, total: Total | None, series: Series = ()) -> None:
        """Show a total, and under it a line through its earlier values."""
        self.total, self.series = total, series
        lines = (f"{total.label} {total.text}", total.note) if total else ()
        self.setAccessibleName(" ".join(lines).strip())
        self.setToolTip(tip(*lines))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, box = theme.current(), QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colours.accent if self.hasFocus() else colours.line))
            painter.setBrush(QColor(colours.panel))
            painter.drawRoundedRect(box, 4, 4)
            across, down = max(min(box.height(), box.width()) * 0.07, 6), box.height() * 0.05
            inner = box.adjusted(across, down, -across, -down)
            if self.total:
                strip = QRectF(inner.left(), inner.bottom(), inner.width(), 0)
                if self.series:
                    strip.setTop(inner.bottom() - inner.height() * 0.1)
                    _draw_trend(painter, strip, self.series, colours)
                inner.setBottom(strip.top())
                inner.setHeight(min(inner.height(), inner.width() * 0.75))
                draw_total(painter, inner, self.total, colours)


def _draw_trend(painter: QPainter, box: QRectF, series: Series, colours: theme.Theme) -> None:
    """Draw a line over a base of zero, with a gap wherever the figure was unknown."""
    first, last = series[0][0], series[-1][0]
    most = max(value or 1 for _time, value in series)
    points = [
        None
        if value is None or first == last
        else QPointF(
            box.left() + box.width() * ((time - first) / (last - first)),
            box.bottom() - box.height() * value / most,
        )
        for time, value in series
    ]
    painter.setPen(QPen(QColor(colours.coast), 2))
    for before, after in itertools.pairwise(points):
        if before is not None and after is not None:
            painter.drawLine(before, after)


class TotalReports(QDialog):
    """The list of the reports behind one total. Choosing one shows it in the main window."""

    def __init__(self, parent: QWidget, total: Total, reveal: Callable[[Subject], object]) -> None:
        super().__init__(parent.window())
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(total.label)
        self.resize(640, 420)
        self._reveal = reveal
        self.reports = listing(_("Report"), _("Figure"), _("Time"))
        self.reports.setColumnWidth(0, 280)
        self.reports.setColumnWidth(1, 170)
        lines = list(_lines(total))
        for subject, amount in lines[:_MOST_LISTED]:
            name = f"{_('Form 4')} {subject.name}" if subject.kind == "form4" else subject.name
            item = QTreeWidgetItem(self.reports, [name, amount, value_text(subject.observed)])
            item.setIcon(0, symbols.subject_icon(subject))
            item.setData(0, _SUBJECT, subject)
        if (more := len(lines) - _MOST_LISTED) > 0:
            text = _("and {count:,} more").format(count=more)
            QTreeWidgetItem(self.reports, [text]).setDisabled(True)
        for signal in (self.reports.itemClicked, self.reports.itemActivated):
            signal.connect(self._choose)
        title = label(f"{total.label} {total.text}", "title")
        close = row(STRETCH, button(_("Close"), self.reject))
        self.setLayout(column(title, label(total.note, wrap=True), self.reports, close, margin=12))

    def _choose(self, item: QTreeWidgetItem) -> None:
        if subject := item.data(0, _SUBJECT):
            self.accept()
            self._reveal(subject)


def _lines(total: Total) -> Iterator[tuple[Subject, str]]:
    unit = total.measure.unit
    for subject, amount in sorted(total.counted, key=lambda count: -count.amount):
        if amount:
            yield subject, unit.text(int(amount))
    for subject, amount in total.awaiting:
        yield subject, _("{amount} unconfirmed").format(amount=unit.text(int(amount)))
    yield from ((subject, _("Municipality unknown")) for subject in total.unplaced)
    yield from ((subject, _("unknown")) for subject in total.unknown)
