"""Hand-outs: the picture as files, for people without the console."""

from console.i18n import _
from console.ui.features import Host
from console.ui.kit.menus import add_action


def install(host: Host) -> None:
    """Add the hand-out entry to the File menu."""

    def open_dialog() -> None:
        from console.ui.features.handouts.dialog import HandoutDialog

        viewport = host.map.viewport
        corner, opposite = viewport.lon_lat(0, viewport.height), viewport.lon_lat(viewport.width, 0)
        if picture := host.session.picture:
            in_view = corner.x, corner.y, opposite.x, opposite.y
            HandoutDialog(host.widget, host.session, picture, in_view).open()

    add_action(host.menus.file, _("Print or export a hand-out…"), open_dialog, "Ctrl+P")
