"""What imported lists leave for staff to decide, with one alert for each layer."""

from collections.abc import Iterator

from console.i18n import N_, _
from console.layers.subject import Doubt
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency

UNLISTED = AlertType("no-longer-listed", Doubt.UNLISTED.value, Urgency.SOON)
DRILL_DATA = AlertType("drill-data", Doubt.DRILL.value, Urgency.LATER)
REMARKS = AlertType("doubted-state", Doubt.REMARK.value, Urgency.SOON)

_MESSAGES = {
    Doubt.REMARK: (REMARKS, N_("{layer}: {count:,} have a remark to check, such as {name}")),
    Doubt.UNLISTED: (UNLISTED, N_("{layer}: {count:,} no longer listed, such as {name}")),
    Doubt.DRILL: (DRILL_DATA, N_("{layer}: {count:,} are drill data, such as {name}")),
}


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each layer and each doubt that a list has left on its subjects."""
    for kind, view in context.picture.views.items():
        for doubt in (doubt for doubt in _MESSAGES if doubt in view.doubts):
            found = sorted((s.id, s.name) for s in view.subjects if doubt in s.doubts)
            (alert_type, text), (first, name) = _MESSAGES[doubt], found[0]
            message = _(text).format(layer=_(view.layer.title), count=len(found), name=name)
            yield Alert(alert_type, kind, first, message, cause=" ".join(key for key, _n in found))
