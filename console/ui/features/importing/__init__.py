"""Taking files in: the watched folder, and undoing an import."""

import functools
from pathlib import Path
from typing import TYPE_CHECKING

from console.errors import HonbuError
from console.i18n import _
from console.ui.features import Host
from console.ui.kit import choosers
from console.ui.kit.menus import add_action
from console.ui.kit.widgets import Banner, button, tell

if TYPE_CHECKING:
    from console.ui.features.importing.watching import Watcher


def install(host: Host) -> None:
    """Add the entries for past imports and the watched folder, and resume watching it."""
    session = host.session

    @functools.cache
    def watcher() -> "Watcher":
        from console.ui.features.importing.watching import Watcher

        made = Watcher(host.widget, session)
        made.changed.connect(lambda: banner.say(made.notice))
        return made

    def open_history() -> None:
        from console.ui.features.importing.history import ImportHistory

        ImportHistory(host.widget, session).open()

    def open_watch() -> None:
        from console.ui.features.importing.watching import WatchDialog

        WatchDialog(host.widget, watcher(), host.import_files).open()

    banner = Banner("caution", button(_("Watched folder…"), open_watch))
    host.notices.add(banner)
    # Most stores watch nothing, and need not load the importers to start.
    session.started.connect(lambda: session.store.memos.all("watch") and watcher())
    add_action(host.menus.file, _("Import files…"), lambda: choose_files(host), "Ctrl+O")
    add_action(host.menus.file, _("Past imports and undo…"), open_history)
    add_action(host.menus.file, _("Watched folder…"), open_watch)


def open_import(host: Host, paths: list[Path]) -> None:
    """Open the dialog that previews these files and imports them."""
    from console.ui.features.importing.dialog import ImportDialog

    try:
        dialog = ImportDialog(host.widget, host.session, paths)
    except HonbuError as error:  # a faulty column mapping
        tell(host.widget, str(error))
        return
    dialog.finished.connect(lambda: host.map.keep_events_in_view() if dialog.has_added else None)
    dialog.open()


def choose_files(host: Host) -> None:
    """Ask for files, and import them."""
    choosers.choose_files(host.widget, _("Import files…"), host.import_files)
