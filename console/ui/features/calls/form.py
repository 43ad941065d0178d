"""The one form for a call: the place, the caller's words, the people, and who rang."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds.call import CallLayer
from console.layers.subject import Subject
from console.operations.calls.consequences import CASUALTY_TYPES
from console.operations.calls.nearby import known_near, would_go_uncounted
from console.operations.calls.taking import CallRecorder
from console.operations.entry.drafts import FormDraft
from console.operations.entry.plan import slots_of
from console.ui.features.calls.fields import HeadCountEditor, NearbyList
from console.ui.forms.autosave import Autosave
from console.ui.forms.choices import OneOf
from console.ui.forms.editors import editor_for
from console.ui.forms.place import PlaceEditor
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.signature import OperatorNameField
from console.ui.kit.widgets import STRETCH, ask, button, column, label, row, scrolling, show_text

_PLACE = "place/geometry"
# What nearly every call needs comes first, so that Tab passes nothing that is seldom filled in.
_ROWS = (
    (_PLACE,),
    ("words",),
    ("incident",),
    ("injured", "trapped"),
    ("caller", "ringBack"),
    ("unaccounted", "owner"),
)
_RETRY_MILLISECONDS, _LONGEST_TITLE = 40, 10


class CallForm(QWidget):
    """The form for a new call, or for amending one. What is typed is kept as a draft."""

    changed = Signal()
    finished = Signal()  # it was recorded or discarded

    def __init__(self, session: Session, subject: Subject | None) -> None:
        super().__init__()
        self._session, self.call_id = session, subject.id if subject else None
        call_type = session.store.catalogue.find("call")
        self.editors = {
            slot.path: HeadCountEditor(slot, session)
            if slot.path in CASUALTY_TYPES
            else editor_for(slot, session, call_type)
            for slot in slots_of(call_type, CallLayer())
            if any(slot.path in paths for paths in _ROWS)
        }
        place, incident = self.editors[_PLACE], self.editors["incident"]
        assert isinstance(place, PlaceEditor)
        assert isinstance(incident, OneOf)
        self.place = place
        place.keep_tools_off_tab()
        place.zooms_in = True
        self._numbers = label(incident.input.numbered_text(), "small", wrap=True)
        incident.input.digit_chose.connect(self.editors["injured"].setFocus)
        for editor in self.editors.values():
            editor.show_values(subject.values if subject else {})
        self._first = {path: editor.state() for path, editor in self.editors.items()}
        self._looked_at: object = None
        self._heeded: set[object] = set()
        self.nearby, self.operator = NearbyList(), OperatorNameField(session)
        self.error = label(tone="danger", wrap=True)
        self.confirm = button(_("Record (Ctrl+Enter)"), self.record, "primary")
        self._lay_out()
        self._autosave = Autosave(session, self._draft)
        self._search, self._write = Job(self), Job(self)
        self._search.done.connect(self.nearby.show_neighbours)
        self._search.failed.connect(self._refuse)
        self._write.done.connect(self._on_recorded)
        self._write.failed.connect(self._refuse)
        for editor in self.editors.values():
            editor.changed.connect(self._on_change)
        session.picture_changed.connect(self._look_around)

    @property
    def is_blank(self) -> bool:
        """Whether it is a new call with nothing typed."""
        return not (self.call_id or self._changed())

    @property
    def title(self) -> str:
        """A few words by which staff tell it from the other open calls."""
        words = self.place.input.text() or self.editors["words"].state()
        title = " ".join(words.split())
        title = "…" * (len(title) > _LONGEST_TITLE) + title[-_LONGEST_TITLE:]
        return f"{_('Amend the call')} {title}" if self.call_id else title or _("New call")

    def resume(self, name: str, draft: FormDraft) -> None:
        """Fill the form in from a stored draft, and carry that draft on."""
        self.call_id = draft.subject or None
        for path, state in draft.typed.items():
            self.editors[path].restore(state)
        self._autosave.take_over(name)

    def record(self) -> None:
        """Record the call, once its place has been looked up."""
        if self._write.is_busy:
            return
        if self.place.is_busy or self._search.is_busy:
            QTimer.singleShot(_RETRY_MILLISECONDS, self, self.record)
            return
        try:
            write = self._prepare(self.operator.sign())
        except HonbuError as error:
            self._refuse(str(error))
        else:
            self.confirm.setEnabled(False)
            self._write.submit(write)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.record()
        else:  # Enter alone ends a conversion of kana, and must not record half a call
            self.focusNextChild()

    def _lay_out(self) -> None:
        grid = QGridLayout()
        grid.setVerticalSpacing(5)
        for line, paths in enumerate(_ROWS):
            for index, editor in enumerate(map(self.editors.__getitem__, paths)):
                caption = label(_(editor.slot.field.label))
                caption.setFixedHeight(28)
                grid.addWidget(caption, 2 * line, 2 * index, Qt.AlignmentFlag.AlignTop)
                grid.addWidget(editor, 2 * line, 2 * index + 1, 1, 1 if paths[1:] else 3)
        grid.addWidget(self._numbers, 2 * _ROWS.index(("incident",)) + 1, 1, 1, 3)
        body = column(grid, self.nearby, margin=10)
        body.setStretch(1, 1)
        self.operator.setPlaceholderText(_("Your name"))
        commands = row(self.operator, STRETCH, button(_("Discard"), self._discard), self.confirm)
        self.setLayout(column(scrolling(body), column(self.error, commands, margin=10), spacing=0))
        self.error.hide()

    def _changed(self) -> list[str]:
        return [path for path, e in self.editors.items() if e.state() != self._first[path]]

    def _on_change(self) -> None:
        self._autosave.touch()
        self._look_around()
        self.changed.emit()

    def _look_around(self) -> None:
        picture, position, text = (
            self._session.picture,
            self.place.position,
            self.place.input.text(),
        )
        if self.call_id or not picture or self._looked_at == (picture, position, text):
            return
        self._looked_at = picture, position, text
        if not (position or text.strip()):
            self._search.cancel()
            self.nearby.show_neighbours(None)
        elif not self.place.is_busy:
            point = position.geometry if position else None
            is_exact = bool(position and position.precision == "exact")
            self._search.submit(lambda: known_near(picture, point, text, is_exact=is_exact))
        else:
            self._looked_at = None

    def _read(self) -> dict[str, Any]:
        """Return what was touched, or raise at the first thing that cannot be read."""
        values: dict[str, Any] = {}
        for editor in map(self.editors.__getitem__, self._changed()):
            try:
                values |= editor.values()
            except HonbuError as error:
                editor.setFocus()
                raise HonbuError(f"{_(editor.slot.field.label)}: {error}") from error
        if not values:
            raise HonbuError(_("Nothing has been entered."))
        return values

    def _prepare(self, operator: str) -> Callable[[], str]:
        values, same_as, call_id = self._read(), self.nearby.same_as, self.call_id
        if (suspect := self.nearby.suspect) and suspect.subject.key not in self._heeded:
            self._heeded.add(suspect.subject.key)
            self.nearby.rows.setFocus()
            raise HonbuError(
                _(
                    "This place is already known. Choose that event, or record again if it is another."
                )
            )
        picture = self._session.picture
        assert picture
        event = picture.find(same_as) if same_as else None
        incident = values.get("incident")
        joining = (same_as, incident)
        if event and joining not in self._heeded and would_go_uncounted(picture, event, incident):
            self._heeded.add(joining)
            raise HonbuError(
                _(
                    "That event has other damage, so this call's would not be counted. To count it,"
                    " record a different event without the same people. Or record again to join them."
                )
            )
        moment, keeper = picture.moment, self._autosave.keeper

        def write() -> str:
            with keeper.recording(operator) as writer:
                recorder = CallRecorder(moment, writer, operator)
                if call_id is None:
                    return recorder.take(values, same_as)
                recorder.change(call_id, values)
                return call_id

        return write

    def _refuse(self, cause: str) -> None:
        show_text(self.error, cause)
        self.confirm.setEnabled(True)

    def _on_recorded(self, call_id: str) -> None:
        self.operator.remember()
        has_moved_on = self.isHidden()  # to the next call, which its details must not cover
        self._finish()
        if has_moved_on:
            self._session.refresh()
        else:
            self._session.select_when_loaded(("call", call_id))

    def _discard(self) -> None:
        def discard() -> None:
            self._autosave.discard()
            self._finish()

        if self._write.is_busy:
            return
        if self._changed():
            ask(self, _("Discard what has been typed of this call?"), _("Discard"), discard)
        else:
            discard()

    def _finish(self) -> None:
        self.place.leave_the_map()
        self._autosave.finish()
        self.finished.emit()

    def _draft(self) -> FormDraft:
        typed = {path: self.editors[path].state() for path in self._changed()}
        now = times.to_iso(self._session.store.now())
        return FormDraft("call", self.call_id or "", {}, typed, self.title, now)
