"""A view that follows the picture, but works only while it can be seen."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from console.layers.picture import Picture
from console.ui.session import Session


class Following(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        session.picture_changed.connect(self.renew)

    def follow(self, picture: Picture) -> None:
        raise NotImplementedError

    def renew(self) -> None:
        if self.isVisible() and self.session.picture:
            self.follow(self.session.picture)

    def showEvent(self, event: QShowEvent) -> None:
        self.renew()


class FollowingWindow(Following):
    """A window of its own. It has no parent, or it would always cover the map."""

    def __init__(self, main: QWidget, session: Session, title: str) -> None:
        super().__init__(session)
        self._main = main
        self.setWindowTitle(title)
        self.resize(main.size())
        session.closing.connect(self.close)
        session.closing.connect(self.deleteLater)

    def present(self) -> None:
        _bring_forward(self)

    def raise_main_window(self) -> None:
        _bring_forward(self._main)


def _bring_forward(window: QWidget) -> None:
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
    window.show()
    window.raise_()
    window.activateWindow()
