"""Factories for stock widgets, in which text from reports is never read as markup."""

import html
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QIcon, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QTreeWidget,
    QVBoxLayout,
    QWidget,
)

from console.i18n import _
from console.ui.kit import symbols, theme

STRETCH = None
Part = QWidget | QLayout | None


def label(text: str = "", tone: str = "", *, wrap: bool = False) -> QLabel:
    """Return a plain-text label.

    `tone` selects a rule of the style sheet.
    """
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("tone", tone)
    if wrap:
        made.setMinimumWidth(40)
        made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made


def show_text(target: QLabel, text: str) -> None:
    """Set a label's text, and hide the label if the text is empty."""
    target.setText(text)
    target.setVisible(bool(text))


def set_tone(widget: QWidget, tone: str) -> None:
    """Change a widget's tone, and restyle it and its children."""
    if widget.property("tone") != tone:
        widget.setProperty("tone", tone)
        for restyled in (widget, *widget.findChildren(QWidget)):
            restyled.style().polish(restyled)


def icon(name: str, colour: str = "") -> QIcon:
    """Return a glyph as an icon, in the theme's text colour by default."""
    return symbols.glyph_icon(name, colour or theme.current().text)


class _Button(QPushButton):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Make Enter press this button.

        Qt would pass Enter on to the dialog's default, so Enter on Cancel would record.
        """
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


def button(
    text: str, on_click: Callable[[], object], tone: str = "", glyph: str = ""
) -> QPushButton:
    """Return a button that calls `on_click`, and is never a dialog's default by accident."""
    made = _Button(no_mnemonic(text))
    made.setProperty("tone", tone)
    made.setAutoDefault(False)
    made.clicked.connect(lambda: on_click())
    if glyph:
        made.setIcon(icon(glyph, "white" if tone else ""))
    return made


def check_box(text: str, is_checked: bool) -> QCheckBox:
    """Return a check box whose text is shown as written."""
    made = QCheckBox(no_mnemonic(text))
    made.setChecked(is_checked)
    return made


def icon_button(glyph: str, purpose: str, on_click: Callable[[], object]) -> QPushButton:
    """Return a small button with only a glyph, named `purpose` for screen readers."""
    made = button("", on_click, glyph=glyph)
    made.setToolTip(purpose)
    made.setAccessibleName(purpose)
    made.setIconSize(QSize(18, 18))
    made.setFixedSize(32, 28)
    return made


def no_mnemonic(text: str) -> str:
    """Escape ampersands, which Qt would take to mark an access key."""
    return text.replace("&", "&&")


def tip(*lines: str) -> str:
    """Return lines escaped for a tool tip, which Qt might otherwise read as HTML."""
    return "<qt>" + "<br>".join(html.escape(line) for line in lines if line) + "</qt>"


def row(*parts: Part, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    """Return a horizontal layout of widgets, layouts and STRETCH."""
    _fill(layout := QHBoxLayout(), parts, margin, spacing)
    return layout


def column(*parts: Part, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    """Return a vertical layout of widgets, layouts and STRETCH."""
    _fill(layout := QVBoxLayout(), parts, margin, spacing)
    return layout


def _fill(layout: QBoxLayout, parts: tuple[Part, ...], margin: int, spacing: int) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if part is STRETCH:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        elif part is not None:
            layout.addWidget(part)


def clear(layout: QLayout) -> None:
    """Remove and delete every widget in a layout."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


def frame(layout: QLayout, tone: str = "") -> QFrame:
    """Return a widget that holds a layout."""
    made = QFrame()
    made.setProperty("tone", tone)
    made.setLayout(layout)
    return made


def scrolling(layout: QLayout) -> QScrollArea:
    """Return a scroll area that holds a layout."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setWidget(frame(layout))
    return area


def squeezing(content: QWidget) -> QScrollArea:
    """Return a scroll area that shrinks its content as far as it can before scrolling."""
    holder = _Squeezable()
    holder.setLayout(column(content))
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setWidget(holder)
    return area


class _Squeezable(QFrame):
    def heightForWidth(self, width: int) -> int:
        # One wrapped label would make the scroll area insist on every list's preferred height.
        return self.minimumSizeHint().height()


def listing(*headings: str) -> QTreeWidget:
    """Return a flat list with a column for each heading."""
    made = QTreeWidget()
    made.setHeaderLabels(headings)
    made.setHeaderHidden(not any(headings))
    made.setRootIsDecorated(False)
    made.setUniformRowHeights(True)
    made.setIconSize(QSize(20, 20))
    return made


def tell(
    parent: QWidget | None, text: str, kind: QMessageBox.Icon = QMessageBox.Icon.Warning
) -> QMessageBox:
    """Open a plain-text message box, without blocking."""
    box = QMessageBox(kind, "Honbu", "", QMessageBox.StandardButton.Ok, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box


def ask(parent: QWidget, question: str, answer: str, then: Callable[[], object]) -> QMessageBox:
    """Open a question, and call `then` if staff press the button labelled `answer`.

    Cancel is the default, so a stray Enter does nothing.
    """
    box = QMessageBox(QMessageBox.Icon.Question, "Honbu", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.addButton(no_mnemonic(answer), QMessageBox.ButtonRole.AcceptRole).clicked.connect(
        lambda: then()
    )
    box.setDefaultButton(box.addButton(_("Cancel"), QMessageBox.ButtonRole.RejectRole))
    box.open()
    return box


def open_file(parent: QWidget, path: Path) -> None:
    """Open a file in the system's program for it, or say that there is none."""
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
        tell(parent.window(), _("No program here opens {path}").format(path=path))


class ShortenedLabel(QLabel):
    """A plain-text label that ends in an ellipsis when it is too narrow, unless it wraps."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setMinimumWidth(40)

    def minimumSizeHint(self) -> QSize:
        return QSize(self.minimumWidth(), self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.wordWrap():
            super().paintEvent(event)
            return
        line = " ".join(self.text().splitlines())
        text = self.fontMetrics().elidedText(line, Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class Banner(QFrame):
    """A line across the window, hidden while it has no text."""

    def __init__(self, tone: str, action: QPushButton | None = None) -> None:
        super().__init__()
        self.setProperty("tone", tone)
        self.setObjectName("banner")
        self.message = ShortenedLabel()
        self.action = action
        layout = row(margin=4)
        layout.setContentsMargins(12, 2, 8, 2)
        layout.addWidget(self.message, stretch=1)
        if action:
            layout.addWidget(action)
        self.setLayout(layout)
        self.hide()

    def unwrapped_width(self) -> int:
        """Return the width needed to show the text on one line."""
        text = self.message.fontMetrics().horizontalAdvance(self.message.text())
        return self.minimumSizeHint().width() - self.message.minimumWidth() + text + 8

    def say(self, text: str) -> None:
        """Show a text, or hide the banner if the text is empty."""
        self.message.setText(text)
        self.setToolTip(tip(text))
        self.setVisible(bool(text))
