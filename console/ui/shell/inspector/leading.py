"""What the details panel leads with while nothing is selected: a workspace's figures and worries."""

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QSizePolicy, QWidget

from console.i18n import _
from console.layers.picture import Picture
from console.ui.kit import symbols, workspaces
from console.ui.kit.alert_banner import alert_icon
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, column, frame, label, squeezing
from console.ui.kit.workspaces import Workspace

if TYPE_CHECKING:
    from console.ui.kit.totals_strip import TotalsStrip

_MOST_LISTED, _TILES_IN_A_ROW = 60, 2


class _Worry(NamedTuple):
    icon: QIcon
    title: str
    text: str
    key: tuple[str, str]


class LeadingFigures(QWidget):
    """A workspace's totals, over a list of what most needs attention in it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._workspace = session, workspaces.OVERVIEW
        self.strip: TotalsStrip | None = None
        self._listed: list[_Worry] = []
        self.heading, self.rows = label(tone="heading"), QListWidget()
        self.rows.setWordWrap(True)
        self.rows.setSpacing(2)
        self.rows.setIconSize(QSize(20, 20))
        self.rows.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.rows.setAccessibleName(_("Needs attention"))
        self.rows.setMinimumHeight(30)
        self._layout = column(self.heading, self.rows, STRETCH)
        self._layout.setStretch(1, 1)
        self.setLayout(column(squeezing(frame(self._layout))))
        for signal in (self.rows.itemClicked, self.rows.itemActivated):
            signal.connect(self._reveal)
        session.picture_changed.connect(self._update)
        session.alerts_changed.connect(self._update)

    def enter(self, workspace: Workspace) -> None:
        """Show another workspace's figures."""
        self._workspace = workspace
        self._update()

    def showEvent(self, event: QShowEvent) -> None:
        self._update()

    def _update(self) -> None:
        if not (self.isVisible() and (picture := self._session.picture)):
            return
        self._show_figures()
        worries = list(islice(self._worries(picture), _MOST_LISTED))
        self.heading.setText(_("Needs attention") if worries else "")
        self.rows.setVisible(bool(worries))
        if [worry[1:] for worry in worries] != [worry[1:] for worry in self._listed]:
            self._listed = worries
            self.rows.clear()
            for worry in worries:
                QListWidgetItem(worry.icon, f"{worry.title} · {worry.text}", self.rows)

    def _show_figures(self) -> None:
        if self.strip is None:  # only once there is a picture, to keep the window's start short
            from console.ui.kit.totals_strip import TotalsStrip

            self.strip = TotalsStrip(self._session)
            self._layout.insertWidget(0, self.strip)
        if tuple(self.strip.tiles) != self._workspace.figures and self._workspace.figures:
            self.strip.show_keys(self._workspace.figures, _TILES_IN_A_ROW)
            for tile in self.strip.tiles.values():
                tile.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def _worries(self, picture: Picture) -> Iterator[_Worry]:
        """Yield the subjects in the workspace's pressing states, or else the alerts."""
        for kind, state in self._workspace.pressing:
            for subject in (s for s in picture.views[kind].subjects if s.state is state):
                name = f"{subject.values.get('shelterName', '')} {subject.name}".strip()
                yield _Worry(symbols.subject_icon(subject), _(state.label), name, subject.key)
        for alert in () if self._workspace.pressing else self._session.alerts:
            text = " ".join(alert.message.split())
            yield _Worry(alert_icon(alert), _(alert.type.title), text, (alert.kind, alert.id))

    def _reveal(self, item: QListWidgetItem) -> None:
        key, picture = self._listed[self.rows.row(item)].key, self._session.picture
        if subject := picture and picture.find(key):
            self._session.reveal(subject)
