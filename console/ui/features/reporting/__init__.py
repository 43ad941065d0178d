"""Entering reports, and taking them back."""

from collections.abc import Iterator
from functools import partial

from console.i18n import _
from console.layers.subject import Subject
from console.operations.entry.plan import can_follow_up, has_form
from console.operations.places.origins import Origin
from console.ui.features import Host
from console.ui.features.reporting.unfinished import DraftsBanner
from console.ui.forms import open_form
from console.ui.forms.chooser import choose_kind
from console.ui.kit.dialogs.withdrawal import WithdrawnDialog
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction
from console.ui.kit.signature import REPLAY
from console.ui.kit.widgets import tell


def install(host: Host) -> None:
    """Add the entries for new, changed and withdrawn reports to the window."""
    parent, session, menu = host.widget, host.session, host.menus.report
    add_action(menu, _("New report…"), partial(choose_kind, parent, session), "Ctrl+R")
    add_action(menu, _("Report a change to the selection…"), partial(_follow_up, host), "Ctrl+E")
    add_action(menu, _("Withdrawn reports…"), lambda: WithdrawnDialog(parent, session).open())
    menu.addSeparator()
    session.offers.append(partial(_offers, host))
    session.spot_offers.append(partial(_spot_offers, host))
    host.notices.add(DraftsBanner(parent, session))


def _follow_up(host: Host) -> None:
    """Open the form that reports a change to the selection, or say why there is none."""
    selection = host.session.selection
    offered = (a for offer in host.session.offers for a in offer(selection)) if selection else ()
    action = next((action for action in offered if action.is_follow_up), None)
    if action is None:
        tell(host.widget, _("First select something that can be reported on."))
    elif action.is_enabled:
        action.run()
    else:
        tell(host.widget, _(REPLAY))


def _offers(host: Host, subject: Subject) -> Iterator[ContextAction]:
    feature_type = subject.reports[0].type
    if has_form(feature_type) and can_follow_up(feature_type):
        text = _("Enter its status…") if subject.kind == "hospital" else _("Report a change…")
        run = partial(open_form, host.widget, host.session, subject.kind, subject)
        yield ContextAction(text, run, host.session.is_live, is_follow_up=True)


def _spot_offers(host: Host, here: Origin) -> Iterator[ContextAction]:
    run = partial(choose_kind, host.widget, host.session, here.point)
    yield ContextAction(_("Report something here…"), run, host.session.is_live)
