"""Calls: the form that takes them, the list of those to deal with, and their owners."""

from collections.abc import Iterator
from functools import partial

from shapely import Point

from console.i18n import _
from console.layers.kinds import call
from console.layers.subject import Subject
from console.operations.places.origins import Origin
from console.ui.features import Host
from console.ui.features.calls import decisions
from console.ui.features.calls.desk import CallDesk
from console.ui.features.calls.panel import CallsPanel
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction
from console.ui.kit.workspaces import CALLS


def install(host: Host) -> None:
    """Add the call form and the list of calls to their workspace, and the actions on a call."""
    session = host.session
    desk, panel = CallDesk(session), CallsPanel(session)
    host.add_side_panel(desk, _("Take a call"), workspace=CALLS, leads=True)
    host.add_bottom_panel(panel, _("Calls to deal with"), workspace=CALLS)
    panel.counted.connect(partial(host.set_count, panel))

    def take(at: Point | None = None, subject: Subject | None = None) -> None:
        session.set_time(None)
        if not desk.isVisible():
            host.enter(CALLS)
        host.widget.activateWindow()  # the key may have been pressed in a form
        session.select(subject)  # or the last call, as it loads, would bring its details forward
        host.show_panel(desk)
        desk.begin(at, subject)

    def spot_offers(here: Origin) -> Iterator[ContextAction]:
        yield ContextAction(_("Take a call from here"), partial(take, here.point), session.is_live)

    def offers(subject: Subject) -> Iterator[ContextAction]:
        if subject.kind != "call":
            return
        yield from decisions.actions_on(host.widget, session, subject)
        if subject.state is not call.REPEAT:
            amend = partial(take, subject=subject)
            yield ContextAction(_("Amend the call"), amend, session.is_live, is_follow_up=True)

    add_action(host.menus.report, _("New call"), take, "F2")
    session.call_requested.connect(take)
    session.offers.append(offers)
    session.spot_offers.append(spot_offers)
