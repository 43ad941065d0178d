"""Bulletins: those in force, the alarm, their areas and feeds, and civil-protection alerts."""

from collections.abc import Iterator
from functools import partial

from console.i18n import _
from console.layers.subject import Subject
from console.operations.entry.ending import endable
from console.ui.features import Host
from console.ui.features.bulletins.panel import BulletinsPanel
from console.ui.features.bulletins.strip import BulletinStrip
from console.ui.kit import workspaces
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction


def install(host: Host) -> None:
    """Add the bulletins' strip, alarm, panel and actions to the window."""
    session = host.session
    strip, panel = BulletinStrip(session), BulletinsPanel(session)
    host.notices.add(strip.alarm, first=True)
    host.notices.add(strip, first=True)
    host.add_bottom_panel(panel, _("Bulletins"), workspace=workspaces.OVERVIEW, wide=True)
    add_action(host.menus.report, _("Civil-protection alert…"), partial(_raise_alert, host))
    session.bulletin_requested.connect(lambda: host.show_panel(panel))
    session.offers.append(partial(_offers, host))


def open_feeds(host: Host) -> None:
    """Open the dialog that switches feeds of bulletins on and off."""
    from console.ui.features.bulletins.feeds_dialog import FeedsDialog

    FeedsDialog(host.widget, host.session).open()


def _raise_alert(host: Host) -> None:
    from console.ui.features.bulletins.civil_protection import AlertDialog

    AlertDialog(host.widget, host.session).open()


def _offers(host: Host, subject: Subject) -> Iterator[ContextAction]:
    session = host.session
    if subject.kind == "bulletin":
        show = partial(session.bulletin_requested.emit, subject.id)
        yield ContextAction(_("Areas, and who is inside"), show, is_primary=True)
    if endable(subject):
        from console.ui.features.bulletins.ending import end_warning

        run = partial(end_warning, host.widget, session, subject)
        yield ContextAction(_("Lift the alert…"), run, session.is_live)
