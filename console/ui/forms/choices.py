"""Editors that are chosen from: a list, tick boxes, or another kind's subjects."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from PySide6.QtWidgets import QCheckBox, QGridLayout

from console.errors import HonbuError
from console.i18n import _
from console.operations.entry.plan import Slot
from console.text import fold
from console.ui.forms.editor import Editor
from console.ui.forms.texts import completer
from console.ui.kit.drop_down import ChoiceBox
from console.ui.kit.session import Session
from console.ui.kit.widgets import no_mnemonic

_TICKS_IN_A_ROW = 2


class OneOf(Editor):
    """A drop-down list of the values that a property may take."""

    def __init__(self, slot: Slot, session: Session) -> None:
        super().__init__(slot, session)
        self.words = self._words()
        self.input = ChoiceBox(self.words, None)
        self.input.setSizeAdjustPolicy(
            ChoiceBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.input.setMinimumContentsLength(9)
        self.input.currentTextChanged.connect(self.changed)
        self.lay_out(self.input)

    def _words(self) -> dict[Any, str]:
        return {value: _(text) for value, text in self.slot.choices.items()}

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Choose the report's value."""
        value = values.get(self.slot.path)
        # A schema spells even its numeric choices as text.
        self.input.choose(value if value in self.words else str(value))

    def values(self) -> dict[str, Any]:
        """Return the chosen value, or None."""
        return {self.slot.path: self.input.value()}

    def state(self) -> Any:
        """Return the chosen value in a list, so that a chosen no is not blank."""
        return [] if self.input.value() is None else [self.input.value()]

    def restore(self, state: Any) -> None:
        """Choose a draft's value."""
        self.input.choose(state[0] if state else None)


class Suggested(OneOf):
    """A list of suggestions, in which other words may be typed."""

    def __init__(self, slot: Slot, session: Session) -> None:
        super().__init__(slot, session)
        self.input.setEditable(True)
        self.input.setInsertPolicy(ChoiceBox.InsertPolicy.NoInsert)
        self.input.setCompleter(completer(self.words.values(), self))

    def _words(self) -> dict[Any, str]:
        return {value: _(text) or value for value, text in self.slot.prop.suggestions.items()}

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Show the report's value."""
        self.restore(values.get(self.slot.path) or "")

    def values(self) -> dict[str, Any]:
        """Return the chosen or typed value, or None."""
        return {self.slot.path: self.state() or None}

    def state(self) -> Any:
        """Return the value of the chosen suggestion, or else the typed text."""
        text = self.input.currentText().strip()
        return next((value for value, word in self.words.items() if word == text), text)

    def restore(self, state: Any) -> None:
        """Show a draft's value."""
        self.input.choose(state)
        self.input.setEditText(self.words.get(state, state))


class Reference(Suggested):
    """Names a subject by its id. Any part of its name will do, if that fits only one."""

    _known = ""  # what the report already named, though it may have left the picture

    def _words(self) -> dict[Any, str]:
        views = self.session.picture.views if self.session.picture else {}
        kinds = (views[kind] for kind in self.slot.prop.refers if kind in views)
        subjects = sorted(
            (subject for view in kinds for subject in view.subjects), key=lambda e: e.name
        )
        uses = Counter(subject.name for subject in subjects)
        return {
            subject.id: subject.name
            if uses[subject.name] == 1
            else " · ".join(
                filter(None, (subject.name, subject.values.get("place/address"), subject.id))
            )
            for subject in subjects
        }

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Show the subject that the report names."""
        super().show_values(values)
        self._known = self.state()

    def values(self) -> dict[str, Any]:
        """Return the id of the one subject that fits, or refuse the text."""
        text = self.state()
        if not text or text in self.words or text == self._known:
            return {self.slot.path: text or None}
        fitting = [value for value, name in self.words.items() if fold(text) in fold(name)]
        if len(fitting) != 1:
            raise HonbuError(_("choose one from the list"))
        return {self.slot.path: fitting[0]}


class AnyOf(Editor):
    """Tick boxes for a property that may take several values."""

    def __init__(self, slot: Slot, session: Session) -> None:
        super().__init__(slot, session)
        self.boxes = {
            value: QCheckBox(no_mnemonic(_(text))) for value, text in slot.choices.items()
        }
        grid = QGridLayout()
        for index, box in enumerate(self.boxes.values()):
            grid.addWidget(box, *divmod(index, _TICKS_IN_A_ROW))
            box.toggled.connect(self.changed)
        self.lay_out(next(iter(self.boxes.values())), grid)

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Tick the report's values."""
        found = values.get(self.slot.path) or []
        self.restore([*found, *map(str, found)])

    def values(self) -> dict[str, Any]:
        """Return the ticked values by path."""
        return {self.slot.path: self.state()}

    def state(self) -> list[Any]:
        """Return the ticked values."""
        return [value for value, box in self.boxes.items() if box.isChecked()]

    def restore(self, state: list[Any]) -> None:
        """Tick a draft's values."""
        for value, box in self.boxes.items():
            box.setChecked(value in state)
