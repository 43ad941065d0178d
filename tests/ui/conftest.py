import gc
import time

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QInputMethodEvent, QKeySequence
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog

from console.geo import mercator
from console.settings import Settings
from console.ui.features.medical.dispatch.panel import DispatchPanel
from console.ui.kit import jobs
from console.ui.kit.keyboard import without_mnemonic
from console.ui.kit.startup import qt_application
from console.ui.shell.application import Console


class Staff:
    """Works the real widgets, as a person at the console would."""

    def __init__(self, qtbot, console):
        self.qtbot = qtbot
        self.console = console

    @property
    def window(self):
        return self.console.window

    @property
    def session(self):
        return self.window.session

    @property
    def dialog(self):
        (shown,) = [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()]
        return shown

    def reach(self, widget):
        """Opens the tab that holds it, as a person would."""
        if not widget.isVisible() and widget.window() is self.window:
            self.window.show_panel(widget)
            jobs.settle()

    def click(self, widget):
        self.reach(widget)
        assert widget.isVisible()
        assert widget.isEnabled()
        self.qtbot.mouseClick(
            widget, Qt.MouseButton.LeftButton, pos=QPoint(8, widget.height() // 2)
        )
        jobs.settle()

    def press(self, text, within=None):
        if within:
            self.reach(within)
        buttons = (within or self.window).findChildren(QAbstractButton)
        (found,) = [button for button in buttons if button.text() == text and button.isVisible()]
        self.click(found)

    def entries(self, menu=None):
        for action in (menu or self.window.menuBar()).actions():
            yield from self.entries(action.menu()) if action.menu() else [action]

    def menu(self, text):
        (found,) = [action for action in self.entries() if without_mnemonic(action.text()) == text]
        assert found.isEnabled()
        found.trigger()
        jobs.settle()

    def choose(self, view, index):
        view.scrollTo(index)
        self.qtbot.mouseClick(
            view.viewport(), Qt.MouseButton.LeftButton, pos=view.visualRect(index).center()
        )
        jobs.settle()

    def choose_row(self, view, row):
        self.reach(view)
        self.choose(view, view.model().index(row, 0))

    def pixel(self, lon, lat):
        x, y = self.window.map.viewport.to_screen(mercator.project(np.array([[lon, lat]])))[0]
        return QPoint(round(x), round(y))

    def click_map(self, lon, lat):
        self.qtbot.mouseClick(self.window.map, Qt.MouseButton.LeftButton, pos=self.pixel(lon, lat))
        jobs.settle()

    def sign(self, name="desk 1"):
        dialog = self.dialog
        dialog.operator.setText(name)
        self.click(dialog.confirm)

    def refresh(self):
        self.session.refresh()
        jobs.settle()

    def keys(self, *sequences):
        """Presses keys in whichever widget has the keyboard."""
        for sequence in sequences:
            self.qtbot.keySequence(QApplication.focusWidget(), QKeySequence(sequence))
            jobs.settle()

    def type(self, text):
        """Commits text as an input method does, so that Japanese can be typed."""
        event = QInputMethodEvent()
        event.setCommitString(text)
        QApplication.sendEvent(QApplication.focusWidget(), event)

    def activate(self, window=None):
        (window := window or self.window).activateWindow()
        self.wait_until(window.isActiveWindow)

    def wait_until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            jobs.settle()


@pytest.fixture
def open_console(qtbot, monkeypatch):
    monkeypatch.setattr(DispatchPanel, "seconds", 1)
    application = qt_application("light")
    consoles = []

    def open_on(store, **settings):
        consoles.append(console := Console(Settings(**settings)))
        console.show(store, None)
        console.window.resize(1366, 768)
        console.window.reset_docks()
        jobs.settle()
        return Staff(qtbot, console)

    yield open_on
    for console in consoles:
        if console.window:
            console.window.close()
    jobs.settle()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    assert not [widget for widget in application.topLevelWidgets() if widget.isVisible()]
