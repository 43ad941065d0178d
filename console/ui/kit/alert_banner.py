"""The line that counts the open alerts, in the main window and on the wall."""

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QPushButton

from console.i18n import _
from console.operations.alerts.alert import Alert, Urgency
from console.operations.alerts.listing import summary_text
from console.ui.kit import theme
from console.ui.kit.session import Session
from console.ui.kit.widgets import Banner, icon, set_tone

_GLYPHS = {Urgency.NOW: "alert-octagon", Urgency.SOON: "alert", Urgency.LATER: "help-circle"}


def alert_colour(alert: Alert) -> str:
    """Return the colour of an alert's urgency."""
    colours = theme.current()
    return (colours.danger, colours.warning, colours.muted)[alert.type.urgency]


def alert_icon(alert: Alert) -> QIcon:
    """Return the icon of an alert's urgency."""
    return icon(_GLYPHS[alert.type.urgency], alert_colour(alert))


class AlertBanner(Banner):
    """A banner that counts the alerts by title. It is red while lives depend on one."""

    def __init__(self, session: Session, action: QPushButton | None = None) -> None:
        super().__init__("caution", action)
        self._session = session
        session.alerts_changed.connect(self._update)
        if session.alerts:
            self._update()

    def _update(self) -> None:
        alerts = self._session.alerts
        is_urgent = any(alert.type.urgency is Urgency.NOW for alert in alerts)
        set_tone(self, "alarm" if is_urgent else "caution")
        self.say(_("To decide: {alerts}").format(alerts=summary_text(alerts)) if alerts else "")
