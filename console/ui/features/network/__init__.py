"""Servers, sync and serving the room."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from console.i18n import _
from console.ui.features import Host
from console.ui.kit.jobs import Job
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction
from console.ui.kit.widgets import Banner, button, tip

if TYPE_CHECKING:
    from collections.abc import Iterator

    from console.layers.subject import Subject


def install(host: Host) -> None:
    """Add the Network menu's entries, chips and banners."""
    network, menu = NetworkFeature(host), host.menus.network
    add_action(menu, _("Servers…"), partial(open_links, host), "Ctrl+K")
    add_action(menu, _("Bulletin feeds…"), host.open_feeds, "Ctrl+B")
    menu.addSeparator()
    add_action(menu, _("Unsent and refused reports…"), network.open_outbox)
    add_action(menu, _("Reports that disagree…"), network.open_conflicts)
    add_action(menu, _("Sync with a USB stick…"), network.open_stick)
    menu.addSeparator()
    add_action(menu, _("Serve the room…"), network.open_serving)


class NetworkFeature(QObject):
    """The chips and banners for refused reports, and for the room's server."""

    def __init__(self, host: Host) -> None:
        super().__init__(host.widget)
        self._host, self._session = host, host.session
        self.serving = host.add_chip("access-point-network", "bar", self.open_serving)
        self.refused = Banner("caution", button(_("Show"), self.open_outbox))
        self.stopped = Banner("alarm", button(_("Serve the room…"), self.open_serving))
        host.notices.add(self.refused)
        host.notices.add(self.stopped)
        self._counting, self._resuming = Job(self), Job(self)
        self._resuming.failed.connect(self._on_not_resumed)
        self._session.offers.append(self._offers)
        self._session.started.connect(self._resume)
        self._session.ticked.connect(self._on_tick)

    def open_outbox(self) -> None:
        """Open the list of unsent and refused reports."""
        from console.ui.features.network.outbox import OutboxDialog

        OutboxDialog(self._host.widget, self._session).open()

    def open_conflicts(self, subject: "Subject | None" = None) -> None:
        """Open the reports that disagree, at `subject` if one is given."""
        from console.ui.features.network.conflicts import ConflictsDialog

        ConflictsDialog(self._host.widget, self._session, subject).open()

    def open_stick(self) -> None:
        """Open the dialog that syncs with a USB stick."""
        from console.ui.features.network.stick import StickDialog

        StickDialog(self._host.widget, self._session).open()

    def open_serving(self) -> None:
        """Open the dialog that starts and stops the room's server."""
        from console.ui.features.network.serving import ServingDialog

        host = self._host
        ServingDialog(host.widget, self._session, host.hosting, host.profile).open()

    def _offers(self, subject: "Subject") -> "Iterator[ContextAction]":
        if subject.has_rival_reports and subject.kind != "bulletin":
            settle = partial(self.open_conflicts, subject)
            yield ContextAction(_("Settle which is right…"), settle, self._session.is_live)

    def _resume(self) -> None:
        hosting, store = self._host.hosting, self._session.store
        if hosting.should_resume(store):
            serving = hosting.choice_for(store, self._host.profile)
            self._resuming.submit(lambda: hosting.start(store, serving))

    def _on_not_resumed(self, cause: str) -> None:
        self.stopped.say(_("The room's server did not start again: {cause}").format(cause=cause))

    def _on_tick(self) -> None:
        following, servers = self._session.following, self._host.hosting.servers.values()
        if following.health() and not self._counting.is_busy:
            self._counting.submit(following.count_backlogs)
        names = [health.link.name for health in following.health()]
        refused = sum(
            backlog.refused for name, backlog in following.backlogs.items() if name in names
        )
        message = _("{count:,} report(s) were refused by a server. They are kept here.")
        self.refused.say(message.format(count=refused) if refused else "")
        if self._host.hosting.server_of(self._session.store):
            self.stopped.say("")
        self.serving.setText(_("Serving") + f" ×{len(servers)}" * (len(servers) > 1))
        self.serving.setToolTip(tip(*(f"{s.store.path.name}: {s.origins[0]}" for s in servers)))
        self.serving.setVisible(bool(servers))


def open_links(host: Host) -> None:
    """Open the dialog of servers that this console syncs with."""
    from console.ui.features.network.links import LinksDialog

    LinksDialog(host.widget, host.session).open()
