"""What the medical workspace leads with: the hospitals that most need attention."""

from collections.abc import Iterable

from PySide6.QtWidgets import QLabel, QWidget

from console.i18n import _
from console.layers.kinds.hospital import NEEDS_SUPPORT, RUNNING_OUT, HospitalLayer
from console.layers.subject import State, Subject
from console.layers.view import LayerView
from console.ui.kit import symbols
from console.ui.kit.jobs import Job, in_turn
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, column, frame, label, row, squeezing
from console.ui.shell.table.model import SubjectTable, SubjectView, TableColumn, sorted_rows


class Overview(QWidget):
    """The count of hospitals in each state, and a list of those that need support."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._requested: LayerView | None = None
        self._shown: tuple[LayerView, list[Subject]] | None = None
        self._job = Job(self, deliver_superseded=True)
        self._job.done.connect(lambda result: self._show(*result))
        self.figures = {state: label(tone="figure") for state in HospitalLayer.states}
        self.old = {state: label(tone="warning") for state in self.figures}
        self._symbols = {state: QLabel() for state in self.figures}
        self.tiles: dict[State, QWidget] = {}
        for state, figure in self.figures.items():
            symbol = self._symbols[state]
            symbol.setPixmap(symbols.state_icon(state).pixmap(26))
            self.tiles[state] = frame(
                column(
                    row(symbol, figure, STRETCH, spacing=3),
                    label(_(state.label), "muted"),
                    self.old[state],
                    spacing=0,
                )
            )
        self._model = SubjectTable()
        self.urgent = SubjectView(self._model)
        self.urgent.setMinimumHeight(24)
        whole = column(label(_("Hospitals"), "heading"), row(*self.tiles.values()), self.urgent)
        self.setLayout(column(squeezing(frame(whole))))
        for signal in (self.urgent.clicked, self.urgent.activated):
            signal.connect(lambda index: session.reveal(self._model.rows[index.row()]))
        session.picture_changed.connect(self._update)

    def _update(self) -> None:
        assert self._session.picture
        view = self._session.picture.views["hospital"]
        if view is not self._requested:
            self._requested, before = view, self._shown
            self._job.submit(
                in_turn(lambda: (view, sorted_rows(view, _needing_support, _urgency, before)))
            )

    def _show(self, view: LayerView, urgent: list[Subject]) -> None:
        self._shown = view, urgent
        # A nought would say that all have supplies, though most have not told theirs.
        self.tiles[RUNNING_OUT].setVisible(view.counts[RUNNING_OUT] > 0)
        for state, figure in self.figures.items():
            figure.setText(f"{view.counts[state]:,}" if view.subjects else "—")
            old = view.old_counts[state]
            self.old[state].setText(_("{count:,} old").format(count=old) if old else "")
            is_mostly_old = 2 * old > view.counts[state]
            self._symbols[state].setPixmap(symbols.state_icon(state, old=is_mostly_old).pixmap(26))
        columns = [
            TableColumn(
                _("Needs support"),
                lambda hospital: hospital.name,
                lambda hospital: hospital.name,
                has_symbol=True,
            ),
            TableColumn(_("Problems"), _problems, _problems),
        ]
        self._model.show(columns, urgent)
        self.urgent.clearSelection()  # its row may be another hospital's now
        self.urgent.setColumnWidth(0, 170)
        self.urgent.horizontalHeader().setVisible(bool(urgent))


def _needing_support(hospitals: Iterable[Subject]) -> list[Subject]:
    return [hospital for hospital in hospitals if hospital.state in (NEEDS_SUPPORT, RUNNING_OUT)]


def _urgency(hospital: Subject) -> tuple[int, str, str]:
    return -hospital.values.get("detail/toSend/severe", 0), hospital.name, hospital.id


def _problems(hospital: Subject) -> str:
    return str(hospital.values.get("problems", ""))
