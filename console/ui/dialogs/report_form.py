"""Forms for aid stations, landing points, ambulances and patients. The schema decides each widget."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from PySide6.QtWidgets import QFormLayout, QWidget

from console.errors import HonbuError
from console.i18n import N_, _
from console.importers import cells
from console.layers import ambulance, patient, transport
from console.layers.fields import Field
from console.layers.subject import Subject
from console.layers.triage import start_suggestion
from console.misp.catalogue import built_in
from console.operations.recording import first_report, follow_up, record
from console.ui.dialogs.decision import DecisionDialog, Write
from console.ui.dialogs.editors import Choice, Editor, editor_for, mark_invalid
from console.ui.session import Session
from console.ui.widgets import label, row, show_text


@dataclass(frozen=True)
class Form:
    title: str
    fields: tuple[Field, ...]
    required: tuple[str, ...]


_NAME, _POSITION, _NOTE = (
    Field("name", N_("Name")),
    Field("place/geometry", N_("Position")),
    Field("note", N_("Note")),
)
_PLACE = (
    _NAME,
    _POSITION,
    Field("place/address", N_("Address")),
    Field("open", N_("In use")),
    _NOTE,
)
_BREATHING = {
    "unaided": N_("unaided"),
    "with-airway-opened": N_("only with the airway open"),
    "none": N_("none, even with the airway open"),
}
_REGIONS = {
    "head": N_("AIS head and neck"),
    "face": N_("AIS face"),
    "chest": N_("AIS chest"),
    "abdomen": N_("AIS abdomen"),
    "limbs": N_("AIS limbs and pelvis"),
    "external": N_("AIS external"),
}
_REFERENCES = {"stationId": ("aid-station",), "placeId": ambulance.PLACE_KINDS}
_ROWS_IN_A_COLUMN = 9


def _as_shown(*paths: str) -> Iterator[Field]:
    """A patient's fields under the labels that the table and the inspector give them."""
    shown = {each.path: each for each in patient.PatientLayer.fields}
    return (shown[path] for path in paths)


FORMS = {
    "aid-station": Form(N_("Aid station"), _PLACE, ("name", "place/geometry")),
    "heliport": Form(N_("Landing point"), _PLACE, ("name", "place/geometry")),
    "ambulance": Form(
        N_("Ambulance"),
        (
            _NAME,
            Field("vehicle", N_("Vehicle"), words=ambulance.VEHICLES),
            Field("placeId", N_("Stands at")),
            _POSITION,
            Field("inService", N_("In service")),
            _NOTE,
        ),
        ("name",),
    ),
    "patient": Form(
        N_("Patient"),
        (
            Field("patientId", N_("Tag number")),
            Field("stationId", N_("Aid station")),
            Field(
                "colour", N_("Tag colour"), words={each.key: each.label for each in patient.TAGS}
            ),
            Field("walks", N_("Walks")),
            Field("breathing", N_("Breathing"), words=_BREATHING),
            *_as_shown("respiratoryRate"),
            Field("radialPulse", N_("Radial pulse")),
            Field("obeysCommands", N_("Obeys commands")),
            *_as_shown("needsTransport", "gcs", "systolic", "age", "injury"),
            *transport.NEED_FIELDS,
            _NOTE,
            *(Field(f"ais/{region}", text) for region, text in _REGIONS.items()),
            *_as_shown("iss"),
        ),
        ("patientId", "stationId"),
    ),
}
# Measured afresh each time: repeating the last values would claim a reading that nobody took.
_READINGS = (
    "colour",
    "iss",
    "walks",
    "breathing",
    "respiratoryRate",
    "radialPulse",
    "obeysCommands",
    "gcs",
    "systolic",
)


def _news(values: Mapping[str, Any], before: Subject) -> dict[str, Any]:
    """What a patient's report leaves out carries over, so a cleared need must be said to be gone."""
    news = {
        k: v
        for k, v in values.items()
        if k in (*_READINGS, "patientId") or v != before.values.get(k)
    }
    return news | {k: False for k, v in news.items() if v is None and k.startswith("needs/")}


class ReportForm(DecisionDialog):
    def __init__(
        self,
        parent: QWidget,
        session: Session,
        kind: str,
        subject: Subject | None = None,
        given: Mapping[str, Any] | None = None,
    ) -> None:
        """With a `subject`, it is a follow-up that starts from the last report."""
        super().__init__(parent, session, _(FORMS[kind].title))
        self._kind, self._subject = kind, subject
        values = (
            {k: v for k, v in subject.values.items() if k not in _READINGS}
            if subject
            else dict(given or {})
        )
        if "placeId" in values:
            values.pop("place/geometry", None)
        self.editors: dict[str, Editor] = {}
        columns: list[QFormLayout] = []
        for index, field in enumerate(FORMS[kind].fields):
            if index % _ROWS_IN_A_COLUMN == 0:
                columns.append(QFormLayout())
            self.editors[field.path] = editor = self._editor(field, values.get(field.path))
            columns[-1].addRow(_(field.label), editor)
            (
                editor.currentIndexChanged if isinstance(editor, Choice) else editor.textChanged
            ).connect(self._suggest)
        self.form.addRow(row(*columns, spacing=16))
        self.suggestion = label(tone="warning", wrap=True)
        self.form.addRow(self.suggestion)
        if subject and "patientId" in self.editors:
            self.editors["patientId"].setEnabled(False)
        order: list[QWidget] = [*self.editors.values(), self.operator, self.confirm]
        for before, after in itertools.pairwise(order):
            self.setTabOrder(before, after)
        next(each for each in order if each.isEnabled()).setFocus()

    def _editor(self, field: Field, value: Any) -> Editor:
        if field.path not in _REFERENCES:
            return editor_for(built_in(self._kind).find(field.path), field.words, value)
        views = self.session.picture.views if self.session.picture else {}
        places = [
            each
            for kind in _REFERENCES[field.path]
            for each in views[kind].subjects
            if each.geometry
        ]
        editor = Choice(
            {each.id: each.name for each in sorted(places, key=lambda each: each.name)}, value
        )
        editor.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        return editor

    def prepare(self) -> Write:
        store, kind, subject, values = (
            self.session.store,
            self._kind,
            self._subject,
            self._values(mark=True),
        )
        if kind == "patient":
            values["patientId"] = subject.id if subject else cells.code(values["patientId"])
        if kind == "ambulance" and (values["placeId"] is None) == (
            values["place/geometry"] is None
        ):
            raise HonbuError(_("Give either the place where it stands or its position."))
        if (
            kind == "patient"
            and not subject
            and self.session.picture
            and self.session.picture.find((kind, values["patientId"]))
        ):
            raise HonbuError(
                _("This tag number is already in use. Select that patient to report a change.")
            )
        if subject and kind == "patient":
            values = _news(values, subject)
        if subject and kind != "patient":
            return lambda operator: record(
                store, operator, follow_up(store, subject, values, operator)
            )
        return lambda operator: record(store, operator, first_report(store, kind, values, operator))

    def _values(self, *, mark: bool) -> dict[str, Any]:
        form, values, faults = FORMS[self._kind], {}, {}
        for field in form.fields:
            try:
                values[field.path] = self.editors[field.path].value()
                if mark and values[field.path] is None and field.path in form.required:
                    raise HonbuError(_("is required"))
            except HonbuError as error:
                faults[field.path] = f"{_(field.label)}: {error}"
            if mark:
                mark_invalid(self.editors[field.path], field.path in faults)
        if mark and faults:
            self.editors[next(iter(faults))].setFocus()
            raise HonbuError("\n".join(faults.values()))
        return values

    def _suggest(self) -> None:
        suggested = start_suggestion(self._values(mark=False)) if self._kind == "patient" else None
        text = ""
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
