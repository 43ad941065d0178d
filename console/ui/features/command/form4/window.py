"""The Form 4 window: the figures as they stand, their reports, and the numbered issues."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QTableView, QWidget

from console import times
from console.exports.form4.layout import title_of
from console.geo.boundaries import Region
from console.i18n import _
from console.layers.fields import value_text
from console.layers.kinds.form4 import ROWS, row_label
from console.layers.layer import LoadContext
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.command.form4 import issues
from console.operations.totals.scope import Scope, issues_of, keep_scope, scope_for, usual_scope
from console.operations.totals.tally import Form4Tally, tally
from console.store import Report
from console.ui.features.command.form4.dialogs import IssueDialog, OverrideDialog
from console.ui.features.command.form4.scope import ScopeBar
from console.ui.features.command.form4.sources import Form4Sources
from console.ui.features.command.form4.table import Form4Table
from console.ui.features.command.picture_view import PictureWindow
from console.ui.kit.jobs import Job
from console.ui.kit.notices import Notices
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, Banner, button, column, label, row
from console.ui.printing import documents
from console.ui.printing.form4 import print_form4
from console.ui.printing.saving import SaveBanner
from console.wording import DRILL_MARK


@dataclass(frozen=True)
class _Totalled:
    moment: LoadContext
    tally: Form4Tally
    issues: list[Report]
    last_written: dict[str, Any]


class Form4Window(PictureWindow):
    """The window in which staff check, override, issue and save Form 4."""

    def __init__(self, main: QWidget, session: Session, open_feeds: Callable[[], object]) -> None:
        super().__init__(main, session, _("Form 4"))
        assert session.picture
        self._shown: _Totalled | None = None
        self._cell = "", next(iter(ROWS))
        self._has_just_issued = False
        self.scope = ScopeBar(session.picture.moment.boundaries, session.store.now())
        self.failure = Banner("alarm")
        self.saver = SaveBanner()
        self.note = label(tone="muted", wrap=True)
        self.model, self.table = Form4Table(), QTableView()
        self.override = button(_("Override this figure…"), self._override)
        self.sources = Form4Sources(self.override)
        self.issue = button(_("Issue the next number…"), self._issue, "primary")
        self.edition = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.edition.setAccessibleName(_("Issue to save"))
        self.pdf = button(_("Save as PDF…"), lambda: self._save(".pdf"))
        self.xlsx = button(_("Save for Excel…"), lambda: self._save(".xlsx"))
        self.only_part_1 = QCheckBox(_("Part 1 only"))
        self.print = button(_("Print…"), self._print)
        self._lay_out(Notices(session, open_feeds))
        self._job, self._choosing = Job(self), Job(self)
        self._job.done.connect(self._show)
        self._choosing.done.connect(lambda: self.renew())
        for job in (self._job, self._choosing):
            job.failed.connect(self._fail)
        self.scope.area_chosen.connect(self._on_area)
        self.scope.times_changed.connect(self._on_times)
        self.table.selectionModel().currentChanged.connect(self._on_cell)
        self.table.activated.connect(self.override.click)
        self.sources.chosen.connect(self._reveal)
        self._show(None)

    def _lay_out(self, notices: QWidget) -> None:
        table = self.table
        table.setModel(self.model)
        table.setAlternatingRowColors(True)
        table.setTabKeyNavigation(False)
        table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        table.verticalHeader().setDefaultSectionSize(24)
        table.horizontalHeader().setMinimumSectionSize(84)
        body = row(table, self.sources, spacing=0)
        body.setStretch(0, 2)
        body.setStretch(1, 1)
        outputs = (self.edition, self.only_part_1, self.print, self.pdf, self.xlsx)
        foot = row(self.issue, STRETCH, *outputs, margin=8)
        drill = label(_(DRILL_MARK) * self.session.store.is_drill, "danger")
        head = column(row(self.scope, STRETCH, drill), self.note, margin=8)
        layout = column(notices, self.failure, head, body, self.saver, foot, spacing=0)
        layout.setStretchFactor(body, 1)
        self.setLayout(layout)

    def follow(self, picture: Picture) -> None:
        """Total the form for a picture in the background."""
        as_of = self.scope.as_of.value()
        self._job.submit(lambda: _total(picture.moment, as_of))

    def _show(self, shown: _Totalled | None) -> None:
        before, self._shown = self._shown, shown
        self.failure.say("")
        for control in (self.issue, self.override):
            control.setEnabled(bool(shown) and self.session.is_live)
        for saver in (self.print, self.pdf, self.xlsx):
            saver.setEnabled(bool(shown))
        bars = self.table.verticalScrollBar(), self.table.horizontalScrollBar()
        positions = [bar.value() for bar in bars]
        self.model.show(shown.tally if shown else None)
        if shown is None:
            self.note.setText("")
            return
        if not before or _identity(before.tally.scope) != _identity(shown.tally.scope):
            self.scope.show_scope(shown.tally.scope)
        text = _(
            "As of {time}. Blank is unknown, not zero. (9/33): only 9 of 33 municipalities have a"
            " figure. ＊ overridden. ▲ needs a look."
        )
        self.note.setText(text.format(time=times.clock_text(shown.tally.time)))
        self.table.resizeColumnsToContents()
        self.table.setColumnWidth(0, max(self.table.columnWidth(0), 160))
        self.table.setCurrentIndex(self.model.find(self._cell))
        for bar, position in zip(bars, positions, strict=True):
            bar.setValue(position)
        self.sources.show_tally(shown.tally)
        self._list_issues(shown.issues)

    def _list_issues(self, found: list[Report]) -> None:
        ids = ["", *(issue.id for issue in reversed(found))]
        listed = [self.edition.itemData(index) for index in range(self.edition.count())]
        chosen = self.edition.currentData()
        if self._has_just_issued and found:
            chosen = max(found, key=lambda issue: issue.received).id
        elif ids == listed:
            return
        self.edition.clear()
        self.edition.addItem(_("Draft of the figures above"), "")
        numbers = [(issue.values.get("disaster"), issue.values.get("number")) for issue in found]
        for form, (disaster, number) in reversed(list(zip(found, numbers, strict=True))):
            text = _("No. {number}, as of {time} ({disaster}; {name})").format(
                number=number, time=value_text(form.observed), disaster=disaster, name=form.source
            )
            twice = f" {_('▲ number used twice')}" * (numbers.count((disaster, number)) > 1)
            self.edition.addItem(text + twice, form.id)
        self.edition.setCurrentIndex(max(self.edition.findData(chosen), 0))
        self._has_just_issued = False

    def _fail(self, cause: str) -> None:
        self._show(None)
        self.failure.say(f"{_('could not load')}: {cause}")

    def _on_area(self, area: Region) -> None:
        assert self.session.picture
        moment = self.session.picture.moment
        self._choosing.submit(lambda: keep_scope(moment.store, scope_for(moment, area)))

    def _on_times(self) -> None:
        if self._shown:
            scope = replace(self._shown.tally.scope, since=self.scope.since.value())
            self._choosing.submit(lambda: keep_scope(self.session.store, scope))

    def _on_cell(self) -> None:
        if (index := self.table.currentIndex()).isValid() and self._shown:
            self._cell = self.model.cell(index)
            area = self.model.areas[index.column()]
            self.sources.show_figure(self._shown.tally, area, self._cell[1])

    def _reveal(self, subject: Subject) -> None:
        self.session.reveal(subject)
        self.raise_main_window()

    def _override(self) -> None:
        assert self._shown
        area = self.model.areas[self.table.currentIndex().column()]
        name = f"{area.label} · {row_label(self._cell[1])}"
        dialog = OverrideDialog(self, self.session, self._shown.tally, self._cell, name)
        dialog.accepted.connect(self.renew)
        dialog.open()

    def _issue(self) -> None:
        shown = self._shown
        assert shown
        dialog = IssueDialog(self, self.session, shown.moment, shown.tally, shown.last_written)
        dialog.accepted.connect(self._on_issued)
        dialog.open()

    def _on_issued(self) -> None:
        self._has_just_issued = True
        self.pdf.setFocus()
        self.renew()

    def _chosen_form(self) -> tuple[str, Callable[[], Report]]:
        """Return the title of the chosen issue or draft, and a function that gives it."""
        shown = self._shown
        assert shown
        form = next((one for one in shown.issues if one.id == self.edition.currentData()), None)
        title = f"第4号様式 {title_of(form) if form else '案'}"
        return title, lambda: form or issues.draft(shown.moment, shown.tally)

    def _save(self, suffix: str) -> None:
        title, form = self._chosen_form()
        options = self.session.store.is_drill, self.only_part_1.isChecked()
        self.saver.ask(title, (suffix,), lambda path: documents.save_form4(path, form(), *options))

    def _print(self) -> None:
        _title, form = self._chosen_form()
        options = self.session.store.is_drill, self.only_part_1.isChecked()
        self.saver.ask_printer(lambda printer: print_form4(printer, form(), *options))


def _total(moment: LoadContext, as_of: datetime | None) -> _Totalled | None:
    store = moment.store
    with store.snapshot():
        moment = replace(moment, time=store.now()) if moment.is_live else moment
        if (scope := usual_scope(moment)) is None:
            return None
        found, written = issues_of(store, scope.area), issues.last_written(store, scope)
        return _Totalled(moment, tally(moment, scope, as_of), found, written)


def _identity(scope: Scope) -> tuple[str, datetime | None]:
    return scope.area.code, scope.since
