"""Two records side by side, and the question of whether they are one: for hospitals and for people."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QTreeWidgetItem,
    QWidget,
)

from console.errors import HonbuError
from console.i18n import _
from console.operations.entry import matching
from console.operations.entry.matching import Comparisons, MatchDecision, PairComparison
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.signature import OperatorNameField
from console.ui.kit.widgets import STRETCH, button, column, label, listing, row, show_text, tip

Load = Callable[[MatchDecision, str], Comparisons]
"""Takes what to list, and words to look for. It runs off the UI thread."""


class ComparisonPanel(QWidget):
    """A list of possible duplicates, with buttons to join a pair or keep it apart."""

    decided = Signal()
    counted = Signal(int)  # of the open questions

    def __init__(self, session: Session, kind: str, load: Load, caution: str) -> None:
        super().__init__()
        self._session, self._kind, self._load = session, kind, load
        self._listed: list[PairComparison] = []
        self._shown = MatchDecision.OPEN, ""
        self.standing = QComboBox()
        self.standing.addItems([_(standing.value) for standing in MatchDecision])
        self.standing.setAccessibleName(_("Show"))
        self.text = QLineEdit(placeholderText=_("Filter by name"), clearButtonEnabled=True)
        self.count = label(tone="muted")
        self.pairs = listing(_("One record"), _("The other record"), _("Why"))
        self.facts = listing("", _("One record"), _("The other record"))
        self.pairs.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.facts.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.facts.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.operator = OperatorNameField(session)
        self.same = button(_("They are the same"), partial(self._answer, same=True), "primary")
        self.different = button(_("They are different"), partial(self._answer, same=False))
        self.undo = button(_("Take the answer back"), partial(self._answer, same=None))
        self.error = label(tone="danger", wrap=True)
        self.error.hide()
        signed = label(_("Your name")), self.operator, STRETCH
        self.setLayout(
            column(
                label(caution, "muted", wrap=True),
                row(self.standing, self.text, self.count),
                self.pairs,
                self.facts,
                self.error,
                row(*signed, self.undo, self.different, self.same),
                margin=8,
            )
        )
        self._loading, self._writing = Job(self), Job(self)
        self._pause = QTimer(self, singleShot=True, interval=QApplication.doubleClickInterval())
        self._loading.done.connect(lambda result: self._show(*result))
        self._writing.done.connect(self._on_written)
        self._loading.failed.connect(self._fail)
        self._writing.failed.connect(self._fail)
        self.standing.currentIndexChanged.connect(self.reload)
        self.text.textChanged.connect(self.reload)
        self.pairs.currentItemChanged.connect(self._show_current)
        self._show_current()

    def look_at(self, standing: MatchDecision, text: str = "") -> None:
        """List the pairs with this decision and these words."""
        self.standing.setCurrentIndex([*MatchDecision].index(standing))
        self.text.setText(text)
        self.reload()

    def reload(self) -> None:
        """Load the list again in the background."""
        wanted = [*MatchDecision][self.standing.currentIndex()], self.text.text()
        self.count.setText(_("Loading…"))
        self._loading.submit(lambda: (wanted, self._load(*wanted)))
        self._enable()

    @property
    def _current(self) -> PairComparison | None:
        index = self.pairs.currentIndex().row()
        return self._listed[index] if 0 <= index < len(self._listed) else None

    def _show(self, wanted: tuple[MatchDecision, str], found: Comparisons) -> None:
        """List the pairs, keeping the selected one or the one that took its place."""
        pairs, before = [comparison.pair for comparison in found.first], self._current
        place = max(self.pairs.currentIndex().row(), 0) if wanted == self._shown else 0
        place = pairs.index(before.pair) if before and before.pair in pairs else place
        self._listed, self._shown = found.first, wanted
        self.pairs.clear()
        self.pairs.addTopLevelItems(
            [_item(*comparison.names, comparison.why) for comparison in found.first]
        )
        if item := self.pairs.topLevelItem(min(place, len(pairs) - 1)):
            self.pairs.setCurrentItem(item)
        self.count.setText(_("{shown:,} of {total:,}").format(shown=len(pairs), total=found.total))
        self._show_current()
        if wanted == (MatchDecision.OPEN, ""):
            self.counted.emit(found.total)

    def _show_current(self) -> None:
        self.facts.clear()
        for name, (one, other) in self._current.facts.items() if self._current else ():
            self.facts.addTopLevelItem(item := _item(name, one, other))
            font = self.facts.font()
            font.setBold(one != other)
            for side in (1, 2):
                item.setFont(side, font)
        self._enable()

    def _enable(self) -> None:
        current, standing = self._current, self._shown[0]
        self.same.setEnabled(bool(current) and standing is not MatchDecision.JOINED)
        self.different.setEnabled(bool(current) and standing is not MatchDecision.APART)
        self.undo.setEnabled(bool(current and current.answer))

    def _answer(self, *, same: bool | None) -> None:
        """Record the answer for the current pair; None takes an answer back.

        A double click must not answer the next pair unseen.
        """
        is_busy = self._writing.is_busy or self._loading.is_busy or self._pause.isActive()
        if not self._current or is_busy:
            return
        try:
            store, pair, operator = self._session.store, self._current.pair, self.operator.sign()
        except HonbuError as error:
            self._fail(str(error))
            return
        self._writing.submit(
            partial(matching.withdraw_decision, store, self._kind, pair, operator)
            if same is None
            else partial(matching.record_decision, store, self._kind, [pair], operator, same=same)
        )

    def _on_written(self) -> None:
        self.operator.remember()
        show_text(self.error, "")
        self._pause.start()
        self._session.refresh()
        self.reload()
        self.decided.emit()

    def _fail(self, cause: str) -> None:
        show_text(self.error, cause)
        self.count.clear()


def _item(*texts: str) -> QTreeWidgetItem:
    item = QTreeWidgetItem(texts)
    for index, text in enumerate(texts):
        item.setToolTip(index, tip(text))
    return item
