"""Checks that Qt can start. Left to itself it aborts the process with a message for programmers."""

import builtins
import ctypes
import os
import sys
from pathlib import Path

from console.errors import HonbuError
from console.i18n import _

DEBIAN_PACKAGES = (
    "libdbus-1-3 libegl1 libfontconfig1 libgl1 libglib2.0-0 libxcb-cursor0 libxcb-icccm4"
    " libxcb-image0 libxcb-keysyms1 libxcb-render-util0 libxcb-shape0 libxcb-xkb1"
    " libxkbcommon-x11-0 libxkbcommon0"
)


def require_qt(*, display: bool) -> None:
    """Raise HonbuError unless Qt can start.

    With `display` false, it selects Qt's offscreen platform.
    """
    try:
        from PySide6 import QtCore, QtWidgets
    except ImportError as error:
        raise _missing_library(error) from error
    # PySide reads the source of every module imported after it, for a feature that we do not use.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
    if QtWidgets.QApplication.instance():
        return
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if not display:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    elif sys.platform == "linux" and platform in ("", "xcb"):
        if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
            raise _no_display()
        if platform or not os.environ.get("WAYLAND_DISPLAY"):
            _require_x11(
                Path(QtCore.QLibraryInfo.path(QtCore.QLibraryInfo.LibraryPath.PluginsPath))
            )


def _require_x11(plugins: Path) -> None:
    try:
        ctypes.CDLL(str(plugins / "platforms" / "libqxcb.so"))
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError as error:
        raise _missing_library(error) from error
    xcb.xcb_connect.restype = ctypes.c_void_p
    # It is left open, because an X server resets when its last client goes, and would refuse Qt.
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        raise _no_display()


def _missing_library(error: Exception) -> HonbuError:
    message = _(
        "Qt cannot load ({cause}). On Debian or Ubuntu, run:\n  sudo apt-get install {packages}"
    )
    return HonbuError(message.format(cause=error, packages=DEBIAN_PACKAGES))


def _no_display() -> HonbuError:
    return HonbuError(
        _(
            "there is no display. Run this on a desktop, or draw the window into an image:\n"
            "  honbu demo --no-window --store drill.honbu\n"
            "  honbu snapshot drill.png --window --store drill.honbu"
        )
    )
