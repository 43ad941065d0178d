"""The bulletins in force, and the alarm for a severe new one."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFrame, QPushButton

from console.i18n import _
from console.layers.kinds.bulletin.in_force import in_force
from console.layers.kinds.bulletin.subject import BulletinSubject
from console.ui.kit import symbols
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, Banner, button, clear, frame, label, row, tip

_MOST_SHOWN = 3
_LONGEST = 48
_REMEMBERED = 1000
_SOUND_MILLISECONDS = 3000


class BulletinStrip(QFrame):
    """A row of buttons for the bulletins in force.

    It and its `alarm` go among the window's notices.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._ringing: list[BulletinSubject] = []
        self._headlines: list[tuple[str, str]] | None = None
        self.chips: list[QPushButton] = []
        self.acknowledge = button(_("Acknowledge"), self._acknowledge)
        self.alarm = Banner("alarm", self.acknowledge)
        self._row = row()
        self._row.setContentsMargins(12, 2, 8, 2)
        self.setLayout(self._row)
        self.setProperty("tone", "panel")
        self.setObjectName("banner")
        self.hide()
        self.sound = QTimer(self, interval=_SOUND_MILLISECONDS)
        self.sound.timeout.connect(QApplication.beep)
        session.picture_changed.connect(self._list)
        session.ticked.connect(self._ring)

    def _list(self) -> None:
        picture = self._session.picture
        bulletins = in_force(picture.views["bulletin"].subjects) if picture else []
        if (
            headlines := [(bulletin.id, bulletin.headline) for bulletin in bulletins]
        ) == self._headlines:
            return
        self._headlines = headlines
        clear(self._row)
        self.chips = [self._chip(bulletin) for bulletin in bulletins[:_MOST_SHOWN]]
        if len(bulletins) > _MOST_SHOWN:
            more = _("{count} more").format(count=len(bulletins) - _MOST_SHOWN)
            self.chips.append(button(more, lambda: self._session.bulletin_requested.emit(None)))
        self._row.addWidget(frame(row(label(_("In force"), "heading"), *self.chips, STRETCH)))
        self.setVisible(bool(bulletins))

    def _chip(self, bulletin: BulletinSubject) -> QPushButton:
        text = (
            bulletin.headline
            if len(bulletin.headline) <= _LONGEST
            else bulletin.headline[: _LONGEST - 1] + "…"
        )
        chip = button(text, lambda: self._session.bulletin_requested.emit(bulletin.id))
        chip.setIcon(symbols.state_icon(bulletin.state))
        chip.setToolTip(tip(bulletin.headline))
        return chip

    def _ring(self) -> None:
        """Sound the alarm for unacknowledged bulletins that are in force now.

        It does so even during a replay: an alarm must not wait for staff to come back.
        """
        settings = self._session.settings
        self._ringing = [
            bulletin
            for bulletin in in_force(self._session.live_bulletins)
            if bulletin.alarm and self._key(bulletin) not in settings.acknowledged
        ]
        text = self._ringing[0].headline if self._ringing else ""
        if len(self._ringing) > 1:
            text += "  " + _("({count} more to acknowledge)").format(count=len(self._ringing) - 1)
        self.alarm.say(text)
        if not (self._ringing and settings.sound):
            self.sound.stop()
        elif not self.sound.isActive():
            QApplication.beep()
            self.sound.start()

    def _acknowledge(self) -> None:
        """Acknowledge only the bulletin on show, so that none is dismissed unread."""
        settings = self._session.settings
        settings.acknowledged = [*settings.acknowledged, *map(self._key, self._ringing[:1])][
            -_REMEMBERED:
        ]
        settings.save()
        self._ring()

    def _key(self, bulletin: BulletinSubject) -> str:
        return f"{self._session.store.id[:8]} {bulletin.alarm}"
