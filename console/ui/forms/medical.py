"""The forms of patients, ambulances and supplies, whose rules no schema can state."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from console.errors import HonbuError
from console.i18n import _
from console.importers.mapping import cells
from console.layers.kinds import patient
from console.layers.kinds.patient.triage import start_suggestion
from console.layers.kinds.supplies import SUPPLIES
from console.layers.subject import Subject
from console.misp.audience import PERMITTED
from console.operations.entry.submission import report_of
from console.ui.forms.form import Make, ReportForm
from console.ui.forms.named import MobileForm
from console.ui.kit.session import Session
from console.ui.kit.widgets import label, show_text


class PatientForm(ReportForm):
    """The form for one reading of a patient. The layer carries over what it leaves out."""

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
        """Return the patient's values from all readings so far."""
        assert self.subject
        return self.subject.values

    def lapses(self) -> Iterable[str]:
        """Return no cautions, since a blank keeps the last reading."""
        return ()

    def maker(self, changes: dict[str, Any]) -> Make:
        """Return the function that makes the reading, refusing a tag that is in use."""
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
            colour = next(tag.label for tag in patient.TAGS if tag.key == suggested.colour)
            text = _(
                "START suggests {colour}. The plan goes by the worse of that and the tag."
            ).format(colour=_(colour))
        show_text(self.suggestion, text)


class SuppliesForm(ReportForm):
    """The form for a place's reserves, in which a supply left blank keeps its last report."""

    def lapses(self) -> Iterable[str]:
        """Yield a caution for hours that "as usual" would overrule. A blank loses nothing."""
        known = self.known()
        for supply, name in SUPPLIES.items():
            amounts = (known.get(supply + what) for what in ("Hours", "Stored"))
            if known.get(f"{supply}Normal") and any(amount is not None for amount in amounts):
                yield _(
                    "{supply} is marked as usual, so its hours will not count down."
                    " Is it on a generator, a tank or cylinders? Then answer No."
                ).format(supply=_(name))

    def _advice(self) -> Iterable[str]:
        yield _("A supply left blank keeps its last report.")


class AmbulanceForm(MobileForm):
    """The form for an ambulance, which stands at a known place or at a position."""

    def last_values(self) -> Mapping[str, Any]:
        """Return where its last transport left it, which is later news than its last report."""
        assert self.subject
        values = self.subject.values
        return {**values, "place/geometry": None} if "placeId" in values else values

    def maker(self, changes: dict[str, Any]) -> Make:
        """Return the function that makes the report, given a place or a position."""
        known = self.known()
        where = {path: known.get(path) for path in ("placeId", "place/geometry")}
        if [*where.values()].count(None) != 1:
            raise HonbuError(_("Give either the place where it stands or its position."))
        return super().maker(changes | where)
