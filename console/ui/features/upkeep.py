"""Backups, restoring, and checking the store."""

import contextlib
from typing import TYPE_CHECKING

from console.i18n import _
from console.store.rotation import AutomaticBackups
from console.ui.menus import add_action
from console.ui.widgets import Banner, button

if TYPE_CHECKING:
    from console.ui.window import MainWindow


def install(window: "MainWindow") -> None:
    session, menu = window.session, window.menus.file

    def open_backups() -> None:
        from console.ui.dialogs.backups import BackupsDialog

        dialog = BackupsDialog(window, session.store.path, session.store)
        dialog.restored.connect(window.store_replaced)
        dialog.open()

    def open_check() -> None:
        from console.ui.dialogs.checkup import CheckupDialog

        CheckupDialog(window, session.store).open()

    menu.addSeparator()
    add_action(menu, _("Back up and restore…"), open_backups)
    add_action(menu, _("Check the store and the installation…"), open_check)

    automatic, running = AutomaticBackups(session.store), contextlib.ExitStack()
    session.started.connect(lambda: running.enter_context(automatic))
    session.closing.connect(lambda: running.close())
    banner = Banner("caution", button(_("Try again"), automatic.wake.set))
    window.notices.add(banner)

    def warn() -> None:
        if session.store.is_read_only:
            banner.say(_("This store is read-only, so nothing can be recorded or received."))
        else:
            failing = _("Automatic backups are failing: {cause}")
            banner.say(automatic.failure and failing.format(cause=automatic.failure))

    if session.store.is_read_only and banner.action:
        banner.action.hide()
    session.ticked.connect(warn)
