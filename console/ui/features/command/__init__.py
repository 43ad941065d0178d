"""Instructions, the chronology, the summary board and Form 4."""

import functools
from collections.abc import Iterator

from console.i18n import N_, _
from console.layers.kinds.evacuation_order import LIFTED
from console.layers.subject import Subject
from console.ui.features import Host
from console.ui.features.command.chronology import ChronologyPanel
from console.ui.features.command.orders import OrdersPanel, order_actions
from console.ui.features.command.picture_view import PictureWindow
from console.ui.forms import open_form
from console.ui.kit import workspaces
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction

_FORMS = {
    "evacuation-order": N_("Issue an evacuation order…"),
    "alert-posture": N_("Set an alert posture…"),
}


def install(host: Host) -> None:
    """Add the orders and chronology tabs, and the Command menu's entries."""
    session, menu = host.session, host.menus.command
    orders, chronology = OrdersPanel(session), ChronologyPanel(session)
    host.add_bottom_panel(orders, _("Orders"), workspace=workspaces.OVERVIEW)
    host.add_bottom_panel(chronology, _("Chronology"))
    session.offers.append(functools.partial(order_actions, host.widget, session))
    session.offers.append(functools.partial(_form_actions, host))

    @functools.cache
    def board() -> PictureWindow:
        from console.ui.features.command.board import SummaryBoard

        return SummaryBoard(host.widget, session, host.open_feeds)

    @functools.cache
    def form4() -> PictureWindow:
        from console.ui.features.command.form4.window import Form4Window

        return Form4Window(host.widget, session, host.open_feeds)

    add_action(menu, _("Issue an instruction…"), orders.instruct, "Ctrl+I")
    for kind, text in _FORMS.items():
        add_action(menu, _(text), functools.partial(open_form, host.widget, session, kind))
    add_action(menu, _("Orders and responses"), lambda: host.go_to(orders))
    menu.addSeparator()
    add_action(menu, _("Show the chronology"), lambda: host.go_to(chronology), "Ctrl+H")
    add_action(menu, _("Add to the chronology…"), chronology.add_entry, "Ctrl+Shift+H")
    menu.addSeparator()
    add_action(menu, _("Summary board"), lambda: board().present(), "Ctrl+D")
    add_action(menu, _("Form 4"), lambda: form4().present() if session.picture else None, "Ctrl+G")
    add_action(
        menu, _("Enter a municipality's Form 4…"), lambda: open_form(host.widget, session, "form4")
    )


def _form_actions(host: Host, subject: Subject) -> Iterator[ContextAction]:
    live, form = host.session.is_live, functools.partial(open_form, host.widget, host.session)
    if subject.kind == "instruction":
        yield ContextAction(_("Amend it…"), lambda: form(subject.kind, subject), live)
    if subject.kind == "evacuation-order" and subject.state is not LIFTED:
        yield ContextAction(
            _("Lift it…"), lambda: form(subject.kind, subject, {"orderType": "解除"}), live
        )
    if subject.kind in ("casualty", "facility-damage"):
        about = {"reportId": subject.id}
        yield ContextAction(
            _("Add personal details…"), lambda: form("particulars", None, about), live
        )
