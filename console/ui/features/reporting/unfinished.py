"""The banner that offers unfinished forms again."""

from PySide6.QtWidgets import QWidget

from console import times
from console.i18n import _
from console.layers import find_layer
from console.layers.subject import Subject
from console.operations.entry.drafts import FormDraft, drafts_in
from console.ui.forms import open_form
from console.ui.forms.autosave import OpenDrafts
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.signature import REPLAY
from console.ui.kit.widgets import Banner, button, tell


class DraftsBanner(Banner):
    """The banner that lists stored drafts, and reopens the first."""

    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__("caution", button(_("Resume"), lambda: self._resume()))
        self._window, self._session, self._open = window, session, OpenDrafts.of(session)
        self._waiting: list[tuple[str, FormDraft]] = []
        self._job = Job(self)
        self._job.done.connect(self._show)
        session.started.connect(self._look)
        self._open.changed.connect(self._look)
        self._open.failed.connect(self._on_failure)

    def _look(self) -> None:
        store = self._session.store
        self._job.submit(lambda: drafts_in(store))

    def _show(self, drafts: dict[str, FormDraft]) -> None:
        self._waiting = [
            (name, draft)
            for name, draft in drafts.items()
            if name not in self._open.names and draft.kind != "call"  # its own desk reopens it
        ]
        names = _(", ").join(
            f"{draft.title} ({times.clock_text(times.parse_iso(draft.at))})"
            for _name, draft in self._waiting[:3]
        )
        text = _("{count} report(s) not yet recorded: {names}")
        self.say(text.format(count=len(self._waiting), names=names) if names else "")

    def _on_failure(self, cause: str) -> None:
        self.say(_("A draft could not be kept: {cause}").format(cause=cause))

    def _resume(self) -> None:
        if not self._session.is_live:  # its subject must be as it is now
            tell(self, _(REPLAY))
        elif self._waiting:
            name, draft = self._waiting.pop(0)
            subject = self._subject_of(draft) if draft.subject else None
            form = open_form(self._window, self._session, draft.kind, subject, draft.given)
            form.resume(name, draft)

    def _subject_of(self, draft: FormDraft) -> Subject | None:
        """Return the subject that a draft follows up, or None if it was withdrawn."""
        store, picture = self._session.store, self._session.picture
        assert picture
        if draft.kind in picture.views:
            return picture.find((draft.kind, draft.subject))
        reports = store.latest(draft.kind, subjects=[draft.subject])
        layer = find_layer(store.catalogue, draft.kind)
        return layer.build_subject(reports, picture.moment) if reports else None
