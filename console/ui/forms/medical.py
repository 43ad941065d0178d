"""The forms of patients and ambulances, whose rules no schema can state."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from console.errors import HonbuError
from console.i18n import _
from console.importers import cells
from console.layers.kinds import patient
from console.layers.kinds.triage import start_suggestion
from console.layers.subject import Subject
from console.misp.audience import PERMITTED
from console.operations.entry.submission import report_of
from console.ui.forms.form import Make, ReportForm
from console.ui.session import Session
from console.ui.widgets import label, show_text


class PatientForm(ReportForm):
    """Each report is one reading. The layer carries over whatever it leaves out."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        kind: str,
        subject: Subject | None,
        given: Mapping[str, Any],
    ) -> None:
        super().__init__(parent, session, kind, subject, given)
        self.suggestion = label(tone="warning", wrap=True)
        self.form.insertRow(1, self.suggestion)
        self.suggestion.hide()
        for editor in self.editors.values():
            editor.changed.connect(self._suggest)

    def last_values(self) -> Mapping[str, Any]:
        assert self.subject
        return self.subject.values

    def lapses(self) -> Iterable[str]:
        return ()

    def maker(self, changes: dict[str, Any]) -> Make:
        picture, before = self.session.picture, self.last_values() if self.subject else {}
        tag = self.subject.id if self.subject else cells.code(changes["patientId"])
        if not self.subject and picture and picture.find((self.kind, tag)):
            raise HonbuError(
                _("This tag number is already in use. Select that patient to report a change.")
            )
        for path in before.keys() & {path for path, value in changes.items() if value is None}:
            if "fresh" not in (slot := self.editors[path].slot).hints:
                message = _(
                    "{field}: left blank, the last answer would still count. Give a new one."
                )
                raise HonbuError(message.format(field=_(slot.field.label)))
        reading = {PERMITTED: before.get(PERMITTED)} | changes | {"patientId": tag}
        return partial(report_of, self.session.store, self.type, reading)

    def _suggest(self) -> None:
        suggested, text = start_suggestion(self.known()), ""
        if suggested and suggested.consider_black:
            text = _(
                "START points to black. Until a clinician tags it, the patient is planned as red."
            )
        elif suggested:
            colour = next(each.label for each in patient.TAGS if each.key == suggested.colour)
            text = _("START suggests {colour}. A colour that you choose overrides it.").format(
                colour=_(colour)
            )
        show_text(self.suggestion, text)


class AmbulanceForm(ReportForm):
    def last_values(self) -> Mapping[str, Any]:
        """Where its last transport left it, which is later news than its last report."""
        assert self.subject
        values = self.subject.values
        return {**values, "place/geometry": None} if "placeId" in values else values

    def maker(self, changes: dict[str, Any]) -> Make:
        known = self.known()
        where = {path: known.get(path) for path in ("placeId", "place/geometry")}
        if [*where.values()].count(None) != 1:
            raise HonbuError(_("Give either the place where it stands or its position."))
        return super().maker(changes | where)
