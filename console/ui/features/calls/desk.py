"""The calls that are being taken, each in a tab of its own."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget, QWidget
from shapely import Point

from console.i18n import _
from console.layers.subject import Subject
from console.operations.entry.drafts import FormDraft, drafts_in
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import button, column, no_mnemonic

if TYPE_CHECKING:
    from console.ui.features.calls.form import CallForm


class CallDesk(QWidget):
    """The open call forms. One is always ready, and those left unfinished come back by themselves."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.forms: list[CallForm] = []
        self.tabs = QTabWidget()
        self.tabs.setCornerWidget(button(_("Another call (F2)"), self.begin, glyph="plus"))
        self.setLayout(column(self.tabs))
        self._job = Job(self)
        self._job.done.connect(self._resume)
        session.started.connect(lambda: self._job.submit(partial(drafts_in, session.store)))

    @property
    def form(self) -> "CallForm":
        """The form in front."""
        return self.forms[self.tabs.currentIndex()]

    def begin(self, at: Point | None = None, subject: Subject | None = None) -> None:
        """Put the keyboard in a blank form, or in one that amends `subject`."""
        wanted = subject and subject.id
        fitting = (f for f in self.forms if f.call_id == wanted and (subject or f.is_blank))
        form = next(fitting, None) or self._add(subject)
        self.tabs.setCurrentWidget(form)
        form.editors["place/geometry"].setFocus()
        if at:
            form.editors["place/geometry"].show_values({"place/geometry": at})

    def showEvent(self, event: QShowEvent) -> None:
        if not self.forms:  # only now, to keep the window's start short
            self._add()

    def _add(self, subject: Subject | None = None) -> "CallForm":
        from console.ui.features.calls.form import CallForm

        self.forms.append(form := CallForm(self._session, subject))
        self.tabs.addTab(form, "")
        form.changed.connect(self._update)
        form.finished.connect(partial(self._remove, form))
        self._update()
        return form

    def _remove(self, form: "CallForm") -> None:
        was_in_front = form is self.form
        self.tabs.removeTab(self.forms.index(form))
        self.forms.remove(form)
        form.deleteLater()
        if not self.forms:
            self._add()
        self._update()
        if was_in_front:
            self.form.editors["place/geometry"].setFocus()

    def _update(self) -> None:
        for index, form in enumerate(self.forms):
            self.tabs.setTabText(index, no_mnemonic(form.title))
        self.setProperty("holds_work", not all(form.is_blank for form in self.forms))

    def _resume(self, drafts: dict[str, FormDraft]) -> None:
        for name, draft in drafts.items():
            if draft.kind == "call":
                self._add().resume(name, draft)
