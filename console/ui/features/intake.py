"""Taking files in: the watched folder, and undoing an import."""

import functools
from typing import TYPE_CHECKING

from console.i18n import _
from console.ui.menus import add_action
from console.ui.widgets import Banner, button

if TYPE_CHECKING:
    from console.ui.importing.watching import Watcher
    from console.ui.window import MainWindow


def install(window: "MainWindow") -> None:
    """Add the entries for past imports and the watched folder, and resume watching it."""
    session = window.session

    @functools.cache
    def watcher() -> "Watcher":
        from console.ui.importing.watching import Watcher

        made = Watcher(window, session)
        made.changed.connect(lambda: banner.say(made.notice))
        return made

    def open_history() -> None:
        from console.ui.importing.history import ImportHistory

        ImportHistory(window, session).open()

    def open_watch() -> None:
        from console.ui.importing.watching import WatchDialog

        WatchDialog(window, watcher(), window.import_files).open()

    banner = Banner("caution", button(_("Watched folder…"), open_watch))
    window.notices.add(banner)
    # Most stores watch nothing, and need not load the importers to start.
    session.started.connect(lambda: session.store.memos.all("watch") and watcher())
    add_action(window.menus.file, _("Past imports and undo…"), open_history)
    add_action(window.menus.file, _("Watched folder…"), open_watch)
