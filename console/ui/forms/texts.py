"""Editors that are typed into: words, numbers, lists and times."""

import contextlib
import re
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCompleter, QLineEdit, QPlainTextEdit

from console import times
from console.errors import HonbuError
from console.geo.boundaries import codes_named, full_name, japan
from console.geo.home_area import home_code
from console.i18n import _
from console.importers.mapping import cells
from console.layers.municipality import region_named
from console.misp.values import NUMERIC, ValueKind
from console.operations.entry import typed_times
from console.operations.entry.plan import Slot
from console.ui.forms.editor import Editor
from console.ui.kit.session import Session

_SEPARATOR = re.compile("[,、，]")


def completer(words: Iterable[str], owner: Editor) -> QCompleter:
    """Make a completer that matches any part of these words."""
    made = QCompleter(list(words), owner)
    made.setFilterMode(Qt.MatchFlag.MatchContains)
    made.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
    return made


class LineEditor(Editor):
    """A one-line editor of text, a number, or a list with commas."""

    def __init__(self, slot: Slot, session: Session) -> None:
        super().__init__(slot, session)
        self.input = QLineEdit(placeholderText=self._example())
        self.input.textChanged.connect(self.changed)
        if slot.prop.kind in NUMERIC:
            self.input.setInputMethodHints(Qt.InputMethodHint.ImhLatinOnly)
        self.lay_out(self.input)

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Show the report's value or values."""
        found = values.get(self.slot.path)
        items = found if isinstance(found, list) else [found]
        self.restore(_(", ").join(_spelled(item) for item in items if item is not None))

    def values(self) -> dict[str, Any]:
        """Return the typed value or values, by path."""
        if not self.slot.prop.repeats:
            return {self.slot.path: self.read(self.state()) if self.state() else None}
        items = (self.read(part.strip()) for part in _SEPARATOR.split(self.state()) if part.strip())
        return {self.slot.path: [item for item in items if item is not None]}

    def state(self) -> str:
        """Return the typed text."""
        return self.input.text().strip()

    def restore(self, state: str) -> None:
        """Show a draft's text."""
        self.input.setText(state)
        self.input.setCursorPosition(0)

    def read(self, text: str) -> Any:
        """Parse one typed value, refusing a number out of range."""
        prop = self.slot.prop
        if prop.kind not in NUMERIC:
            return cells.read_value(prop.kind, text)
        if cells.is_unknown(text):
            return None
        value = cells.whole_number(text) if prop.kind is ValueKind.INTEGER else cells.number(text)
        low, high = prop.minimum, prop.maximum
        if low is not None and high is not None and not low <= value <= high:
            raise HonbuError(_("must be from {low:g} to {high:g}").format(low=low, high=high))
        if low is not None and value < low:
            raise HonbuError(_("must be at least {low:g}").format(low=low))
        return value

    def _example(self) -> str:
        prop = self.slot.prop
        if prop.repeats:
            return _("separate several with commas")
        is_bounded = prop.minimum is not None and prop.maximum is not None
        return f"{prop.minimum:g}–{prop.maximum:g}" if is_bounded else ""


class MunicipalityEditor(LineEditor):
    """An editor that completes the name of a municipality or prefecture."""

    def __init__(self, slot: Slot, session: Session) -> None:
        super().__init__(slot, session)
        self._boundaries = session.picture.moment.boundaries if session.picture else japan()
        self._may_be_a_prefecture = "prefecture" in slot.hints
        wider = self._boundaries.prefectures if self._may_be_a_prefecture else ()
        regions = (*wider, *self._boundaries.municipalities)
        self.input.setCompleter(completer((full_name(region.code) for region in regions), self))

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Show the report's municipality, by name where it gave a code."""
        text = values.get(self.slot.path) or ""
        region = region_named(text, self._boundaries) if text.isdecimal() else None
        self.restore(full_name(region.code) if region else text)

    def read(self, text: str) -> str:
        """Return the text if it names exactly one municipality, and refuse it otherwise.

        Of namesakes in several prefectures, the home prefecture's is meant.
        """
        namesakes = codes_named(text)
        near = [code for code in namesakes if code[:2] == home_code()[:2]]
        if len(namesakes) > 1 and len(near) == 1:
            text = full_name(near[0])
        region = region_named(text, self._boundaries)
        if not region or not (self._may_be_a_prefecture or region.code[2:]):
            message = _("“{text}” is not one municipality. Choose it from the list as you type.")
            raise HonbuError(message.format(text=text))
        return text


class TimeEditor(LineEditor):
    """An editor of a time, which shows the day that a bare clock time was taken to mean."""

    def __init__(self, slot: Slot, session: Session) -> None:
        super().__init__(slot, session)
        self.input.editingFinished.connect(self._spell_out)

    def read(self, text: str) -> datetime:
        """Parse a time as staff type it."""
        return typed_times.instant(text, self.session.store.now(), self.slot.hints)

    def _example(self) -> str:
        is_now = "past" in self.slot.hints
        return (
            _("now, or 14:30, or -30 (minutes)") if is_now else _("14:30, 9/2 8:00, +30 (minutes)")
        )

    def _spell_out(self) -> None:
        with contextlib.suppress(HonbuError):  # it is refused when the form is recorded
            if self.input.isModified():
                self.show_values(self.values())


class VagueTimeEditor(TimeEditor):
    """An editor of a time that may also be a day, a period, a guess or words."""

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Show whichever form of time the report has."""
        forms = {form: values.get(f"{self.slot.path}/{form}") for form in typed_times.VAGUE_FORMS}
        self.restore(typed_times.spelled(forms))

    def values(self) -> dict[str, Any]:
        """Return the typed time under the path of its form."""
        text, now = self.state(), self.session.store.now()
        forms = typed_times.vague_time(text, now, self.slot.hints) if text else {}
        return {f"{self.slot.path}/{form}": forms.get(form) for form in typed_times.VAGUE_FORMS}

    def _example(self) -> str:
        return _("14:30, 9/2, 14:00~16:00, or in words")


class ParagraphEditor(Editor):
    """An editor of several lines of text."""

    def __init__(self, slot: Slot, session: Session) -> None:
        super().__init__(slot, session)
        self.input = QPlainTextEdit(tabChangesFocus=True)
        self.input.setFixedHeight(66)
        self.input.textChanged.connect(self.changed)
        self.lay_out(self.input)

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Show the report's text."""
        self.restore(values.get(self.slot.path) or "")

    def values(self) -> dict[str, Any]:
        """Return the text, or None, by path."""
        return {self.slot.path: self.state() or None}

    def state(self) -> str:
        """Return the typed text."""
        return self.input.toPlainText().strip()

    def restore(self, state: str) -> None:
        """Show a draft's text."""
        self.input.setPlainText(state)


def _spelled(value: Any) -> str:
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return times.clock_text(value) if isinstance(value, datetime) else str(value)
