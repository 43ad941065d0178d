"""Backups, restoring, and checking the store."""

from collections.abc import Callable, Iterator
from typing import Any

from console import times
from console.i18n import _
from console.store.backup import RESTORE_NOTE, BackupOrigin, backup_folder
from console.store.backup_names import backups_in
from console.store.rotation import AutomaticBackups
from console.ui.features import Host
from console.ui.kit.jobs import Job
from console.ui.kit.menus import add_action
from console.ui.kit.widgets import Banner, button, tip


def install(host: Host) -> None:
    """Add the backup and check entries, and start automatic backups with the session."""
    session, menu = host.session, host.menus.file

    def open_backups() -> None:
        from console.ui.features.backups.dialog import BackupsDialog

        dialog = BackupsDialog(host.widget, session.store.path, session.store)
        dialog.restored.connect(host.store_replaced)
        dialog.open()

    def open_check() -> None:
        from console.ui.features.backups.checkup import CheckupDialog

        CheckupDialog(host.widget, session.store).open()

    menu.addSeparator()
    add_action(menu, _("Back up and restore…"), open_backups)
    add_action(menu, _("Check the store and the installation…"), open_check)
    session.started.connect(lambda: _back_up_automatically(host))
    session.started.connect(lambda: _tell_of_restore(host))
    session.started.connect(lambda: _tell_of_loss(host, open_backups))


def _back_up_automatically(host: Host) -> None:
    session = host.session
    if session.store.is_read_only:
        host.notices.add(banner := Banner("caution"))
        banner.say(_("This store is read-only, so nothing can be recorded or received."))
        return
    automatic = AutomaticBackups(session.store)
    host.notices.add(banner := Banner("caution", button(_("Back up now"), automatic.wake.set)))

    def warn() -> None:
        failing = _("Automatic backups are failing: {cause}")
        banner.say(automatic.failure and failing.format(cause=automatic.failure))

    session.ticked.connect(warn)
    session.closing.connect(lambda: automatic.close())
    automatic.start()


def _tell_of_loss(host: Host, open_backups: Callable[[], object]) -> None:
    """Warn if the store was made anew in the place of one that has backups."""
    store = host.session.store
    if store.is_new and not store.is_drill and backups_in(backup_folder(store.path)):
        host.notices.add(
            banner := Banner("danger", button(_("Back up and restore…"), open_backups))
        )
        banner.say(
            _("The store's file was missing or empty, so this is a new one. Restore a backup.")
        )


def _tell_of_restore(host: Host) -> None:
    """Warn that the store was restored, so that an old picture does not pass for the present."""
    memos = host.session.store.memos
    if not (note := memos.get(*RESTORE_NOTE)):
        return

    def acknowledge() -> None:
        banner.say("")
        Job(banner).submit(lambda: memos.remove(*RESTORE_NOTE))

    host.notices.add(banner := Banner("caution", button(_("Understood"), acknowledge)))
    banner.say(" ".join(_restore_warnings(note)))
    if note["kept"]:
        banner.setToolTip(tip(_("What it held before is kept in {path}").format(path=note["kept"])))


def _restore_warnings(note: dict[str, Any]) -> Iterator[str]:
    warning = _("Restored from the backup {name}: later reports may be missing.")
    yield warning.format(name=note["backup"])
    if until := note.get("until"):
        time = times.clock_text(times.from_microseconds(until))
        yield _("Its last report arrived at {time}.").format(time=time)
    if note.get("origin") == BackupOrigin.OTHER:
        yield _(
            "It is of other data than was here. If that was a mistake, restore the line “As it was"
            " before a restore”."
        )
    if note.get("origin") != BackupOrigin.SAME:
        yield _("Its servers, feeds and tokens are now in use: check them in the Network menu.")
