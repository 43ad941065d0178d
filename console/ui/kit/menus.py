"""The menu bar's menus, and adding entries to them."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from console.i18n import _


class Menus:
    """The top-level menus, which start empty and are filled by the features."""

    def __init__(self, bar: QMenuBar) -> None:
        self.file = bar.addMenu(_("&File"))
        self.report = bar.addMenu(_("&Report"))
        self.command = bar.addMenu(_("&Command"))
        self.network = bar.addMenu(_("&Network"))
        self.view = bar.addMenu(_("&View"))
        self.help = bar.addMenu(_("&Help"))


def add_action(
    menu: QMenu,
    text: str,
    run: Callable[[], object],
    shortcut: str = "",
    *,
    checked: bool | None = None,
) -> QAction:
    """Add a menu entry that calls `run`.

    Giving `checked` makes it checkable.
    """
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
