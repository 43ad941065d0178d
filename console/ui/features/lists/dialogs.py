"""The dialogs in which staff end what is no longer listed, and separate a subject in two."""

from collections.abc import Sequence
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from console.errors import HonbuError
from console.i18n import _
from console.layers import find_layer
from console.layers.fields import value_text
from console.layers.subject import Subject
from console.lists.knowledge import list_knowledge
from console.lists.shapes import shift
from console.operations.entry import lists
from console.operations.entry.lists import Description
from console.ui.kit import symbols
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, listing, row, show_text

_T = TypeVar("_T")
_SIZE = 720, 480


class _TickList(Generic[_T]):
    """A list with a tick box on each row."""

    def __init__(self, *headings: str) -> None:
        self.widget = listing(*headings)
        self.widget.setMinimumHeight(160)
        self._rows: list[tuple[QTreeWidgetItem, _T]] = []

    def add(self, value: _T, cells: Sequence[str], *, ticked: bool) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self.widget, list(cells))
        item.setCheckState(0, Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        self._rows.append((item, value))
        return item

    def fit(self) -> None:
        for index in range(self.widget.columnCount()):
            self.widget.resizeColumnToContents(index)
            self.widget.setColumnWidth(index, min(self.widget.columnWidth(index), 260))

    def tick_all(self, *, ticked: bool) -> None:
        for item, _value in self._rows:
            item.setCheckState(0, Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)

    def ticked(self) -> list[_T]:
        return [value for item, value in self._rows if item.checkState(0) == Qt.CheckState.Checked]


class UnlistedDialog(DecisionDialog):
    """Lists what newer editions have dropped, to be ended or kept in one step."""

    def __init__(self, parent: QWidget, session: Session, kind: str | None = None) -> None:
        super().__init__(parent, session, _("No longer listed"))
        self.resize(*_SIZE)
        self._ends = True
        self.subjects = _TickList[Subject](_("Name"), _("Kind"), _("State"), _("Missing from"))
        self.keep = button(_("They still hold"), self._keep)
        self.confirm.setText(_("End the ticked ones"))
        self.buttons.insertWidget(self.buttons.count() - 1, self.keep)
        self.form.addRow(self.subjects.widget)
        self.form.addRow(
            row(
                button(_("Tick all"), partial(self.subjects.tick_all, ticked=True)),
                button(_("Tick none"), partial(self.subjects.tick_all, ticked=False)),
                STRETCH,
            )
        )
        picture = session.picture if session.is_live else None
        found = lists.unlisted_in(picture) if picture else []
        for subject in found:
            self._add(subject, ticked=kind in (None, subject.kind))
        self.subjects.fit()
        advice = _(
            "A newer edition of their list leaves these out. They keep their last state until you"
            " end them: a closure ends, a shelter closes, an outage counts as restored, an"
            " evacuation order is lifted. If a later edition lists one again, it comes back."
        )
        nothing = (
            _("Nothing has been dropped from its list.") if picture else _("Go back to live first.")
        )
        show_text(self.summary, advice if found else nothing)
        for control in (self.keep, self.confirm):
            control.setEnabled(bool(found))

    def _add(self, subject: Subject, *, ticked: bool) -> None:
        store = self.session.store
        known = list_knowledge(store, subject.kind).listings(None).get(subject.id)
        file = known.dropped_by.record.file if known and known.dropped_by else ""
        title = _(find_layer(store.catalogue, subject.kind).title)
        item = self.subjects.add(
            subject, [subject.name, title, _(subject.state.label), file], ticked=ticked
        )
        item.setIcon(0, symbols.subject_icon(subject))

    def _keep(self) -> None:
        self._ends = False
        self.record()
        self._ends = True

    def prepare(self) -> Write:
        """Return the write that ends or keeps the ticked subjects."""
        if not (ticked := self.subjects.ticked()):
            raise HonbuError(_("Tick at least one."))
        answer = lists.end_unlisted if self._ends else lists.keep_unlisted
        return partial(answer, self.session.store, ticked)


class PartDialog(DecisionDialog):
    """Lists the names and positions that a subject was reported under, to move some out."""

    def __init__(self, parent: QWidget, session: Session, subject: Subject) -> None:
        super().__init__(
            parent, session, _("Separate {name} into two").format(name=subject.name), _("Loading…")
        )
        self.resize(*_SIZE)
        self._subject = subject
        self.places = _TickList[Description](
            _("Name"),
            _("Distance from the marker"),
            _("Source"),
            _("Number of reports"),
            _("Observed"),
        )
        self.form.addRow(self.places.widget)
        self.confirm.setText(_("Separate"))
        self.confirm.setEnabled(False)
        self._job = Job(self)
        self._job.done.connect(self._show)
        self._job.failed.connect(lambda cause: show_text(self.error, cause))
        self._job.submit(lambda: lists.descriptions_of(session.store, subject))

    def _show(self, descriptions: list[Description]) -> None:
        layer, here = (
            find_layer(self.session.store.catalogue, self._subject.kind),
            self._subject.geometry,
        )
        for position, description in enumerate(descriptions):
            last = description.reports[-1]
            metres = shift(here, last.geometry) if here and last.geometry else None
            cells = [
                layer.name_of(last),
                _("unknown") if metres is None else f"{metres:,.0f} m",
                last.source,
                f"{len(description.reports):,}",
                value_text(last.observed),
            ]
            self.places.add(description, cells, ticked=position == 1 == len(descriptions) - 1)
        self.places.fit()
        several = _(
            "Tick those that are another place."
            " They get a marker of their own, here and on linked consoles."
        )
        alone = _("All of its reports give one name and position, so there is nothing to separate.")
        show_text(self.summary, several if len(descriptions) > 1 else alone)
        self.confirm.setEnabled(len(descriptions) > 1)

    def prepare(self) -> Write:
        """Return the write that moves the ticked reports to a subject of their own."""
        leaving = {report.id for place in self.places.ticked() for report in place.reports}
        return partial(lists.part, self.session.store, self._subject, leaving)
