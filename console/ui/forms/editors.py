"""Which editor a slot gets, and the one that is made of others: the rows of a repeated group."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from PySide6.QtWidgets import QFormLayout, QFrame

from console.errors import HonbuError
from console.i18n import _
from console.misp.feature_type import FeatureType
from console.misp.values import ValueKind
from console.operations.entry.plan import Slot, SlotKind
from console.ui.forms.choices import AnyOf, OneOf, Reference, Suggested
from console.ui.forms.editor import Editor
from console.ui.forms.place import PlaceEditor
from console.ui.forms.texts import (
    LineEditor,
    MunicipalityEditor,
    ParagraphEditor,
    TimeEditor,
    VagueTimeEditor,
)
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, column, frame, icon_button, label, row


def editor_for(slot: Slot, session: Session, feature_type: FeatureType) -> Editor:
    """Make the editor that suits a slot."""
    if slot.sort is SlotKind.PLACE:
        return PlaceEditor(slot, session, feature_type)
    return Rows(slot, session) if slot.sort is SlotKind.ROWS else _simple(slot)(slot, session)


def _simple(slot: Slot) -> type[Editor]:
    prop = slot.prop
    if slot.sort is SlotKind.VAGUE_TIME:
        return VagueTimeEditor
    if slot.choices:
        return AnyOf if prop.repeats else OneOf
    if prop.kind is ValueKind.TIME:
        return TimeEditor
    by_need: list[tuple[object, type[Editor]]] = [
        (prop.refers, Reference),
        (prop.suggestions, Suggested),
        ("municipality" in slot.hints, MunicipalityEditor),
        ("long" in slot.hints, ParagraphEditor),
    ]
    return next((editor for applies, editor in by_need if applies and not prop.repeats), LineEditor)


class Rows(Editor):
    """The rows of a repeated group, each with an editor for every member."""

    def __init__(self, slot: Slot, session: Session) -> None:
        super().__init__(slot, session)
        self.rows: dict[QFrame, dict[str, Editor]] = {}
        self._list = column()
        self.add = button(_("Add a row"), self._add_and_focus, glyph="plus")
        self.lay_out(self.add, column(self._list, row(self.add, STRETCH)))

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Show a row for each of the report's."""
        self.restore([])
        paths = [member.path for member in self.slot.members]
        for cells in zip_longest(*(values.get(path, []) for path in paths)):
            for editor in self._add().values():
                editor.show_values(dict(zip(paths, cells, strict=True)))

    def values(self) -> dict[str, Any]:
        """Return the rows that are not blank, by path."""
        rows = []
        for editors in self.rows.values():
            found: dict[str, Any] = {}
            for path, editor in editors.items():
                try:
                    found[path.removeprefix(f"{self.slot.path}/")] = editor.values()[path]
                except HonbuError as error:
                    raise HonbuError(f"{_(editor.slot.field.label)}: {error}") from error
            rows += [found] if any(value is not None for value in found.values()) else []
        return {self.slot.path: rows}

    def state(self) -> list[dict[str, Any]]:
        """Return the editors' states, for each row that is not blank."""
        rows = ({path: editor.state() for path, editor in e.items()} for e in self.rows.values())
        return [typed for typed in rows if any(typed.values())]

    def restore(self, state: list[dict[str, Any]]) -> None:
        """Replace the rows with a draft's."""
        for card in list(self.rows):
            self._remove(card)
        for typed in state:
            for path, editor in self._add().items():
                editor.restore(typed.get(path, ""))

    def _add(self) -> dict[str, Editor]:
        editors = {
            member.path: _simple(member)(member, self.session) for member in self.slot.members
        }
        form = QFormLayout()
        for path, editor in editors.items():
            caption = _(editor.slot.field.label).removeprefix(f"{self.slot.path}/")
            form.addRow(label(caption or path), editor)
            editor.changed.connect(self.changed)
        remove = icon_button("close", _("Remove this row"), lambda: self._remove(card))
        card = frame(row(form, remove, margin=6), "card")
        self._list.addWidget(card)
        self.rows[card] = editors
        last = self.add.previousInFocusChain()
        for widget in (*editors.values(), remove):
            self.setTabOrder(last or self.add, last := widget)
        return editors

    def _add_and_focus(self) -> None:
        for editor in list(self._add().values())[:1]:
            editor.setFocus()

    def _remove(self, card: QFrame) -> None:
        del self.rows[card]
        card.hide()
        card.deleteLater()
        self.changed.emit()
