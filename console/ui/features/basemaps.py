"""Base maps."""

from pathlib import Path
from typing import TYPE_CHECKING

from console.i18n import _
from console.ui.menus import add_action
from console.ui.widgets import tell

if TYPE_CHECKING:
    from console.ui.window import MainWindow


def is_base_map(path: Path) -> bool:
    """Return whether a file's name says that it holds map tiles."""
    return path.suffix.lower() in (".mbtiles", ".pmtiles")


def choose_base_map(window: "MainWindow", path: Path | None = None) -> None:
    """Open the base-map dialog, offering the tile file at `path` if there is one."""
    from console.ui.dialogs.base_map import BaseMapDialog

    dialog = BaseMapDialog(window, window.session.base_map)
    if path:
        dialog.offer_file(path)
    dialog.open()


def install(window: "MainWindow") -> None:
    """Add the base-map entries to the View menu."""

    def save_area() -> None:
        from console.ui.dialogs.offline_area import OfflineAreaDialog

        if not window.session.base_map.online:
            tell(
                window,
                _(
                    "Only a base map from a tile server needs saving."
                    " Choose one first, under View → Base map."
                ),
            )
            return
        for running in window.findChildren(OfflineAreaDialog):
            running.raise_()
            return
        OfflineAreaDialog(window, window.session.base_map, window.map.viewport).show()

    add_action(window.menus.view, _("Base map…"), lambda: choose_base_map(window), "Ctrl+M")
    add_action(window.menus.view, _("Save this area for offline use…"), save_area, "Ctrl+Shift+M")
