"""What the details panel shows while nothing is selected: the hospitals that most need attention."""

from PySide6.QtWidgets import QLabel, QTreeWidgetItem, QWidget

from console.i18n import _
from console.layers.hospital import NEEDS_SUPPORT, HospitalLayer
from console.layers.subject import Subject
from console.ui import symbols
from console.ui.session import Session
from console.ui.widgets import STRETCH, column, label, listing, row, tip


class Overview(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._urgent: list[Subject] = []
        self.figures = {state: label(tone="figure") for state in HospitalLayer.states}
        tiles = row()
        for state, figure in self.figures.items():
            symbol = QLabel(pixmap=symbols.state_icon(state).pixmap(26))
            tiles.addLayout(
                column(
                    row(symbol, figure, STRETCH, spacing=3),
                    label(_(state.label), "muted"),
                    spacing=0,
                )
            )
        self.urgent = listing(_("Needs support"), _("Problems"))
        self.setLayout(column(label(_("Hospitals"), "heading"), tiles, self.urgent))
        for signal in (self.urgent.itemClicked, self.urgent.itemActivated):
            signal.connect(
                lambda item: session.reveal(self._urgent[self.urgent.indexOfTopLevelItem(item)])
            )
        session.picture_changed.connect(self._update)

    def _update(self) -> None:
        assert self._session.picture
        view = self._session.picture.views["hospital"]
        for state, figure in self.figures.items():
            figure.setText(f"{view.counts[state]:,}" if view.subjects else "—")
        urgent = (each for each in view.subjects if each.state is NEEDS_SUPPORT)
        self._urgent = sorted(
            urgent, key=lambda each: (-each.values.get("detail/toSend/severe", 0), each.name)
        )
        position = self.urgent.verticalScrollBar().value()
        self.urgent.clear()
        for each in self._urgent:
            item = QTreeWidgetItem(
                self.urgent, [each.name, problems := each.values.get("problems", "")]
            )
            item.setIcon(0, symbols.subject_icon(each))
            item.setToolTip(1, tip(each.name, problems, each.doubts_text))
        self.urgent.resizeColumnToContents(0)
        self.urgent.setColumnWidth(0, min(self.urgent.columnWidth(0), 190))
        self.urgent.verticalScrollBar().setValue(position)
        self.urgent.setHeaderHidden(not self._urgent)
