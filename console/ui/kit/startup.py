"""Starts Qt, with or without a screen."""

import logging
import sys

from PySide6.QtCore import qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from console.ui.kit import theme
from console.ui.kit.garbage import collector

log = logging.getLogger(__name__)


def qt_application(theme_name: str) -> QApplication:
    """Return the process's QApplication in a theme, creating it on the first call."""
    application = QApplication.instance() or QApplication(["honbu"])
    assert isinstance(application, QApplication)
    theme.apply(application, theme_name)
    collector()
    sys.setswitchinterval(0.001)  # the UI thread waits this long for a busy worker, at every call
    return application


def start_offscreen(theme_name: str = "light") -> None:
    """Start Qt for drawing with no display."""
    qInstallMessageHandler(lambda _kind, _context, text: log.debug(text))  # offscreen chatter
    qt_application(theme_name)
