"""Accepting, correcting and rejecting a report from a phone."""

from functools import partial

from PySide6.QtWidgets import QLineEdit, QWidget

from console.i18n import _
from console.layers.kinds.field_report import TOPICS
from console.layers.subject import Subject
from console.operations.entry.plan import Slot
from console.operations.field_reports import inbox
from console.ui.forms.form import ReportForm
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.session import Session
from console.ui.kit.widgets import check_box, label


class AcceptDialog(DecisionDialog):
    """Shows what accepting a report will record, and asks what of it may be seen outside."""

    def __init__(self, parent: QWidget, session: Session, report: Subject) -> None:
        summary = f"{report.name}\n{inbox.answers_text(report)}"
        super().__init__(parent, session, _("Accept as confirmed"), summary)
        assert session.picture
        self._picture, self._report = session.picture, report
        self.cautions = label(
            "\n".join(inbox.cautions(self._picture, report)), "warning", wrap=True
        )
        self.with_note = check_box(_("Copy the note"), False)
        self.with_photos = check_box(_("Copy the photos"), True)
        if self.cautions.text():
            self.form.addRow(self.cautions)
        if inbox.photos_of(session.store, report):
            self.form.addRow(self.with_photos)
        if note := report.values.get("note"):
            self.form.addRow(self.with_note)
            self.form.addRow(label(" ".join(note.split())[:200], "muted", wrap=True))
        advice = _(
            "What is recorded can be seen outside. The reporter's name and number stay here."
        )
        self.form.addRow(label(advice, "muted", wrap=True))

    def prepare(self) -> Write:
        """Return the write that accepts the report."""
        return partial(
            inbox.accept,
            self._picture,
            self._report,
            with_note=self.with_note.isChecked(),
            with_photos=self.with_photos.isChecked(),
        )


class RejectDialog(DecisionDialog):
    """Asks why a report is not to be used."""

    def __init__(self, parent: QWidget, session: Session, report: Subject) -> None:
        super().__init__(parent, session, _("Reject the report"), report.name)
        self._report = report
        self.reason = QLineEdit(placeholderText=_("such as: already known"))
        self.form.addRow(_("Reason"), self.reason)

    def prepare(self) -> Write:
        """Return the write that rejects the report."""
        return partial(inbox.reject, self.session.store, self._report, self.reason.text())


class CorrectionForm(ReportForm):
    """Corrects a report's answers. What the phone sent stays in its history."""

    def adapted(self, slots: list[Slot]) -> list[Slot]:
        """Ask only what belongs to the report's topic."""
        assert self.subject
        others = {*TOPICS, "message"} - {self.subject.values.get("topic")}
        return [s.hinted("hidden") if s.path.split("/")[0] in others else s for s in slots]
