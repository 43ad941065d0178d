"""A hospital's status, taken by telephone in EMIS's two stages."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLayout, QTabWidget

from console import times
from console.i18n import N_, _
from console.layers.fields import Field
from console.layers.kinds.hospital import NEEDS_SUPPORT, OPERATING
from console.operations.entry import emis
from console.operations.entry.plan import Slot
from console.ui.forms.editor import Editor
from console.ui.forms.form import Make, ReportForm
from console.ui.forms.sheet import FormSheet, questions
from console.ui.kit.widgets import STRETCH, column, frame, label, row

_STAGES = {"urgent": N_("Urgent input"), "detail": N_("Detailed input")}
_STATUSES = {state.key: state.label for state in (NEEDS_SUPPORT, OPERATING)}
# The questions that the hospital layer has no label for, or puts another way.
_QUESTIONS = {
    "status": N_("Support"),
    "urgent/collapse": N_("Ward collapsed or at risk"),
    "urgent/noPower": N_("No electricity"),
    "urgent/noWater": N_("No water"),
    "urgent/noMedicalGas": N_("Short of medical gas"),
    "urgent/noSupplies": N_("Short of medicines or supplies"),
    "urgent/manyPatients": N_("Many patients arriving"),
    "urgent/staffShort": N_("Short of staff"),
    "detail/wardUnsafe": N_("Ward collapsed or at risk"),
    "detail/emergencyRoomUnsafe": N_("Emergency room unsafe"),
    "detail/outpatientsUnsafe": N_("Outpatient rooms unsafe"),
    "detail/theatreUnsafe": N_("Theatres unsafe"),
    "detail/pipesDamaged": N_("Gas pipes damaged"),
    "detail/otherStaff": N_("Other staff on duty"),
}
_COUNTS = {
    "admitted": N_("Admitted"),
    "inpatients": N_("Inpatients"),
    "toSend": N_("To send"),
    "acceptable": N_("Can take"),
}
_NEEDS = {
    "severe": N_("Severe"),
    "moderate": N_("Moderate"),
    "ventilator": N_("Ventilator"),
    "oxygen": N_("Oxygen"),
    "dialysis": N_("Dialysis"),
    "stretcher": N_("Stretcher"),
    "escorted": N_("Escorted"),
}
_GRID = {
    f"detail/{count}/{need}": (line, place)
    for line, count in enumerate(_COUNTS, 1)
    for place, need in enumerate(_NEEDS, 1)
    if count in ("toSend", "acceptable") or need in ("severe", "moderate")
}
_GENERAL = ("status", "observedAt", "note")
_URGENT_ON_THE_LEFT, _DETAILS_ON_THE_LEFT = 7, 12


class HospitalStatusForm(ReportForm):
    """The form for a hospital's status, with a tab for each stage.

    Each stage shows its last answers, but is renewed only if staff say that it was confirmed.
    """

    def adapted(self, slots: list[Slot]) -> list[Slot]:
        """Keep only the questions that a telephone call covers."""
        return [self._adapted(slot) for slot in slots]

    def _adapted(self, slot: Slot) -> Slot:
        stage, *rest = slot.path.split("/")
        is_question = stage in _STAGES and len(rest) == 1 and rest != ["observedAt"]
        if not (is_question or slot.path in (*_GRID, *_GENERAL)):
            return slot.hinted("hidden")
        caption = _QUESTIONS.get(slot.path, slot.field.label)
        slot = replace(slot, field=Field(slot.path, caption, words=slot.field.words), section="")
        if slot.path != "status":
            return slot
        prop = replace(slot.prop, choices=_STATUSES)
        field = replace(slot.field, words=_STATUSES)
        return replace(slot, prop=prop, field=field).hinted("required", "fresh")

    def last_values(self) -> Mapping[str, Any]:
        """Return what the hospital last said in each stage."""
        assert self.subject
        return emis.last_said(self.subject)

    def arrange(self) -> FormSheet:
        """Lay the two stages out as tabs, under the overall status."""
        self.confirmed = {stage: QCheckBox(self._confirmation(stage)) for stage in _STAGES}
        self.tabs = QTabWidget()
        details = [editor for editor in self._of("detail") if editor.slot.path not in _GRID]
        left, right = details[:_DETAILS_ON_THE_LEFT], details[_DETAILS_ON_THE_LEFT:]
        status, observed, note = (self.editors[path] for path in _GENERAL)
        urgent = self._of("urgent")
        remarks = questions([*urgent[_URGENT_ON_THE_LEFT:], note])
        if self.photos:
            remarks.addRow(label(_("Photos")), self.photos)
        pages = {
            "urgent": row(questions(urgent[:_URGENT_ON_THE_LEFT]), remarks),
            "detail": row(questions(left), column(self._counts(), questions(right), STRETCH)),
        }
        for stage, page in pages.items():
            page.setSpacing(18)
            content = column(self.confirmed[stage], page, STRETCH, margin=6)
            self.tabs.addTab(frame(content), _(_STAGES[stage]))
            for editor in self._of(stage):
                editor.changed.connect(partial(self._on_answer, stage, editor))
        return FormSheet(column(questions([status, observed]), self.tabs))

    def cautions(self, changes: Mapping[str, Any]) -> Iterable[str]:
        """Yield warnings about carried answers, unticked stages and contradictions."""
        for stage in self._confirmed():
            kept = [
                editor
                for editor in self._of(stage)
                if editor.state() and editor.slot.path not in changes
            ]
            if kept:
                text = _("Unchanged, and will count as confirmed now: {answers}")
                yield text.format(answers=_(", ").join(map(self._last_answer, kept)))
        for stage in _STAGES.keys() - self._confirmed():
            if any(path.startswith(f"{stage}/") for path in changes):
                text = _("{stage} is not ticked as confirmed, so its changes will be left out.")
                yield text.format(stage=_(_STAGES[stage]))
        if changes["status"] == OPERATING.key and any(map(_is_a_problem, self._of("urgent"))):
            yield _("The urgent input shows a problem, but the hospital is marked as operating.")

    def maker(self, changes: dict[str, Any]) -> Make:
        """Return the function that makes a report of the confirmed stages."""
        assert self.subject
        confirmed = self._confirmed()
        dropped = tuple(f"{stage}/" for stage in _STAGES if stage not in confirmed)
        changes = {path: value for path, value in changes.items() if not path.startswith(dropped)}
        return partial(emis.status_report, self.session.store, self.subject, changes, confirmed)

    def _of(self, stage: str) -> list[Editor]:
        return [editor for path, editor in self.editors.items() if path.startswith(f"{stage}/")]

    def _confirmed(self) -> list[str]:
        return [stage for stage, box in self.confirmed.items() if box.isChecked()]

    def _confirmation(self, stage: str) -> str:
        last = self.last_values()
        if not any(path.startswith(f"{stage}/") for path in last):
            return _("Confirmed in this call (nothing was reported before)")
        age = times.age_text(
            last.get(f"{stage}/observedAt", last.get("observedAt")), self.session.store.now()
        )
        return _("Confirmed in this call (the answers below are from {age})").format(age=age)

    def _on_answer(self, stage: str, editor: Editor) -> None:
        if self.is_catching_up:
            return
        self.confirmed[stage].setChecked(True)
        status = self.editors["status"]
        if stage == "urgent" and _is_a_problem(editor) and not status.state():
            status.show_values({"status": NEEDS_SUPPORT.key})  # as EMIS does

    def _last_answer(self, editor: Editor) -> str:
        field = editor.slot.field
        return f"{_(field.label)} {field.word(self.last_values()[field.path])}"

    def _counts(self) -> QLayout:
        grid = QGridLayout()
        for place, text in enumerate(_NEEDS.values(), 1):
            grid.addWidget(label(_(text), "muted"), 0, place)
        for line, text in enumerate(_COUNTS.values(), 1):
            grid.addWidget(label(_(text)), line, 0)
        for path, (line, place) in _GRID.items():
            self.editors[path].setFixedWidth(58)
            grid.addWidget(self.editors[path], line, place)
        return grid


def _is_a_problem(editor: Editor) -> bool:
    return bool(editor.state() == [True])
