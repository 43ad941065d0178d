"""Replays the picture as it stood at any earlier time."""

from datetime import datetime, timedelta

from PySide6.QtCore import QDateTime, Qt, QTimer, QTimeZone
from PySide6.QtWidgets import QDateTimeEdit, QSlider, QWidget

from console import times
from console.i18n import _
from console.ui.kit.session import Session
from console.ui.kit.widgets import button, icon, icon_button, label, row

_MINUTE = timedelta(minutes=1)
_STEPS_IN_A_PLAY = 90
_JST = QTimeZone.fromSecondsAheadOfUtc(9 * 3600)


class Timeline(QWidget):
    """The replay slider, which counts minutes from just before the first report.

    Its right end is live.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._start = session.store.now()
        self.setProperty("tone", "panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.play = icon_button("play", _("Play or pause the replay"), self._toggle)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMinimumWidth(80)
        self.slider.setAccessibleName(_("Timeline"))
        self.time = QDateTimeEdit(displayFormat="yyyy-MM-dd HH:mm")
        self.time.setKeyboardTracking(False)
        self.time.setTimeZone(_JST)
        self.time.setAccessibleName(_("Time shown"))
        self.live = button(_("Live"), lambda: session.set_time(None))
        self._first = label(tone="muted")
        self.setLayout(row(self.play, self._first, self.slider, self.time, self.live, margin=4))
        self._player = QTimer(self, interval=350)
        self._player.timeout.connect(self._step)
        self.slider.valueChanged.connect(self._on_slide)
        self.time.dateTimeChanged.connect(self._on_typed)
        session.ticked.connect(self._update)
        session.time_changed.connect(self._update)

    def _update(self) -> None:
        session, now = self._session, self._session.store.now()
        span = session.picture.span if session.picture else None
        for control in (self.play, self.slider, self.time):
            control.setEnabled(span is not None)
            control.blockSignals(True)
        if span and not self.slider.isSliderDown():
            self._start = span[0].replace(second=0, microsecond=0) - _MINUTE
            # An old disaster gets the whole slider, not a speck at its left end.
            end = now if now - span[1] < timedelta(days=1) else span[1] + 2 * _MINUTE
            self.slider.setRange(0, min((end - self._start) // _MINUTE + 1, 2**30))
            self.slider.setPageStep(max(self.slider.maximum() // 12, 1))
            last = self.slider.maximum()
            self.slider.setValue(
                min(max((session.at - self._start) // _MINUTE, 0), last - 1) if session.at else last
            )
        self._first.setText(times.clock_text(self._start) if span else "")
        if not self.time.hasFocus():
            self.time.setDateTime(
                QDateTime.fromSecsSinceEpoch(int((session.at or now).timestamp()), _JST)
            )
        for control in (self.play, self.slider, self.time):
            control.blockSignals(False)
        self.live.setEnabled(session.at is not None)
        if session.at is None and self._player.isActive():
            self._toggle()

    def _on_slide(self, minutes: int) -> None:
        self._session.set_time(
            None if minutes == self.slider.maximum() else self._start + minutes * _MINUTE
        )

    def _on_typed(self, typed: QDateTime) -> None:
        at = datetime.fromtimestamp(typed.toSecsSinceEpoch() // 60 * 60, times.JST)
        self._session.set_time(at if at < self._session.store.now() else None)

    def _toggle(self) -> None:
        if self._player.isActive():
            self._player.stop()
        else:
            self._session.set_time(self._session.at or self._start)
            self._player.start()
        self.play.setIcon(icon("pause" if self._player.isActive() else "play"))

    def _step(self) -> None:
        self.slider.setValue(
            self.slider.value() + max(self.slider.maximum() // _STEPS_IN_A_PLAY, 1)
        )
