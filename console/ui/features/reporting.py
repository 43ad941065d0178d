"""Entering reports."""

from functools import partial
from typing import TYPE_CHECKING

from console.i18n import _
from console.ui.dialogs.report_form import FORMS, ReportForm
from console.ui.menus import add_action

if TYPE_CHECKING:
    from console.ui.window import MainWindow


def install(window: "MainWindow") -> None:
    def open_form(kind: str) -> None:
        clicked = None if kind == "ambulance" else window.session.clicked
        ReportForm(window, window.session, kind, given={"place/geometry": clicked}).open()

    for kind, form in FORMS.items():
        shortcut = "Ctrl+N" if kind == "patient" else ""
        add_action(window.menus.report, f"{_(form.title)}…", partial(open_form, kind), shortcut)
