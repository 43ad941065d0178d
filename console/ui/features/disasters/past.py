"""The dialog that lists archived disasters, and opens or resumes one."""

from datetime import datetime
from functools import partial

from PySide6.QtWidgets import QMessageBox, QTreeWidgetItem

from console import times
from console.i18n import _
from console.layers.fields import value_text
from console.operations.profiles.disasters import (
    PastDisaster,
    archive_folder,
    archive_of,
    past_disasters,
    resume_disaster,
)
from console.operations.profiles.entered import first_entered
from console.store import Store
from console.store.disaster import Resumption
from console.ui.features import Host
from console.ui.features.disasters.target import TargetStore
from console.ui.kit.dialogs.long_work import LongWorkDialog
from console.ui.kit.widgets import STRETCH, ask, button, column, label, listing, row


class PastDialog(LongWorkDialog):
    """The archived disasters, the last first. With `following`, it proposes to resume that one."""

    def __init__(self, host: Host, following: Resumption | None = None) -> None:
        super().__init__(host.widget, _("Past disasters"))
        self._host, self._target, self._following = host, TargetStore(host), following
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
            if past.resumed:
                resumed = _("Resumed at {time}. This copy lacks what came later.")
                note = resumed.format(time=times.clock_text(past.resumed))
            QTreeWidgetItem(self.past, [past.title, *map(value_text, (began, past.archived)), note])
        for index in range(3):
            self.past.resizeColumnToContents(index)
        self.past.setCurrentIndex(self.past.model().index(0, 0))
        self.say("" if listed else _("No disaster has been archived yet."))
        self.set_busy(False)
        if self._following and (wanted := archive_of(self._following.resumed, listed)):
            self.past.setCurrentIndex(self.past.model().index(listed.index(wanted), 0))
            self._ask_to_resume()

    def _open(self) -> None:
        path = self._listed[self.past.currentIndex().row()].path
        self.work(
            lambda _progress: Store(path, create=False),
            lambda store: self._host.store_opened.emit(store, None),
        )

    def _ask_to_resume(self) -> None:
        past = self._listed[self.past.currentIndex().row()]
        self.work(lambda _progress: self._target.read(first_entered), partial(self._ask, past))

    def _ask(self, past: PastDisaster, entered: datetime | None) -> None:
        question = _("Carry on with “{name}”? The present disaster is archived in its turn.")
        question = question.format(name=past.title)
        if entered is None:
            ask(self, question, _("Carry on with it"), partial(self._resume, past, False))
            return
        reports = _(
            "It holds reports that were entered from {time} on. If it was begun by mistake, "
            "take them along, or they will leave the map and the totals."
        ).format(time=times.clock_text(entered))
        # Said always, since a console that only serves has no link to tell by.
        linked = _("Linked consoles send back those that they hold, even if you leave them behind.")
        keep, leave = (partial(self._resume, past, choice) for choice in (True, False))
        box = ask(self, f"{question}\n{reports}\n{linked}", _("Take the reports along"), keep)
        other = box.addButton(_("Leave the reports behind"), QMessageBox.ButtonRole.AcceptRole)
        other.clicked.connect(lambda: leave())

    def _resume(self, past: PastDisaster, keep_reports: bool) -> None:
        target, name = self._target, self._host.session.settings.operator
        change = partial(resume_disaster, path=past.path, keep_reports=keep_reports, operator=name)
        self.work(lambda progress: target.renew(partial(change, progress=progress)), target.show)
