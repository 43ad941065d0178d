"""Missing and doubtful positions: a banner that counts them, and the list in which to place them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from console.i18n import _
from console.layers.subject import Subject
from console.operations.entry.placing import PositionCase, PositionReviewer, can_place
from console.ui.features import Host
from console.ui.kit.jobs import Job
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction
from console.ui.kit.widgets import Banner, button

if TYPE_CHECKING:
    from console.ui.features.placing.panel import PlacingPanel

_PAUSE_MILLISECONDS = 2000


class PlacingFeature(QObject):
    """The banner that counts missing and doubtful positions, and the tab that fixes them."""

    def __init__(self, host: Host) -> None:
        super().__init__(host.widget)
        self._host, self._session = host, host.session
        self._reviewer = PositionReviewer(host.session.store)
        self._cases: list[PositionCase] = []
        self.panel: PlacingPanel | None = None  # its tab takes room, so it comes when asked for
        self.banner = Banner("caution", button(_("Check positions"), self.open))
        self._job = Job(self, deliver_superseded=True)
        self._job.done.connect(self._take)
        self._job.failed.connect(self._fail)
        # Checking can wait, and must not hold up the drawing of what has just come in.
        self._soon = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._soon.timeout.connect(self._review)
        host.notices.add(self.banner)
        host.side.currentChanged.connect(self._count)
        self._session.started.connect(self._start)
        self._session.closing.connect(self._soon.stop)
        self._session.closing.connect(self._job.cancel)
        self._session.offers.append(self._offers)

    def open(self, subject: Subject | None = None) -> None:
        """Show the Positions tab on the live picture, at `subject` if one is given."""
        if self.panel is None:
            from console.ui.features.placing.panel import PlacingPanel

            self.panel = PlacingPanel(self._session)
            self.panel.recorded.connect(self._review)
            if self._cases:
                self.panel.show_cases(self._cases)
            self._host.add_side_panel(self.panel, _("Positions"))
        self._session.set_time(None)
        self._review()
        self._host.show_panel(self.panel)
        self.panel.cases.setFocus()
        if subject:
            self.panel.ask_about(subject)

    def _offers(self, subject: Subject) -> Iterator[ContextAction]:
        picture = self._session.picture
        if picture and can_place(picture.views[subject.kind].layer, subject):
            text = _("Correct its position") if subject.geometry else _("Place it on the map")
            yield ContextAction(text, lambda: self.open(subject), self._session.is_live)

    def _start(self) -> None:
        self._session.picture_changed.connect(self._on_picture)

    def _on_picture(self) -> None:
        if self.panel and self.panel.isVisible():
            self._review()
        elif not self._soon.isActive():
            self._soon.start()

    def _review(self) -> None:
        if (picture := self._session.picture) and picture.moment.is_live:
            self._job.submit(lambda: self._reviewer.cases(picture))

    def _take(self, cases: list[PositionCase]) -> None:
        self._cases = cases
        if self.panel:
            self.panel.show_cases(cases)
        self._count()

    def _fail(self, cause: str) -> None:
        self.banner.say(_("Positions could not be checked: {cause}").format(cause=cause))

    def _count(self) -> None:
        waiting = [case for case in self._cases if case.needs_a_look]
        unlocated = sum(case.subject.geometry is None for case in waiting)
        counts = {
            _("Not on the map: {count:,}."): unlocated,
            _("Position in doubt: {count:,}."): len(waiting) - unlocated,
        }
        text = " ".join(words.format(count=count) for words, count in counts.items() if count)
        is_open = self._host.side.currentWidget() is self.panel
        self.banner.say(text if waiting and not is_open else "")


def install(host: Host) -> None:
    """Add the position checks and their entry in the Report menu."""
    add_action(host.menus.report, _("Check positions"), PlacingFeature(host).open, "Ctrl+U")
