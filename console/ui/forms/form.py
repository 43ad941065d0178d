"""The form of any type: its main questions first, the rest folded, and a draft kept as it is typed."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QAction, QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from console import times
from console.errors import HonbuError
from console.geo.home_area import home_code
from console.i18n import _
from console.layers import find_layer
from console.layers.subject import Subject
from console.misp.feature import Feature
from console.misp.values import NUMERIC, ValueKind
from console.operations.entry.attachments import attach, can_attach
from console.operations.entry.drafts import FormDraft
from console.operations.entry.plan import Slot, SlotKind, slots_of
from console.operations.entry.submission import report_of
from console.operations.totals.counting import blank_is_confirmed
from console.ui.forms import title_of
from console.ui.forms.autosave import Autosave
from console.ui.forms.editor import Editor
from console.ui.forms.editors import editor_for
from console.ui.forms.photos import Photos
from console.ui.forms.place import PlaceEditor
from console.ui.forms.sheet import FormSheet
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.session import Session
from console.ui.kit.widgets import button, label

Make = Callable[[str], Feature]
"""Takes the operator's name, off the UI thread."""

_PHOTOS = "(photos)"  # among a draft's paths
_RETRY_MILLISECONDS = 40
_CASCADE = QPoint(-36, 4)  # so that a form never lies exactly over another
_WINDOW_KEYS = ("Ctrl+R", "F2")  # the next report does not wait for this one


class ReportForm(DecisionDialog):
    """The form for a new report, or for a follow-up on a subject."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        kind: str,
        subject: Subject | None,
        given: Mapping[str, Any],
    ) -> None:
        catalogue = session.store.catalogue
        title = title_of(catalogue, kind)
        super().__init__(parent, session, f"{title}: {subject.name}" if subject else title)
        self.kind, self.type, self.subject = kind, catalogue.find(kind), subject
        self.slots = self.adapted(slots_of(self.type, find_layer(catalogue, kind)))
        self.editors = {
            slot.path: editor_for(slot, session, self.type)
            for slot in self.slots
            if "hidden" not in slot.hints
        }
        self.photos = Photos() if can_attach(self.type) else None
        self.is_catching_up = False
        self._given = dict(given)
        self._recorded: str | None = None  # the id of its subject
        self._heeded: list[str] = []
        self._start_from(self.last_values() if subject else {})
        self._first = {path: editor.state() for path, editor in self.editors.items()}
        for editor in self.editors.values():
            own = [self._given.pop(path) for path in given if _is_within(path, editor.slot)]
            if any(value is not None for value in own):
                editor.show_values(given)
        self._fill_in_home()
        self.sheet = self.arrange()
        self.form.addRow(self.sheet)
        self.form.addRow(label("\n".join(self._advice()), "muted"))
        self.autosave = Autosave(session, self._draft)
        self._connect()

    def adapted(self, slots: list[Slot]) -> list[Slot]:
        """Return the slots to ask for. A subclass may hide or change some."""
        return slots

    def last_values(self) -> Mapping[str, Any]:
        """Return the values that a follow-up starts from."""
        assert self.subject
        return self.subject.reports[0].values

    def arrange(self) -> FormSheet:
        """Lay the editors out."""
        return FormSheet.folding(self.editors.values(), self.photos)

    def cautions(self, changes: Mapping[str, Any]) -> Iterable[str]:
        """Yield what staff should know first. Pressing Record again overrules it."""
        for path in self._changed():
            yield from self.editors[path].cautions()
        yield from self.lapses()

    def lapses(self) -> Iterable[str]:
        """Yield a caution for each figure or choice that would become unknown by being left blank."""
        return self.lapses_from(self.last_values() if self.subject else {})

    def lapses_from(self, last: Mapping[str, Any]) -> Iterable[str]:
        """Yield a caution for each of these figures and choices that is left blank."""
        ending = find_layer(self.session.store.catalogue, self.kind).ending
        if ending and ending.values.items() <= self.known().items():
            return  # what has ended needs no figures
        for path, editor in self.editors.items():
            slot = editor.slot
            is_answer = slot.prop.kind in (*NUMERIC, ValueKind.BOOLEAN) or slot.prop.choices
            if is_answer and "fresh" in slot.hints and path in last and not editor.state():
                text = _("{field} was {value}. Left blank, it becomes unknown.")
                yield text.format(field=_(slot.field.label), value=slot.field.word(last[path]))

    def maker(self, changes: dict[str, Any]) -> Make:
        """Return the function that makes the report from these changes."""
        return partial(report_of, self.session.store, self.type, changes, following=self.subject)

    def makers(self, changes: dict[str, Any]) -> list[Make]:
        """Return a function for each report that is recorded. The first takes the photos."""
        return [self.maker(changes)]

    def show_beside_the_map(self) -> None:
        """Show the form at the window's side, with the first open question in focus."""
        parent = self.parentWidget()
        assert parent
        self.sheet.fit(parent.height() - 66)
        self.resize(self.sizeHint())
        self.stand_aside()
        others = sum(form.isVisible() for form in parent.findChildren(ReportForm))
        self.move(self.pos() + _CASCADE * (others % 6))
        self.show()
        editors = [e for e in self.sheet.findChildren(Editor) if e.isVisible() and e.isEnabled()]
        asked = [e for e in editors if not self.subject or "fresh" in e.slot.hints]
        waiting = [
            editor for editor in asked if not editor.state() and "past" not in editor.slot.hints
        ]
        next(iter([*waiting, *editors]), self.operator).setFocus()

    def resume(self, name: str, draft: FormDraft) -> None:
        """Fill the form in from a stored draft, and carry that draft on."""
        for path, state in draft.typed.items():
            if target := self.photos if path == _PHOTOS else self.editors.get(path):
                target.restore(state)
        self.autosave.take_over(name)
        # Or an hour-old call would be recorded as news of this minute.
        clock = self.editors.get(self.type.observed.path) if self.type.observed else None
        when = times.parse_iso(draft.at)
        last = self.subject.observed if self.subject else None
        if (
            clock
            and not clock.state()
            and not (last and last >= when.replace(second=0, microsecond=0))
        ):
            clock.show_values({clock.slot.path: when})
        self.sheet.reveal(self.editors[path] for path in self._changed())

    def prepare(self) -> Write:
        """Check what was entered, and return the write that records it."""
        changes = self._given | self._read()
        cautions = [*self._catch_up(), *self.cautions(changes)]
        if unheeded := [caution for caution in cautions if caution not in self._heeded]:
            self._heeded += unheeded
            raise HonbuError("\n".join([*unheeded, _("Press Record again to record it as it is.")]))
        (make, *others), keeper = self.makers(changes), self.autosave.keeper
        photos = list(self.photos.attachments) if self.photos else []

        def write(operator: str) -> None:
            report = attach(make(operator), photos)
            keeper.record(operator, report, *(other(operator) for other in others))
            self._recorded = report.values.get(self.type.subject.path) if self.type.subject else ""

        return write

    def refuse(self, cause: str) -> None:
        """Say why the form cannot be recorded as it is."""
        self._on_refused(cause)

    def record(self) -> None:
        """Record the report, once addresses and photos have been read."""
        if any(part and part.is_busy for part in (*self.editors.values(), self.photos)):
            QTimer.singleShot(_RETRY_MILLISECONDS, self, self.record)
        else:
            super().record()

    def done(self, result: int) -> None:
        """Close the form, keeping its draft unless it was recorded or discarded."""
        for editor in self.editors.values():
            if isinstance(editor, PlaceEditor):
                editor.leave_the_map()
        if result == self.DialogCode.Accepted and self.subject is None:
            self.session.set_visible(self.kind, True)
            self.session.select_when_loaded((self.kind, self._recorded or ""))
        self.autosave.finish()
        super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.session.pick:  # as the map's prompt says
            self.session.set_pick(None)
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        if self.photos:
            self.photos.add([Path(url.toLocalFile()) for url in event.mimeData().urls()])

    def known(self) -> dict[str, Any]:
        """Return the values so far, without those that cannot be read."""
        values: dict[str, Any] = {}
        for editor in self.editors.values():
            with contextlib.suppress(HonbuError):
                values |= editor.values()
        return values

    def _advice(self) -> Iterable[str]:
        yield _("Blank means unknown. In a list, a digit chooses.")
        if "confirmed" in self.editors and blank_is_confirmed(self.kind):
            yield _("With Confirmed left blank, it counts as confirmed.")
        elif "confirmed" in self.editors:
            yield _("With Confirmed left blank, it counts as unconfirmed.")

    def _connect(self) -> None:
        for editor in self.editors.values():
            editor.changed.connect(self.autosave.touch)
            if isinstance(editor, PlaceEditor):
                editor.referred.connect(self._take_name)
        if self.photos:
            self.photos.changed.connect(self.autosave.touch)
            self.setAcceptDrops(True)
        self.cancel.setText(_("Finish later"))
        self.buttons.insertWidget(0, button(_("Discard"), self._discard))
        for keys in ("Ctrl+Return", "Ctrl+Enter"):
            QShortcut(QKeySequence(keys), self, self.record)
        actions = window.findChildren(QAction) if (window := self.parentWidget()) else []
        self.addActions([a for a in actions if a.shortcut().toString() in _WINDOW_KEYS])

    def _start_from(self, last: Mapping[str, Any]) -> None:
        for editor in self.editors.values():
            slot = editor.slot
            if self.subject and slot.prop is self.type.subject:
                editor.setEnabled(False)
            if slot.hints.isdisjoint({"fresh", "past"}):
                editor.show_values(last)
            elif slot.path in last:
                editor.remind(slot.field.word(last[slot.path]))

    def _fill_in_home(self) -> None:
        """Start a municipality's new report, or a prefecture's posture, with its own name."""
        editor = self.editors.get("municipality")
        is_own = home_code()[2:] or (home_code() and self.kind == "alert-posture")
        if editor and not (self.subject or editor.state()) and is_own:
            editor.show_values({"municipality": home_code()})

    def _take_name(self, referent: Subject) -> None:
        report = referent.reports[0]
        if (name := report.type.with_role("name")) and name.path in report.values:
            editor = self.editors.get(name.path)
            if editor and not editor.state():
                editor.show_values(report.values)

    def _changed(self) -> list[str]:
        return [
            path for path, editor in self.editors.items() if editor.state() != self._first[path]
        ]

    def _read(self) -> dict[str, Any]:
        """Return only what was touched, so that a follow-up keeps the rest exactly."""
        changes: dict[str, Any] = {}
        if self.subject:
            fresh = [slot for slot in self.slots if "fresh" in slot.hints]
            changes = {slot.path: [] for slot in fresh if slot.path not in self._given}
        faults, changed = {}, self._changed()
        for path, editor in self.editors.items():
            try:
                if "required" in editor.slot.hints and not editor.state():
                    raise HonbuError(_("is required"))
                changes |= editor.values() if path in changed else {}
            except HonbuError as error:
                faults[editor] = f"{_(editor.slot.field.label)}: {error}"
            editor.mark_invalid(editor in faults)
        if faults:
            self.sheet.reveal(faults)
            next(iter(faults)).setFocus()
            raise HonbuError("\n".join(faults.values()))
        if not self.subject and not changed:
            raise HonbuError(_("Nothing has been entered."))
        return changes

    def _catch_up(self) -> list[str]:
        """Take in what another desk reported while this form stood open, and say so."""
        picture = self.session.picture
        if not self.subject or not picture or self.subject.kind not in picture.views:
            return []
        if not (newest := picture.find(self.subject.key)):
            raise HonbuError(_("The report that this follows up has been withdrawn."))
        is_news = newest.reports[0].id != self.subject.reports[0].id
        self.subject = newest
        if not is_news:
            return []
        typed = {path: self.editors[path].state() for path in self._changed()}
        self.is_catching_up = True
        self._start_from(self.last_values())
        self._first |= {p: editor.state() for p, editor in self.editors.items() if p not in typed}
        for path, state in typed.items():
            self.editors[path].restore(state)
        self.is_catching_up = False
        text = _("{source} reported on this at {time}. The form now shows that, with your changes.")
        report = newest.reports[0]
        return [text.format(source=report.source, time=f"{report.received:%H:%M:%S}")]

    def _draft(self) -> FormDraft:
        typed = {path: self.editors[path].state() for path in self._changed()}
        if self.photos and self.photos.attachments:
            typed[_PHOTOS] = self.photos.state()
        return FormDraft(
            self.subject.kind if self.subject else self.kind,
            self.subject.id if self.subject else "",
            {path: value for path, value in self._given.items() if isinstance(value, str | int)},
            typed,
            self.windowTitle(),
            times.to_iso(self.session.store.now()),
        )

    def _discard(self) -> None:
        if not self.is_writing:
            self.autosave.discard()
            self.reject()


def _is_within(path: str, slot: Slot) -> bool:
    return path == slot.path or (
        slot.sort is not SlotKind.VALUE and path.startswith(f"{slot.path}/")
    )
