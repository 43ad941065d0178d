"""What a row of a hospital register or a status list says."""

from console.i18n import _
from console.importers.outcome import RowError
from console.importers.source import RowDraft
from console.misp.feature import Values

_CLASSES = ("P04_001", "medicalInstitutionClassification")


def finish_hospital_status(draft: RowDraft) -> list[Values]:
    """Date a status by its later stage, and drop the figures that nobody entered."""
    values = draft.values
    stages = [values[path] for path in ("urgent/observedAt", "detail/observedAt") if path in values]
    if when := max(stages, default=values.get("observedAt") or values.get("enteredAt")):
        values["observedAt"] = when
    is_hit = any(value is True for path, value in values.items() if path.startswith("urgent/"))
    if is_hit and values.get("status") != "operating":
        values["status"] = "needs-support"
    if "status" not in values:
        if when:
            raise RowError(_("the hospital has reported, but whether it needs support is empty"))
        values["status"] = "not-reported"
    if values["status"] == "not-reported":
        values["observedAt"] = None  # with a time, silence would outrank an earlier report
    # EMIS fills a stage that nobody entered with zeros. They are not counts.
    detail = [path for path in values if path.startswith("detail/")]
    if values["status"] == "not-reported" or not any(values[path] for path in detail):
        values = {path: value for path, value in values.items() if path not in detail}
    return [values]


def finish_hospital(draft: RowDraft) -> list[Values]:
    """Reject dentists (3) and clinics (2) without beds from 国土数値情報's list.

    They would swamp the hospitals that have not reported.
    """
    sort = next(filter(None, map(draft.others.get, _CLASSES)), None)
    if sort == "3" or (sort == "2" and not draft.values.get("beds")):
        raise RowError(_("it is a dentist or a clinic with no beds"))
    return [draft.values]
