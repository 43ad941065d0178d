"""Field teams that have asked to be rescued."""

from collections.abc import Iterator

from console.i18n import _
from console.layers.kinds.team import NEEDS_HELP
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency

TEAM_NEEDS_HELP = AlertType("team-needs-help", NEEDS_HELP.label, Urgency.NOW)


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each team whose last report says that it needs help."""
    for team in context.picture.subjects("team"):
        if team.state is NEEDS_HELP:
            message = f"{team.name}: {_(NEEDS_HELP.label)}"
            yield Alert(TEAM_NEEDS_HELP, team.kind, team.id, message, cause=team.reports[0].id)
