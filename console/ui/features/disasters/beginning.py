"""The dialog that begins a disaster, or joins one that a linked console has begun."""

from datetime import datetime, timedelta
from functools import partial

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.misp.feature import Feature
from console.operations.entry import typed_times
from console.operations.profiles.disasters import begin_disaster
from console.operations.profiles.entered import first_entered_lately
from console.operations.profiles.lasting_closures import lasting_closures
from console.store.disaster import Disaster
from console.ui.features import Host
from console.ui.features.disasters.target import TargetStore
from console.ui.kit.dialogs.long_work import LongWorkDialog
from console.ui.kit.widgets import STRETCH, ask, button, column, label, row

_RECENT = timedelta(hours=24)


class BeginDialog(LongWorkDialog):
    """Asks for a disaster's name and time, and says what will and will not be kept."""

    def __init__(self, host: Host, joining: Disaster | None = None) -> None:
        title = _("Join the disaster") if joining else _("Begin a new disaster")
        super().__init__(host.widget, title)
        self._host, self._joining, self._target = host, joining, TargetStore(host)
        self.resize(640, 280)
        struck = joining.began if joining else _recent_earthquake(host)
        self.name = QLineEdit(joining.name if joining else "", maxLength=80)
        self.began = QLineEdit(times.clock_text(struck) if struck else "")
        self.began.setPlaceholderText(_("Blank is now. Or such as 16:10, or 2024-01-01 16:10"))
        self.confirm = button(_("Archive the last one and begin"), self._begin, "primary")
        self.keep_closures = QCheckBox()
        self.keep_closures.hide()
        form = QFormLayout()
        for text, editor in (
            (_("Name of the disaster"), self.name),
            (_("It began at"), self.began),
        ):
            editor.setReadOnly(joining is not None)
            form.addRow(text, editor)
        effects = (
            _("The last disaster is archived. You can open it again under Past disasters."),
            _(
                "Registers, links, feeds and bulletins of the last three days stay. "
                "Earlier casualties, closures, orders and states do not."
            ),
            _("Reports that were entered since the time above are kept, also from normal times."),
            _("Linked consoles are asked to join, and their older reports are not taken."),
        )
        self.setLayout(
            column(
                label(title, "title"),
                form,
                label("\n".join(f"• {effect}" for effect in effects), wrap=True),
                self.keep_closures,
                self.bar,
                self.outcome,
                STRETCH,
                row(STRETCH, self.leave, self.confirm),
                margin=14,
                spacing=10,
            )
        )
        self.work(lambda _progress: self._target.read(lasting_closures), self._offer_closures)

    def set_busy(self, is_busy: bool) -> None:
        """Lock the button while the store is being replaced."""
        super().set_busy(is_busy)
        self.leave.setText(_("Cancel"))
        self.confirm.setEnabled(not is_busy)

    def _offer_closures(self, closures: list[Feature]) -> None:
        text = _("Keep the {count:,} road restriction(s) still in force, or routes ignore them")
        self.keep_closures.setText(text.format(count=len(closures)))
        self.keep_closures.setVisible(bool(closures))

    def _begin(self) -> None:
        if not (typed := self.began.text().strip()):
            self.work(lambda _progress: self._target.read(first_entered_lately), self._begin_now)
            return
        try:
            self._begin_at(typed_times.instant(typed, times.now(), ("past",)))
        except HonbuError as error:
            self.say(str(error), "danger")

    def _begin_now(self, entered: datetime | None) -> None:
        """Begin as of now, but first ask if that would leave recent reports behind."""
        begin = partial(self._begin_at, times.now())
        if entered is None:
            begin()
            return
        question = _(
            "Reports were entered from {time} on. With the time blank, they are left out of the "
            "new disaster. To keep them, cancel and type the time at which it began."
        ).format(time=times.clock_text(entered))
        ask(self, question, _("Leave the reports behind"), begin)

    def _begin_at(self, began: datetime) -> None:
        begin = partial(
            begin_disaster,
            disaster=self._joining or Disaster(self.name.text(), began),
            operator=self._host.session.settings.operator,
            keep_closures=self.keep_closures.isChecked(),
        )
        self.work(
            lambda progress: self._target.renew(partial(begin, progress=progress)),
            self._target.show,
        )


def _recent_earthquake(host: Host) -> datetime | None:
    """Return when the last day's first earthquake with an alarm struck, to propose as the start."""
    bulletins = () if host.session.store.is_drill else host.session.live_bulletins
    origins = (b.values.get("originTime") for b in bulletins if getattr(b, "alarm", ""))
    recent = [
        origin for origin in origins if origin and timedelta() < times.now() - origin < _RECENT
    ]
    return min(recent, default=None)
