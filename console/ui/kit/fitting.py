"""Keeps every window within the screen, which at 200% may be as small as 960 by 540."""

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import QDialog, QFrame, QMessageBox, QScrollArea, QWidget

from console.ui.kit.widgets import column


def fit(window: QWidget, screen: QRect) -> None:
    """Fit a window to the screen: shrink it, move it in, and let it scroll if it must."""
    if window.isMaximized() or window.isFullScreen() or isinstance(window, QMessageBox):
        return
    border = window.frameSize() - window.size()
    room = screen.size() - border
    if (size := window.size().boundedTo(room)) != window.size():
        needed = window.minimumSizeHint()
        if isinstance(window, QDialog) and needed.boundedTo(room) != needed:
            _make_scroll(window)
        window.setMinimumSize(window.minimumSize().boundedTo(room))
        window.resize(size)
    last = screen.bottomRight() + QPoint(1, 1) - QPoint(*(size + border).toTuple())
    place = QPoint(
        max(min(window.x(), last.x()), screen.x()), max(min(window.y(), last.y()), screen.y())
    )
    if place != window.pos():
        window.move(place)


def _make_scroll(dialog: QDialog) -> None:
    if not (layout := dialog.layout()):
        return
    focus, content = dialog.focusWidget(), QFrame()
    content.setLayout(layout)
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    dialog.setLayout(column(area))
    if focus:
        focus.setFocus()
