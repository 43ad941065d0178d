"""The menu bar, and with it every keyboard shortcut."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from console import __version__, i18n
from console.i18n import _
from console.settings import DRILL
from console.ui.dialogs.report_form import FORMS, ReportForm
from console.ui.widgets import tell

if TYPE_CHECKING:
    from console.ui.window import MainWindow


def add_menus(window: "MainWindow") -> None:
    bar = window.menuBar()
    _file_menu(bar.addMenu(_("&File")), window)
    _report_menu(bar.addMenu(_("&Report")), window)
    _view_menu(bar.addMenu(_("&View")), window)
    _add(
        bar.addMenu(_("&Help")),
        _("About Honbu"),
        lambda: tell(window, _about(window), QMessageBox.Icon.Information),
    )


def _file_menu(menu: QMenu, window: "MainWindow") -> None:
    _add(menu, _("Import files…"), window.choose_files, "Ctrl+O")
    _add(menu, _("Servers…"), window.open_links, "Ctrl+K")
    _add(menu, _("Bulletin feeds…"), window.open_feeds, "Ctrl+B")
    menu.addSeparator()
    _add(menu, _("Open the drill"), lambda: window.profile_requested.emit(DRILL))
    menu.addSeparator()
    _add(menu, _("Quit"), window.close, "Ctrl+Q")


def _report_menu(menu: QMenu, window: "MainWindow") -> None:
    def open_form(kind: str) -> None:
        clicked = None if kind == "ambulance" else window.session.clicked
        ReportForm(window, window.session, kind, given={"place/geometry": clicked}).open()

    for kind, form in FORMS.items():
        _add(
            menu,
            f"{_(form.title)}…",
            partial(open_form, kind),
            "Ctrl+N" if kind == "patient" else "",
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

    _add(menu, _("Search"), search, "Ctrl+F")
    _add(menu, _("Map"), window.map.setFocus, "Ctrl+0")
    panels = [
        (tabs.tabText(i), tabs.widget(i))
        for tabs in (window.side, window.bottom)
        for i in range(tabs.count())
    ]
    for number, (title, panel) in enumerate(panels, 1):
        assert panel
        _add(menu, title, partial(window.show_panel, panel), f"Ctrl+{number}")
    menu.addSeparator()
    _add(menu, _("Show all reports"), window.map.fit_events, "Ctrl+Home")
    _add(menu, _("Back to live"), lambda: window.session.set_time(None), "Ctrl+L")
    _add(
        menu,
        _("Full screen"),
        lambda: window.showNormal() if window.isFullScreen() else window.showFullScreen(),
        "F11",
    )
    menu.addSeparator()
    menu.addActions([dock.toggleViewAction() for dock in window.docks])
    _add(menu, _("Reset the layout"), window.reset_docks)
    menu.addSeparator()
    _add(menu, _("Sound for severe bulletins"), switch_sound, checked=settings.sound)
    is_dark = settings.theme == "dark"
    _add(
        menu,
        _("Dark colours"),
        partial(change, "theme", "light" if is_dark else "dark"),
        checked=is_dark,
    )
    for code, name in i18n.LANGUAGES.items():
        _add(menu, name, partial(change, "language", code), checked=code == i18n.language())


def _add(
    menu: QMenu,
    text: str,
    run: Callable[[], object],
    shortcut: str = "",
    *,
    checked: bool | None = None,
) -> None:
    action = QAction(
        text,
        menu,
        shortcut=QKeySequence(shortcut),
        checkable=checked is not None,
        checked=bool(checked),
    )
    action.triggered.connect(lambda: run())
    menu.addAction(action)


def _about(window: "MainWindow") -> str:
    return "\n\n".join(
        [
            f"Honbu {__version__} (MIT)",
            _("Store: {path}").format(path=window.session.store.path),
            _("Outlines: Japan Meteorological Agency · Place names: Geolonia"),
            _("Decision support only: not clinically validated."),
        ]
    )
