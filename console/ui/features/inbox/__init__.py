"""Reports from phones: the code that lets phones in, and the inbox in which the desk checks them."""

from collections.abc import Iterator

from console.i18n import _
from console.layers.kinds.field_report import KIND
from console.layers.subject import Subject
from console.ui.features import Host
from console.ui.features.inbox.panel import InboxPanel
from console.ui.kit import workspaces
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction


def install(host: Host) -> None:
    """Add the inbox, and the menu entry that shows the QR code for phones."""

    def invite() -> None:
        from console.ui.features.inbox.invitation import InvitationDialog

        InvitationDialog(host.widget, host.session, host.hosting, host.profile).open()

    def show(report: Subject) -> None:
        host.go_to(panel)
        panel.choose(report.id)

    def offers(subject: Subject) -> Iterator[ContextAction]:
        if subject.kind == KIND:
            yield ContextAction(_("Open in the inbox"), lambda: show(subject), is_primary=True)

    panel = InboxPanel(host.session, invite)
    host.add_bottom_panel(panel, _("From phones"), workspace=workspaces.CALLS)
    panel.waiting_changed.connect(lambda count: host.set_count(panel, count))
    host.session.offers.append(offers)
    add_action(host.menus.network, _("Let phones report…"), invite)
