"""Joining and separating hospitals that are listed in two registers."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog
from shapely import Point

from console.i18n import _
from console.layers.subject import Subject
from console.operations.entry import matching
from console.operations.entry.matching import MatchDecision
from console.operations.medical.hospital_matching import KIND, comparisons, count_open
from console.ui.features import Host
from console.ui.kit.dialogs.decision import DecisionDialog
from console.ui.kit.jobs import Job
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction, Pick
from console.ui.kit.widgets import STRETCH, Banner, button, column, row


def install(host: Host) -> None:
    """Add the banner, menu entry and actions for hospitals listed twice."""
    host.notices.add(_DuplicatesBanner(host))
    add_action(host.menus.report, _("Hospitals listed twice…"), partial(_review, host))
    host.session.offers.append(partial(_offers, host))


class _DuplicatesBanner(Banner):
    """The banner that counts possible duplicates, until staff put them off."""

    def __init__(self, host: Host) -> None:
        super().__init__("caution", button(_("Compare them…"), partial(_review, host)))
        self._session = host.session
        self._hospitals = self._open = self._put_off = 0
        if layout := self.layout():
            layout.addWidget(button(_("Later"), self._later))
        self._job = Job(self)
        self._job.done.connect(self._on_counted)
        self._session.started.connect(lambda: self._session.picture_changed.connect(self._check))
        self._session.closing.connect(self._job.cancel)

    def _check(self) -> None:
        """Count again if the number of hospitals has changed.

        Counting reads whole registers, so it is not done for every picture.
        """
        picture = self._session.picture
        count = len(picture.views["hospital"].subjects) if picture else 0
        if self._session.is_live and count != self._hospitals:
            self._hospitals = count
            self.recount()

    def recount(self) -> None:
        if self._session.picture:
            self._job.submit(partial(count_open, self._session.picture))

    def _on_counted(self, count: int) -> None:
        self._open = count
        self._put_off = min(self._put_off, count)
        message = _("{count:,} hospital(s) may be listed twice.").format(count=count)
        self.say(message if count > self._put_off else "")

    def _later(self) -> None:
        self._put_off = self._open
        self.say("")


def _review(host: Host, standing: MatchDecision = MatchDecision.OPEN, text: str = "") -> None:
    from console.ui.kit.dialogs.comparing import ComparisonPanel

    caution = _(
        "Joined entries show as one marker, with the status of either. A wrong join hides a"
        " hospital, so leave a pair open if you are unsure."
    )
    session, dialog = host.session, QDialog(host.widget)
    comparing = ComparisonPanel(session, KIND, partial(comparisons, session.store), caution)
    for banner in host.widget.findChildren(_DuplicatesBanner):
        comparing.decided.connect(banner.recount)
    comparing.look_at(standing, text)
    dialog.setWindowTitle(_("Hospitals listed twice"))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setLayout(column(comparing, row(STRETCH, button(_("Close"), dialog.reject), margin=8)))
    dialog.resize(940, 600)
    dialog.show()


def _offers(host: Host, hospital: Subject) -> Iterator[ContextAction]:
    if hospital.kind != "hospital":
        return
    session = host.session
    prompt = _("Click the marker that is the same hospital as {name}.").format(name=hospital.name)
    pick = Pick(prompt, partial(_join, host, hospital), ("hospital",))
    yield ContextAction(
        _("Join with another marker…"), partial(session.set_pick, pick), session.is_live
    )
    if (
        "alsoListedAs" in hospital.values
        or len({report.subject for report in hospital.reports}) > 1
    ):
        yield ContextAction(
            _("Separate its entries…"), partial(_review, host, MatchDecision.JOINED, hospital.id)
        )


def _join(host: Host, hospital: Subject, _point: Point, other: Subject | None) -> None:
    if other is None or other.id == hospital.id:
        return
    session = host.session
    summary = _("{one} and {other} will show as one hospital. This can be undone.")
    write = partial(
        matching.record_decision, session.store, KIND, [(hospital.id, other.id)], same=True
    )
    summary = summary.format(one=hospital.name, other=other.name)
    DecisionDialog(host.widget, session, _("Join two hospitals"), summary, lambda: write).open()
