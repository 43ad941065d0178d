"""Works the alerts out again on every change, whichever panel is on show."""

from functools import partial

from PySide6.QtCore import QObject

from console.operations.alerts.alert import Alert
from console.operations.alerts.listing import all_alerts, unchecked
from console.ui.kit.jobs import Job, in_turn
from console.ui.kit.session import Session


class AlertWatcher(QObject):
    """Keeps `session.alerts` up to date."""

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self._session = session
        self._minute: object = None
        self._job = Job(self, deliver_superseded=True)
        self._job.done.connect(self._publish)
        self._job.failed.connect(lambda cause: self._publish([unchecked(cause)]))
        for signal in (session.picture_changed, session.roads_changed, session.atlas_changed):
            signal.connect(self._check)
        session.ticked.connect(self._on_tick)
        session.closing.connect(self._job.cancel)

    def _check(self) -> None:
        if picture := self._session.picture:
            self._minute = picture.moment.time.replace(second=0, microsecond=0)
            work = partial(all_alerts, picture, self._session.settings.slowdown)
            self._job.submit(in_turn(work, is_patient=True))

    def _on_tick(self) -> None:
        """Time alone raises some alerts, and need not change the picture."""
        picture = self._session.picture
        if picture and picture.moment.time.replace(second=0, microsecond=0) != self._minute:
            self._check()

    def _publish(self, alerts: list[Alert]) -> None:
        self._session.all_alerts = alerts
        self._session.alerts = [alert for alert in alerts if not alert.is_signed]
        self._session.alerts_changed.emit()
