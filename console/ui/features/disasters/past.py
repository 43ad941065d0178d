"""The dialog that lists archived disasters, and opens or resumes one."""

from functools import partial

from PySide6.QtWidgets import QTreeWidgetItem

from console.i18n import _
from console.layers.fields import value_text
from console.operations.profiles.disasters import (
    PastDisaster,
    archive_folder,
    past_disasters,
    resume_disaster,
)
from console.store import Store
from console.ui.features import Host
from console.ui.features.disasters.target import TargetStore
from console.ui.kit.dialogs.long_work import LongWorkDialog
from console.ui.kit.widgets import STRETCH, ask, button, column, label, listing, row


class PastDialog(LongWorkDialog):
    """The archived disasters, the last first."""

    def __init__(self, host: Host) -> None:
        super().__init__(host.widget, _("Past disasters"))
        self._host, self._target = host, TargetStore(host)
        self._listed: list[PastDisaster] = []
        self.past = listing(_("Name of the disaster"), _("It began at"), _("Archived"), _("Note"))
        self.open_it = button(_("Open it"), self._open, "primary")
        self.resume = button(_("Make it the current disaster again…"), self._ask_to_resume)
        where = _("They hold personal data, and are kept in {folder}").format(
            folder=archive_folder()
        )
        buttons = row(self.resume, STRETCH, self.leave, self.open_it)
        parts = self.past, label(where, "muted", wrap=True), self.bar, self.outcome, buttons
        self.setLayout(column(*parts, margin=12, spacing=8))
        self.past.itemActivated.connect(self.open_it.click)
        self.work(lambda _progress: past_disasters(), self._list)

    def set_busy(self, is_busy: bool) -> None:
        """Lock the buttons while work is running, or while nothing is listed."""
        super().set_busy(is_busy)
        for control in (self.open_it, self.resume):
            control.setEnabled(bool(self._listed) and not is_busy)

    def _list(self, listed: list[PastDisaster]) -> None:
        self._listed = listed
        for past in listed:
            began = past.disaster.began if past.disaster else None
            note = past.problem or _("{count:,} reports").format(count=past.reports)
            QTreeWidgetItem(self.past, [past.title, *map(value_text, (began, past.archived)), note])
        for index in range(3):
            self.past.resizeColumnToContents(index)
        self.past.setCurrentIndex(self.past.model().index(0, 0))
        self.say("" if listed else _("No disaster has been archived yet."))
        self.set_busy(False)

    def _open(self) -> None:
        path = self._listed[self.past.currentIndex().row()].path
        self.work(
            lambda _progress: Store(path, create=False),
            lambda store: self._host.store_opened.emit(store, None),
        )

    def _ask_to_resume(self) -> None:
        past, target = self._listed[self.past.currentIndex().row()], self._target
        question = _("Carry on with “{name}”? The present disaster is archived in its turn.")

        def resume() -> None:
            change = partial(resume_disaster, path=past.path)
            self.work(
                lambda progress: target.renew(partial(change, progress=progress)), target.show
            )

        ask(self, question.format(name=past.title), _("Carry on with it"), resume)
