"""The dialog that asks for the home area, and leads through getting ready."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QGridLayout, QLabel, QPushButton

from console.errors import HonbuError
from console.geo.boundaries import Region
from console.geo.home_area import home_area, set_home_area
from console.i18n import _
from console.layers.picture import Picture
from console.operations.profiles import readiness
from console.operations.profiles.readiness import ReadinessStep
from console.ui.features import Host
from console.ui.features.readiness.download import DownloadDialog
from console.ui.kit import choosers, theme
from console.ui.kit.area_chooser import AreaChooser
from console.ui.kit.dialogs.working import WorkingDialog
from console.ui.kit.widgets import STRETCH, button, icon, label, row, set_tone, tell

_CHECK_MILLISECONDS = 2000  # a feed's first contact changes no picture
_FIRST_OPTIONAL = "registers"


class ChecklistDialog(WorkingDialog):
    """The home area, and a line for each step with its state and its buttons."""

    def __init__(self, host: Host) -> None:
        super().__init__(host.widget, host.session, _("Getting ready"))
        self._host = host
        self.resize(940, 520)
        self.area = AreaChooser(home_area())
        self.marks = {key: QLabel() for key in readiness.TITLES}
        self.details = {key: label(tone="muted", wrap=True) for key in readiness.TITLES}
        self.buttons = self._make_buttons()
        self.verdict = label(wrap=True)
        question = label(_("Which prefecture or municipality is this console for?"), "title")
        advice = _(
            "Prepare it in normal times. Everything below will be there when you switch to a disaster."
        )
        self.lay_out(
            question, label(advice, "muted", wrap=True), self._grid(), STRETCH, self.verdict
        )
        self.area.chosen.connect(self._on_area)
        timer = QTimer(self, interval=_CHECK_MILLISECONDS)
        timer.timeout.connect(lambda: None if self.job.is_busy else self._check())
        timer.start()
        session = self.session
        for signal in (session.picture_changed, session.atlas_changed, session.home_area_changed):
            signal.connect(self._check)
        self._check()

    def _make_buttons(self) -> dict[str, list[QPushButton]]:
        def choosing(text: str, then: Callable[..., object]) -> QPushButton:
            return button(text, lambda: choosers.choose_files(self, text, then))

        host, to_atlas = self._host, self.session.atlas_requested.emit
        importing = partial(choosing, _("Import…"), host.import_files)
        adding = partial(choosing, _("Add files…"), to_atlas)
        return {
            "map": [
                button(_("Download…"), lambda: DownloadDialog(host.widget, self.session).show()),
                button(_("From a file or a colleague…"), lambda: to_atlas([])),
            ],
            "hospital": [importing()],
            "shelter": [importing()],
            "feeds": [button(_("Choose feeds…"), host.open_feeds)],
            "registers": [importing()],
            "population": [adding()],
            "hazards": [adding()],
        }

    def _grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setColumnStretch(2, 1)
        grid.setHorizontalSpacing(10)
        grid.setVerticalSpacing(4)
        for key, title in readiness.TITLES.items():
            if key == _FIRST_OPTIONAL:
                grid.addWidget(label(_("If you have them"), "heading"), grid.rowCount(), 0, 1, 3)
            line = grid.rowCount()
            grid.addWidget(self.marks[key], line, 0)
            grid.addWidget(name := label(_(title)), line, 1)
            name.setFont(theme.font(bold=True))
            if key == "area":
                grid.addWidget(self.area, line, 2, 1, 2)
            else:
                grid.addWidget(self.details[key], line, 2)
                grid.setRowMinimumHeight(line, 2 * self.fontMetrics().height())  # its text may wrap
                grid.addLayout(row(*self.buttons[key]), line, 3)
        return grid

    def _on_area(self, area: Region) -> None:
        try:
            set_home_area(area)
        except HonbuError as error:
            self.area.show_area(home_area())
            tell(self, str(error))  # the next check would wipe the error line
        else:
            self.session.home_area_changed.emit()

    def _check(self) -> None:
        self.buttons["map"][0].setEnabled(self.area.area is not None)
        if picture := self.session.picture:
            self.work(partial(_steps_of, picture), lambda groups: self._show(*groups))

    def _show(self, essential: list[ReadinessStep], optional: list[ReadinessStep]) -> None:
        colours, missing = theme.current(), [step for step in essential if not step.is_done]
        for step in essential + optional:
            glyph, colour, word = ("circle-outline", colours.muted, _("Not ready"))
            if step.is_done:
                glyph, colour, word = "check-circle", colours.good, _("Ready")
            elif step in missing:
                glyph, colour = "alert-circle-outline", colours.warning
            self.marks[step.key].setPixmap(icon(glyph, colour).pixmap(22))
            self.marks[step.key].setAccessibleName(word)
            self.details[step.key].setText(step.detail)
        for key, buttons in self.buttons.items():
            set_tone(buttons[0], "primary" if missing and key == missing[0].key else "")
        names = _(", ").join(_(readiness.TITLES[step.key]) for step in missing)
        ready = _("This console is ready. Try it: File → New drill on home ground.")
        self.verdict.setText(_("Still missing: {names}").format(names=names) if missing else ready)
        set_tone(self.verdict, "warning" if missing else "")


def _steps_of(picture: Picture) -> tuple[list[ReadinessStep], list[ReadinessStep]]:
    return readiness.essential_steps(picture), readiness.optional_steps(picture)
