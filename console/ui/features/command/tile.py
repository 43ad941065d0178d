"""One figure of the summary board, with what it leaves out and how it has moved."""

import itertools
from collections.abc import Callable, Sequence
from datetime import datetime

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from console.i18n import _
from console.operations.command.summary import SummaryFigure
from console.ui.kit import theme
from console.ui.kit.widgets import column, label, row

Series = Sequence[tuple[datetime, int | None]]


class Trend(QWidget):
    """A small line chart over a base of zero, with a gap wherever the figure was unknown."""

    def __init__(self, colour: str) -> None:
        super().__init__()
        self._colour = QColor(colour)
        self.series: Series = ()

    def paintEvent(self, event: QPaintEvent) -> None:
        known = [value for _time, value in self.series if value is not None]
        if len(self.series) < 2 or not known:
            return
        colours, first, last = theme.current(), self.series[0][0], self.series[-1][0]
        size = max(self.height() // 10, 11)
        box = QRectF(self.rect()).adjusted(4, size + 8, -5, -size - 7)
        points = [
            None
            if value is None
            else QPointF(
                box.left() + box.width() * ((time - first) / (last - first)),
                box.bottom() - box.height() * value / (max(known) or 1),
            )
            for time, value in self.series
        ]
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colours.line))
            painter.drawLine(box.bottomLeft(), box.bottomRight())
            painter.setPen(QColor(colours.muted))
            painter.setFont(theme.font(size))
            flag, form = Qt.AlignmentFlag, "%H:%M" if first.date() == last.date() else "%m/%d %H:%M"
            painter.drawText(self.rect(), flag.AlignTop, _("peak {most:,}").format(most=max(known)))
            painter.drawText(self.rect(), flag.AlignBottom, first.strftime(form))
            painter.drawText(self.rect(), flag.AlignBottom | flag.AlignRight, f"{last:%H:%M}")
            painter.setPen(QPen(self._colour, 2.5))
            for before, after in itertools.pairwise(points):
                if before is not None and after is not None:
                    painter.drawLine(before, after)
            for point in points:
                if point is not None:
                    painter.drawEllipse(point, 1.2, 1.2)


class SummaryTile(QPushButton):
    """One figure of the summary board.

    It is a button, so that the keyboard too can open the table behind it.
    """

    def __init__(
        self, total: SummaryFigure, colour: str, open_table: Callable[[str], object]
    ) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.figure, self.caveat = label(tone="wall"), label(wrap=True)
        self.caveat.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        self.trend = Trend(colour)
        middle = row(self.figure, self.trend, spacing=12)
        middle.setStretch(1, 1)
        layout = column(label(_(total.label), "heading"), middle, self.caveat, margin=10, spacing=2)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._colour = colour
        self.clicked.connect(lambda: open_table(total.kind))

    def show_total(self, total: SummaryFigure, series: Series) -> None:
        """Show a total, what it leaves out, and its trend."""
        colours = theme.current()
        self.figure.setText(total.text)
        is_current = total.value is not None and 2 * total.old <= min(total.value, total.subjects)
        self.figure.setStyleSheet(f"color: {self._colour if is_current else colours.muted}")
        self.caveat.setText(total.caveat)
        is_partial = total.unknown or total.old or not total.subjects
        self.caveat.setStyleSheet(f"color: {colours.warning if is_partial else colours.muted}")
        self.setAccessibleName(f"{_(total.label)} {total.text} {total.caveat}")
        self.trend.series = series
        self.trend.update()
