"""The parts of the call form that no other form has."""

from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.importers.mapping import cells
from console.layers.kinds.call import SOME
from console.operations.calls.nearby import Neighbour
from console.ui.forms.texts import LineEditor
from console.ui.kit import symbols
from console.ui.kit.widgets import STRETCH, column, icon, label, listing, set_tone, tip


class HeadCountEditor(LineEditor):
    """An editor of a number of people, which also takes "some, but how many is unknown"."""

    def read(self, text: str) -> Any:
        """Return the number as text, or the sign for some."""
        if text in (SOME, "？", "不明", "数人", "複数"):
            return SOME
        count = cells.whole_number(text.rstrip("人名"))
        if count < 0:
            raise HonbuError(_("must be at least {low:g}").format(low=0))
        return str(count)

    def _example(self) -> str:
        return _("number, or ?")


class NearbyList(QWidget):
    """What is already known near a call, from which staff may choose the same event."""

    def __init__(self) -> None:
        super().__init__()
        self.neighbours: list[Neighbour] = []
        self.heading = label(tone="heading")
        self.rows = listing("")
        self.rows.setAccessibleName(_("Already known nearby"))
        self.rows.setMinimumHeight(50)
        self.setLayout(layout := column(self.heading, self.rows, STRETCH, spacing=2))
        layout.setStretch(1, 1)
        self.show_neighbours(None)

    @property
    def same_as(self) -> tuple[str, str] | None:
        """The key of the event that staff say this call is about."""
        index = self.rows.currentIndex().row() - 1
        return self.neighbours[index].subject.key if index >= 0 else None

    @property
    def suspect(self) -> Neighbour | None:
        """An event at the very same place, if staff have chosen none."""
        return None if self.same_as else next((n for n in self.neighbours if n.is_same_place), None)

    def show_neighbours(self, found: list[Neighbour] | None) -> None:
        """List what was found, keeping the choice. None says that there is no place to look at."""
        chosen, self.neighbours = self.same_as, found or []
        self.rows.clear()
        new = QTreeWidgetItem(self.rows, [_("A different event")])
        new.setIcon(0, icon("plus"))
        self.rows.setCurrentItem(new)
        for near in self.neighbours:
            item = QTreeWidgetItem(self.rows, [text := _line(near)])
            item.setIcon(0, symbols.subject_icon(near.subject))
            item.setToolTip(0, tip(text, _(near.subject.state.label)))
            if near.subject.key == chosen:
                self.rows.setCurrentItem(item)
        self.rows.setVisible(bool(found))
        nothing = "" if found is None else _("Nothing is known nearby.")
        self.heading.setText(
            _("Known nearby. If it is the same event, choose it:") if found else nothing
        )
        set_tone(self.heading, "warning" if found else "muted")

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()


def _line(near: Neighbour) -> str:
    subject, values = near.subject, near.subject.values
    distance = "" if near.metres is None else f"{near.metres:.0f} m"
    parts = (
        _("Same place") if near.is_same_place else distance,
        times.clock_text(values.get("takenAt", subject.reports[0].time))[5:],
        subject.name,
        values.get("place/address", ""),
        " ".join(values.get("words", "").split()),
    )
    return " · ".join(filter(None, parts))
