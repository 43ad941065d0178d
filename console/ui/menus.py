"""The menu bar."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from console import __version__, i18n
from console.i18n import _
from console.settings import DRILL
from console.ui.widgets import tell

if TYPE_CHECKING:
    from console.ui.window import MainWindow


class Menus:
    """Features add their entries between `__init__` and `finish`."""

    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        bar = window.menuBar()
        self.file = bar.addMenu(_("&File"))
        self.report = bar.addMenu(_("&Report"))
        self.command = bar.addMenu(_("&Command"))
        self.network = bar.addMenu(_("&Network"))
        self.view = bar.addMenu(_("&View"))
        self.help = bar.addMenu(_("&Help"))
        add_action(self.file, _("Import files…"), window.choose_files, "Ctrl+O")
        add_action(self.network, _("Servers…"), window.open_links, "Ctrl+K")
        add_action(self.network, _("Bulletin feeds…"), window.open_feeds, "Ctrl+B")

    def finish(self) -> None:
        window = self._window
        self.file.addSeparator()
        add_action(self.file, _("Open the drill"), lambda: window.profile_requested.emit(DRILL))
        self.file.addSeparator()
        add_action(self.file, _("Quit"), window.quit, "Ctrl+Q")
        self.view.addSeparator()
        _view_menu(self.view, window)
        add_action(
            self.help,
            _("About Honbu"),
            lambda: tell(window, _about(window), QMessageBox.Icon.Information),
        )


def _view_menu(menu: QMenu, window: "MainWindow") -> None:
    settings = window.session.settings

    def search() -> None:
        window.docks[0].show()
        window.search.text.setFocus()
        window.search.text.selectAll()

    def switch_sound() -> None:
        settings.sound = not settings.sound
        settings.save()

    def change(name: str, value: str) -> None:
        setattr(settings, name, value)
        window.restyle_requested.emit()

    add_action(menu, _("Search"), search, "Ctrl+F")
    add_action(menu, _("Map"), window.map.setFocus, "Ctrl+0")
    panels = [
        (tabs.tabText(i), tabs.widget(i))
        for tabs in (window.side, window.bottom)
        for i in range(tabs.count())
    ]
    for number, (title, panel) in enumerate(panels, 1):
        assert panel
        add_action(menu, title, partial(window.show_panel, panel), f"Ctrl+{number}" * (number < 10))
    menu.addSeparator()
    add_action(menu, _("Show all reports"), window.map.fit_events, "Ctrl+Home")
    add_action(menu, _("Back to live"), lambda: window.session.set_time(None), "Ctrl+L")
    add_action(
        menu,
        _("Full screen"),
        lambda: window.showNormal() if window.isFullScreen() else window.showFullScreen(),
        "F11",
    )
    menu.addSeparator()
    menu.addActions([dock.toggleViewAction() for dock in window.docks])
    add_action(menu, _("Reset the layout"), window.reset_docks)
    menu.addSeparator()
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


def add_action(
    menu: QMenu,
    text: str,
    run: Callable[[], object],
    shortcut: str = "",
    *,
    checked: bool | None = None,
) -> QAction:
    action = QAction(
        text,
        menu,
        shortcut=QKeySequence(shortcut),
        checkable=checked is not None,
        checked=bool(checked),
    )
    action.triggered.connect(lambda: run())
    menu.addAction(action)
    return action


def _about(window: "MainWindow") -> str:
    return "\n\n".join(
        [
            f"Honbu {__version__} (MIT)",
            _("Store: {path}").format(path=window.session.store.path),
            _("Outlines: Japan Meteorological Agency · Place names: Geolonia"),
            _("Decision support only: not clinically validated."),
        ]
    )
