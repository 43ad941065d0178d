"""A view that follows the picture, but works only while it can be seen."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from console.layers.picture import Picture
from console.ui.kit.session import Session


class PictureView(QWidget):
    """Base class of widgets that show the picture, and update only while visible."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        session.picture_changed.connect(self.renew)

    def follow(self, picture: Picture) -> None:
        """Show a picture."""
        raise NotImplementedError

    def renew(self) -> None:
        """Show the current picture, if the widget is visible."""
        if self.isVisible() and self.session.picture:
            self.follow(self.session.picture)

    def showEvent(self, event: QShowEvent) -> None:
        self.renew()


class PictureWindow(PictureView):
    """A view of the picture in a window of its own.

    It has no parent, or it would always cover the map.
    """

    def __init__(self, main: QWidget, session: Session, title: str) -> None:
        super().__init__(session)
        self._main = main
        self.setWindowTitle(title)
        self.resize(main.size())
        session.closing.connect(self.close)
        session.closing.connect(self.deleteLater)

    def present(self) -> None:
        """Show this window in front of the others."""
        _bring_forward(self)

    def raise_main_window(self) -> None:
        """Show the main window in front of this one."""
        _bring_forward(self._main)


def _bring_forward(window: QWidget) -> None:
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
    window.show()
    window.raise_()
    window.activateWindow()
