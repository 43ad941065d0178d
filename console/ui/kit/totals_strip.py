"""A few totals as tiles, which follow the picture while they can be seen."""

from collections.abc import Sequence

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from console.i18n import _
from console.operations.totals import Totals, current_totals
from console.ui.kit.jobs import Job, in_turn
from console.ui.kit.session import Session
from console.ui.kit.total_tile import TotalTile
from console.ui.kit.widgets import clear, column, label, set_tone, show_text

_TILE_HEIGHT = 64


class TotalsStrip(QWidget):
    """Tiles of the console's totals, over a line that says which area they cover."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.totals: Totals | None = None
        self.tiles: dict[str, TotalTile] = {}
        self.basis = label(tone="muted", wrap=True)
        self._grid = QGridLayout()
        self._grid.setSpacing(4)
        self.setLayout(column(self._grid, self.basis, spacing=2))
        self._job = Job(self, deliver_superseded=True)
        self._job.done.connect(self._show)
        self._job.failed.connect(self._fail)
        for signal in (session.picture_changed, session.home_area_changed):
            signal.connect(self._renew)

    def show_keys(self, keys: Sequence[str], columns: int = 0) -> None:
        """Show the totals with these keys, in one row unless `columns` is given."""
        clear(self._grid)
        self.tiles = {key: TotalTile(self._session.reveal) for key in keys}
        for index, tile in enumerate(self.tiles.values()):
            tile.setFixedHeight(_TILE_HEIGHT)
            self._grid.addWidget(tile, *divmod(index, columns or len(keys)))
        self._show(self.totals)

    def showEvent(self, event: QShowEvent) -> None:
        self._renew()

    def _renew(self) -> None:
        if self.isVisible() and (picture := self._session.picture):
            self._job.submit(in_turn(lambda: current_totals(picture), is_patient=True))

    def _show(self, totals: Totals | None) -> None:
        self.totals = totals
        for key, tile in self.tiles.items():
            tile.show_total(totals[key] if totals else None)
        set_tone(self.basis, "muted")
        show_text(self.basis, totals.basis if totals else "")

    def _fail(self, cause: str) -> None:
        self._show(None)
        set_tone(self.basis, "danger")
        show_text(self.basis, _("The totals could not be worked out: {cause}").format(cause=cause))
