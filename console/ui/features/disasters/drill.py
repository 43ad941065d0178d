"""The dialog that sets up a drill on the user's own area, registers and roads."""

from collections.abc import Callable

from PySide6.QtWidgets import QFormLayout, QLineEdit
from shapely import Point

from console.drill import begin_drill
from console.drill.setting import DrillSetting, find_epicentre, own_setting, sample_setting
from console.geo.home_area import frame_of, home_area
from console.i18n import _
from console.progress import Progress
from console.settings import DRILL, profile_store
from console.store import Store
from console.ui.features import Host
from console.ui.kit.area_chooser import AreaChooser
from console.ui.kit.dialogs.long_work import LongWorkDialog
from console.ui.kit.session import Pick
from console.ui.kit.widgets import STRETCH, button, column, label, row


class DrillDialog(LongWorkDialog):
    """Asks for a drill's area and epicentre, and replaces the last drill with it."""

    def __init__(self, host: Host) -> None:
        super().__init__(host.widget, _("New drill on home ground"))
        self._host, self._is_picking = host, False
        self.resize(600, 280)
        self.area = AreaChooser(home_area())
        self.epicentre = QLineEdit(placeholderText=_("A place or LON,LAT. Blank is the middle."))
        self.pick = button(_("Pick on the map"), self._pick, glyph="crosshairs")
        self.sample = button(
            _("Use the built-in Kanagawa drill"), lambda: self._run(sample_setting)
        )
        self.confirm = button(_("Start the drill"), self._run_own, "primary")
        form = QFormLayout()
        form.addRow(_("Area"), self.area)
        form.addRow(_("Epicentre"), row(self.epicentre, self.pick))
        about = _(
            "A fictional earthquake strikes your own hospitals, shelters, vehicles and roads. "
            "Whatever you have not registered is invented. An epicentre at sea adds a tsunami "
            "advisory.\nIt replaces the last drill, and changes no real data."
        )
        buttons = row(self.sample, STRETCH, self.leave, self.confirm)
        parts = label(about, wrap=True), form, self.bar, self.outcome, STRETCH, buttons
        self.setLayout(column(*parts, margin=14, spacing=10))
        self.area.chosen.connect(lambda: self.set_busy(False))
        host.session.pick_changed.connect(self._come_back)
        self.set_busy(False)

    def set_busy(self, is_busy: bool) -> None:
        """Lock the choices while the drill is being made."""
        super().set_busy(is_busy)
        for control in (self.area, self.epicentre, self.pick, self.sample):
            control.setEnabled(not is_busy)
        self.confirm.setEnabled(not is_busy and self.area.area is not None)

    def _pick(self) -> None:
        def take(point: Point, _subject: object) -> None:
            self.epicentre.setText(f"{point.x:.3f},{point.y:.3f}")

        if area := self.area.area:
            self._host.map.fit(frame_of(area))
        self._host.session.set_pick(Pick(_("Click the epicentre, on land or at sea."), take))
        self._is_picking = True
        self.hide()

    def _come_back(self) -> None:
        if self._is_picking:
            self._is_picking = False
            self.show()

    def _run_own(self) -> None:
        if area := self.area.area:
            typed = self.epicentre.text()
            self._run(lambda: own_setting(area, find_epicentre(typed)))

    def _run(self, setting: Callable[[], DrillSetting]) -> None:
        def make(progress: Progress) -> Store:
            with Store(profile_store(DRILL), drill=True) as last:
                begin_drill(last, setting(), progress=progress)
            return Store(profile_store(DRILL))

        self.work(make, lambda store: self._host.store_opened.emit(store, DRILL))
