"""Hand-outs: the picture as files, for people without the console."""

from typing import TYPE_CHECKING

from console.i18n import _
from console.ui.menus import add_action

if TYPE_CHECKING:
    from console.ui.window import MainWindow


def install(window: "MainWindow") -> None:
    """Add the hand-out entry to the File menu."""

    def open_dialog() -> None:
        from console.ui.dialogs.handout import HandoutDialog

        viewport = window.map.viewport
        corner, opposite = viewport.lon_lat(0, viewport.height), viewport.lon_lat(viewport.width, 0)
        if picture := window.session.picture:
            in_view = corner.x, corner.y, opposite.x, opposite.y
            HandoutDialog(window, window.session, picture, in_view).open()

    add_action(window.menus.file, _("Print or export a hand-out…"), open_dialog, "Ctrl+P")
