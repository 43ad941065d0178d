"""What every editor of a form can do."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLayout, QWidget

from console.i18n import _
from console.operations.entry.plan import Slot
from console.ui.kit.session import Session
from console.ui.kit.widgets import label, row, show_text


class Editor(QWidget):
    """The base of the widgets that edit one slot of a form.

    Left blank, an editor says that the value is unknown.
    """

    changed = Signal()
    is_busy = False  # whether its values must be waited for

    def __init__(self, slot: Slot, session: Session) -> None:
        super().__init__()
        self.slot = slot
        self.session = session
        self.reminder = label(tone="muted")
        self.reminder.setMaximumWidth(150)

    def lay_out(self, focus: QWidget, whole: QWidget | QLayout | None = None) -> None:
        """Show `whole`, or else `focus`, and send the keyboard to `focus`."""
        self.setLayout(layout := row(whole or focus, self.reminder))
        layout.setStretch(0, 1)
        self.reminder.hide()
        self.setFocusProxy(focus)
        focus.setAccessibleName(_(self.slot.field.label))

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Show this editor's part of a report's values."""
        raise NotImplementedError

    def values(self) -> dict[str, Any]:
        """Return the entered values by path, or raise HonbuError to refuse them."""
        raise NotImplementedError

    def state(self) -> Any:
        """Return what was entered, right or wrong, as JSON. It is false when nothing was."""
        raise NotImplementedError

    def restore(self, state: Any) -> None:
        """Show what `state` returned earlier."""
        raise NotImplementedError

    def cautions(self) -> list[str]:
        """Return what staff should know before this is recorded as it stands."""
        return []

    def remind(self, last: str) -> None:
        """Show the previous report's value beside the editor."""
        show_text(self.reminder, _("last: {value}").format(value=last))

    def mark_invalid(self, is_invalid: bool) -> None:
        """Draw the editor as refused, or as normal again."""
        if focus := self.focusProxy():
            focus.setProperty("invalid", is_invalid)
            focus.style().polish(focus)
