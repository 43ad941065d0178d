"""Patients whose signs are worse than their tags."""

from collections.abc import Iterator

from console.i18n import N_, _
from console.layers.kinds.patient import AT_HOSPITAL, TAGS
from console.layers.kinds.patient.triage import colour_of, is_worse_than_tagged
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency

TRIAGE_MISMATCH = AlertType("triage-mismatch", N_("Worse than tagged"), Urgency.NOW)


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each patient, not yet at a hospital, who should be triaged again."""
    labels = {tag.key: tag.label for tag in TAGS}
    for patient in context.picture.subjects("patient"):
        tag = patient.values.get("colour")
        if patient.state is AT_HOSPITAL or tag not in ("yellow", "green"):
            continue
        colour = colour_of(reversed(patient.reports))
        if colour and is_worse_than_tagged(colour, tag):
            message = _("{name} is tagged {tag}, but the signs mean {colour}. Triage again.")
            message = message.format(
                name=patient.name, tag=_(labels[tag]), colour=_(labels[colour])
            )
            yield Alert(TRIAGE_MISMATCH, patient.kind, patient.id, message, f"{tag} {colour}")
