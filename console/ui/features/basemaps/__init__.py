"""Base maps."""

from pathlib import Path

from console.i18n import _
from console.tiles.source import is_tile_file
from console.ui.features import Host
from console.ui.kit.menus import add_action
from console.ui.kit.widgets import tell


def is_base_map(path: Path) -> bool:
    """Return whether a file's name says that it holds map tiles."""
    return is_tile_file(path)


def choose_base_map(host: Host, path: Path | None = None) -> None:
    """Open the base-map dialog, offering the tile file at `path` if there is one."""
    from console.ui.features.basemaps.dialog import BaseMapDialog

    dialog = BaseMapDialog(host.widget, host.session.base_map)
    if path:
        dialog.offer_file(path)
    dialog.open()


def install(host: Host) -> None:
    """Add the base-map entries to the View menu."""

    def save_area() -> None:
        from console.ui.features.basemaps.offline_area import OfflineAreaDialog

        if not host.session.base_map.online:
            tell(
                host.widget,
                _(
                    "Only a base map from a tile server needs saving."
                    " Choose one first, under View → Base map."
                ),
            )
            return
        for running in host.widget.findChildren(OfflineAreaDialog):
            running.raise_()
            return
        OfflineAreaDialog(host.widget, host.session.base_map, host.map.viewport).show()

    host.session.atlas_changed.connect(host.session.base_map.show_new_atlas)
    add_action(host.menus.view, _("Base map…"), lambda: choose_base_map(host), "Ctrl+M")
    add_action(host.menus.view, _("Save this area for offline use…"), save_area, "Ctrl+Shift+M")
