"""The menu entries that belong to the window itself, and to no feature."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QMenu, QMessageBox

from console import __version__, i18n
from console.i18n import _
from console.settings import DRILL
from console.ui.kit import workspaces
from console.ui.kit.keyboard import give_mnemonics
from console.ui.kit.menus import add_action
from console.ui.kit.widgets import open_file, tell
from console.ui.shell.excepthook import log_path
from console.ui.shell.rail import key_of
from console.wording import MAP_CREDITS, NOT_VALIDATED

if TYPE_CHECKING:
    from console.ui.shell.window import MainWindow


def finish_menus(window: "MainWindow") -> None:
    """Add the window's own entries after the features', and give every entry a mnemonic."""
    menus = window.menus
    menus.file.addSeparator()
    add_action(menus.file, _("Open the drill"), lambda: window.profile_requested.emit(DRILL))
    menus.file.addSeparator()
    add_action(menus.file, _("Quit"), window.quit, "Ctrl+Q")
    menus.view.addSeparator()
    jobs = menus.view.addMenu(_("Workspace"))
    for workspace in workspaces.ALL:
        add_action(jobs, _(workspace.title), partial(window.enter, workspace), key_of(workspace))
    _go_to_menu(menus.view.addMenu(_("Go to")), window)
    _view_menu(menus.view, window)
    _preferences(menus.view, window)
    _help_menu(menus.help, window)
    for menu in (menus.file, menus.report, menus.command, menus.network, menus.view, menus.help):
        give_mnemonics(menu)


def _go_to_menu(menu: QMenu, window: "MainWindow") -> None:
    add_action(menu, _("Search"), partial(window.go_to, window.search), "Ctrl+F")
    add_action(menu, _("Map"), partial(window.go_to, window.map), "Ctrl+0")
    keys = {window.inspector: "Ctrl+6", window.table: "Ctrl+7"}
    for tabs in (window.side, window.bottom):
        for panel, tab in tabs.tabs.items():
            key = next((key for part, key in keys.items() if part is panel), "")
            add_action(menu, tab.title, partial(window.go_to, panel), key)
    add_action(menu, _("List of layers"), window.switch_layers, "Ctrl+8")
    add_action(menu, _("Alarms and notices"), partial(window.go_to, window.notices), "F7")
    menu.addSeparator()
    add_action(menu, _("Next part of the window"), partial(window.go_to_next_region, 1), "F6")
    add_action(
        menu, _("Previous part of the window"), partial(window.go_to_next_region, -1), "Shift+F6"
    )


def _view_menu(menu: QMenu, window: "MainWindow") -> None:
    def map_menu() -> None:
        """Open the map's context menu, for laptops with no Menu key."""
        event = QContextMenuEvent(QContextMenuEvent.Reason.Keyboard, QPoint(), QPoint())
        QApplication.sendEvent(window.map, event)

    def switch_full_screen() -> None:
        window.showNormal() if window.isFullScreen() else window.showFullScreen()

    add_action(menu, _("Actions at the map's centre"), map_menu, "Shift+F10")
    add_action(menu, _("Show all reports"), window.map.fit_events, "Ctrl+Home")
    add_action(menu, _("Back to live"), lambda: window.session.set_time(None), "Ctrl+L")
    menu.addSeparator()
    panels = menu.addMenu(_("Panels"))
    panels.addActions([dock.toggleViewAction() for dock in window.docks])
    add_action(panels, _("Reset the layout"), window.reset_docks)
    add_action(menu, _("Fold or unfold the tables"), window.switch_fold, "F9")
    add_action(menu, _("Hide or show all panels"), window.switch_panels, "F12")
    add_action(menu, _("Full screen"), switch_full_screen, "F11")
    menu.addSeparator()


def _preferences(menu: QMenu, window: "MainWindow") -> None:
    settings = window.session.settings

    def switch_sound() -> None:
        settings.sound = not settings.sound
        settings.save()

    def change(name: str, value: str) -> None:
        setattr(settings, name, value)
        window.restyle_requested.emit()

    add_action(menu, _("Sound for severe bulletins"), switch_sound, checked=settings.sound)
    is_dark = settings.theme == "dark"
    add_action(
        menu,
        _("Dark colours"),
        partial(change, "theme", "light" if is_dark else "dark"),
        checked=is_dark,
    )
    for code, name in i18n.LANGUAGES.items():
        add_action(menu, name, partial(change, "language", code), checked=code == i18n.language())


def _help_menu(menu: QMenu, window: "MainWindow") -> None:
    def open_guide() -> None:
        from console.ui.shell.help import GuideDialog

        GuideDialog(window).show()

    def open_keys() -> None:
        from console.ui.shell.help import KeysDialog

        KeysDialog(window, window.menuBar()).show()

    add_action(menu, _("Staff guide"), open_guide, "F1")
    add_action(menu, _("Keyboard shortcuts"), open_keys, "Shift+F1")
    menu.addSeparator()
    add_action(menu, _("Open the log"), lambda: open_file(window, log_path()))
    add_action(
        menu, _("About Honbu"), lambda: tell(window, _about(window), QMessageBox.Icon.Information)
    )


def _about(window: "MainWindow") -> str:
    return "\n\n".join(
        [
            f"Honbu {__version__} (MIT)",
            _("Store: {path}").format(path=window.session.store.path),
            _(MAP_CREDITS),
            _(NOT_VALIDATED),
        ]
    )
