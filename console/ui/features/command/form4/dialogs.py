"""Overriding a figure of Form 4, and issuing the form."""

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QTabWidget, QWidget

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.importers.mapping import cells
from console.layers.fields import value_text
from console.layers.kinds.form4 import ROWS
from console.layers.layer import LoadContext
from console.misp.catalogue import built_in
from console.operations.command.form4 import issues
from console.operations.entry import typed_times
from console.operations.totals.tally import Form4Tally
from console.ui.features.command.form4.table import number_text
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.session import Session
from console.ui.kit.widgets import frame


class OverrideDialog(DecisionDialog):
    """The dialog that replaces one figure of Form 4, with a reason."""

    def __init__(
        self, parent: QWidget, session: Session, tally: Form4Tally, cell: tuple[str, str], name: str
    ) -> None:
        figure = tally.figure(*cell)
        reported = _("The reports give {figure}.").format(figure=number_text(figure.reported))
        super().__init__(parent, session, _("Override the figure"), f"{name}\n{reported}")
        self._tally, self._cell = tally, cell
        self.value = QLineEdit(number_text(figure.value) if figure.override else "")
        self.value.setPlaceholderText(_("Blank goes back to the reports"))
        self.reason = QLineEdit(figure.override.values.get("reason", "") if figure.override else "")
        self.form.addRow(_("Figure"), self.value)
        self.form.addRow(_("Reason"), self.reason)
        self.value.setFocus()

    def prepare(self) -> Write:
        """Check the typed figure, and return the write that records it."""
        text = self.value.text().strip()
        value: Any = cells.read_value(ROWS[self._cell[1]].kind, text) if text else None
        if text and value < 0:
            raise HonbuError(_("“{text}” is less than zero").format(text=text))
        store, reason = self.session.store, self.reason.text() if text else ""
        return functools.partial(issues.override, store, self._tally, self._cell, value, reason)


class IssueDialog(DecisionDialog):
    """The dialog that takes Form 4's written parts, and records the next numbered issue."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        moment: LoadContext,
        tally: Form4Tally,
        last: dict[str, Any],
    ) -> None:
        super().__init__(parent, session, _("Issue Form 4"), "\n".join(_cautions(tally)))
        self._moment, self._tally = moment, tally
        self.setMinimumWidth(640)
        self.confirm.setText(_("Issue"))
        self.disaster = QLineEdit(tally.scope.disaster)
        self.form.addRow(_(built_in("form4").find("disaster").label), self.disaster)
        self.editors: dict[str, QLineEdit | QPlainTextEdit] = {}
        self.topics = QTabWidget()
        for topic, paths in issues.WRITTEN.items():
            page = QFormLayout()
            for prop in map(built_in("form4").find, paths):
                text = value_text(last[prop.path]) if prop.path in last else ""
                editor = _long(text) if "long" in prop.hints else QLineEdit(text)
                self.editors[prop.path] = editor
                page.addRow(_(prop.label), editor)
            self.topics.addTab(frame(page), _(topic))
        self.form.addRow(self.topics)
        self.editors["occurredAt"].setPlaceholderText("YYYY-MM-DD HH:MM")
        self.disaster.setFocus()

    def prepare(self) -> Write:
        """Read the written parts, and return the write that issues the form."""
        texts = {
            path: (editor.text() if isinstance(editor, QLineEdit) else editor.toPlainText()).strip()
            for path, editor in self.editors.items()
        }
        written: dict[str, Any] = {path: text for path, text in texts.items() if text}
        if typed := texts["occurredAt"]:
            written["occurredAt"] = typed_times.instant(typed, self._tally.time, ("past",))
        scope = replace(self._tally.scope, disaster=self.disaster.text().strip())
        return functools.partial(
            issues.issue, self._moment, replace(self._tally, scope=scope), written
        )


def _cautions(tally: Form4Tally) -> Iterator[str]:
    text = _("{area}, as of {time}. An issue is numbered and kept, and its figures never change.")
    yield text.format(area=tally.scope.area.label, time=times.clock_text(tally.time))
    silent = sum(not tally.has_figures(municipality) for municipality in tally.municipalities)
    for caution, count in (
        (_("Municipalities with no figure at all: {count:,}"), silent),
        (_("Reports that are in no figure: {count:,}"), len(tally.omitted)),
        (
            _("Figures marked ▲, which need a look: {count:,}"),
            sum(figure.needs_a_look for figure in tally.figures.values()),
        ),
    ):
        if count:
            yield "• " + caution.format(count=count)


def _long(text: str) -> QPlainTextEdit:
    editor = QPlainTextEdit(text, tabChangesFocus=True)
    editor.setFixedHeight(76)
    return editor
