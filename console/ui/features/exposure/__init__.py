"""Who is exposed: residents inside warnings and orders or cut off, and facilities in hazard zones."""

import functools
from collections.abc import Iterator

from PySide6.QtWidgets import QWidget

from console.i18n import _
from console.layers.subject import Subject
from console.ui.features import Host
from console.ui.kit import workspaces
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction


def install(host: Host) -> None:
    """Add the menu entry and the actions that open the tab, which takes no room until then."""

    @functools.cache
    def panel() -> QWidget:
        from console.ui.features.exposure.panel import ExposurePanel

        made = ExposurePanel(host.session)
        host.add_bottom_panel(made, _("People affected"), workspace=workspaces.OVERVIEW, wide=True)
        return made

    def offers(subject: Subject) -> Iterator[ContextAction]:
        if subject.kind == "evacuation-order" or (subject.kind == "bulletin" and subject.patches):
            yield ContextAction(_("How many people are inside"), lambda: host.go_to(panel()))

    add_action(
        host.menus.command, _("People affected and hazard zones"), lambda: host.go_to(panel())
    )
    host.session.offers.append(offers)
