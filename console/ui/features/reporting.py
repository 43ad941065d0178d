"""Entering reports, and taking them back."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from console.i18n import _
from console.layers.subject import Subject
from console.operations.entry.civil_protection import endable
from console.ui.actions import follow_up_of
from console.ui.dialogs.withdrawal import WithdrawnDialog
from console.ui.forms import open_form
from console.ui.forms.chooser import choose_hospital, choose_kind
from console.ui.forms.unfinished import Unfinished
from console.ui.menus import add_action
from console.ui.session import Action
from console.ui.signature import REPLAY
from console.ui.widgets import tell

if TYPE_CHECKING:
    from console.ui.window import MainWindow


def install(window: "MainWindow") -> None:
    """Add the Report menu's forms, and the banner for unfinished ones."""
    session, menu = window.session, window.menus.report

    def report_a_change() -> None:
        action = follow_up_of(window, session, session.selection) if session.selection else None
        if action is None:
            tell(window, _("First select something that can be reported on."))
        elif action.is_enabled:
            action.run()
        else:
            tell(window, _(REPLAY))

    def raise_an_alert() -> None:
        from console.ui.dialogs.civil_protection import AlertDialog

        AlertDialog(window, session).open()

    def offers(subject: Subject) -> Iterator[Action]:
        if alert := endable(subject):
            from console.ui.dialogs.civil_protection import lift

            yield Action(
                _("Lift the alert…"), partial(lift, window, session, alert), session.is_live
            )

    add_action(menu, _("New report…"), partial(choose_kind, window, session), "Ctrl+R")
    add_action(menu, _("Report a change to the selection…"), report_a_change, "Ctrl+E")
    add_action(menu, _("Withdrawn reports…"), lambda: WithdrawnDialog(window, session).open())
    menu.addSeparator()
    add_action(menu, _("Hospital status…"), partial(choose_hospital, window, session))
    add_action(menu, _("Patient…"), partial(open_form, window, session, "patient"), "Ctrl+N")
    add_action(menu, _("Close a road…"), window.roads.ask_to_close)
    add_action(menu, _("Reopen a road…"), window.roads.ask_to_reopen)
    add_action(menu, _("Civil-protection alert…"), raise_an_alert)
    session.offers.append(offers)
    window.notices.add(Unfinished(window, session))
