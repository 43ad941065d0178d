"""Shelters and safety records."""

import functools
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from console.i18n import _
from console.layers.subject import Subject
from console.ui.features import Host
from console.ui.forms import open_form
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction

if TYPE_CHECKING:
    from console.ui.features.safety.dialog import SafetyDialog


def install(host: Host) -> None:
    """Add the safety-record entries, and the actions on a shelter."""
    session = host.session

    @functools.cache
    def safety() -> "SafetyDialog":
        """Return the one safety dialog, which keeps its index and any running exchange."""
        from console.ui.features.safety.dialog import SafetyDialog

        dialog = SafetyDialog(host.widget, session)
        host.notices.add(dialog.exchange.banner)
        return dialog

    def offers(shelter: Subject) -> Iterator[ContextAction]:
        if shelter.kind != "shelter":
            return
        request = partial(
            open_form, host.widget, session, "shelter-request", given={"shelterId": shelter.id}
        )
        yield ContextAction(_("Record a request…"), request, session.is_live)
        if shelter.values.get("openRequests"):
            show = partial(session.table_requested.emit, "shelter-request", shelter.name)
            yield ContextAction(_("Its requests"), show)
        yield ContextAction(
            _("People registered here…"), lambda: safety().show_people(shelter.name)
        )

    add_action(host.menus.report, _("Safety records…"), lambda: safety().show_people(), "Ctrl+J")
    add_action(host.menus.network, _("Exchange safety records…"), lambda: safety().show_exchange())
    session.offers.append(offers)
