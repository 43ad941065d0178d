"""The chronology, newest first. Each line leads to its subject."""

import functools
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QTreeWidgetItem

from console import times
from console.i18n import _
from console.layers.picture import Picture
from console.operations.command.chronology import (
    ChronologyEntry,
    ChronologyReader,
    collapse_entries,
    filter_entries,
    headings,
    subject_of,
)
from console.ui.features.command.picture_view import PictureView
from console.ui.forms import open_form
from console.ui.kit import symbols, theme
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import button, column, label, listing, row, set_tone, tip
from console.ui.printing import documents
from console.ui.printing.saving import SaveBanner

_MOST_LINES = 1000
_WIDTHS = (150, 100, 210, 150, 280)
_ENTRY = Qt.ItemDataRole.UserRole


class ChronologyPanel(PictureView):
    """The tab that lists, filters and exports the chronology."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._chronicle = ChronologyReader()
        self._entries: Sequence[ChronologyEntry] = ()
        self._lines: list[ChronologyEntry] = []
        self.kind = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.kind.setAccessibleName(_("Kind"))
        self.kind.addItem(_("All kinds"), "")
        self.words = QLineEdit(placeholderText=_("Filter"), clearButtonEnabled=True)
        self.words.setMaximumWidth(220)
        self.everything = QCheckBox(_("Unchanged reports too"))
        self.count = label(tone="muted", wrap=True)
        self.add = button(_("Add an entry…"), self.add_entry, "primary")
        self.save = button(_("Export…"), self._save)
        self.saver = SaveBanner()
        self.tree = listing(*headings())
        self.tree.setRootIsDecorated(True)
        for index, width in enumerate(_WIDTHS):
            self.tree.setColumnWidth(index, width)
        tools = row(
            self.add, self.kind, self.words, self.everything, self.count, self.save, margin=4
        )
        tools.setStretchFactor(self.count, 1)
        self.setLayout(column(tools, self.saver, self.tree, spacing=0))
        self._job = Job(self, deliver_superseded=True)
        self._job.done.connect(lambda result: self._show(*result))
        self._job.failed.connect(self._fail)
        for signal in (self.kind.activated, self.words.textChanged, self.everything.toggled):
            signal.connect(lambda: self.renew())
        self.tree.itemExpanded.connect(self._unfold)
        self.tree.currentItemChanged.connect(self._reveal)

    def add_entry(self) -> None:
        """Open the form for a journal entry."""
        open_form(self, self.session, "journal")

    def follow(self, picture: Picture) -> None:
        """Read and filter a picture's chronology in the background."""
        choice = functools.partial(
            filter_entries,
            kind=self.kind.currentData(),
            words=self.words.text(),
            everything=self.everything.isChecked(),
        )

        def read() -> tuple[dict[str, str], list[ChronologyEntry], list[ChronologyEntry]]:
            every = self._chronicle.entries(picture)
            entries = choice(every)
            return (
                {entry.layer.kind: entry.layer.title for entry in every},
                entries,
                collapse_entries(entries),
            )

        self.add.setEnabled(self.session.is_live)
        self._job.submit(read)

    def _show(
        self, kinds: dict[str, str], entries: list[ChronologyEntry], lines: list[ChronologyEntry]
    ) -> None:
        for kind, title in kinds.items():
            if self.kind.findData(kind) < 0:
                self.kind.addItem(_(title), kind)
        self._entries, newest = entries, lines[: -_MOST_LINES - 1 : -1]
        text = _("{count:,} entries")
        if len(lines) > _MOST_LINES:
            text = _("{count:,} entries. Filter, or go back in time, to see the oldest.")
        self.count.setText(text.format(count=len(entries)))
        set_tone(self.count, "muted")
        if newest != self._lines:
            self._lines = newest
            self._fill()

    def _fill(self) -> None:
        tree, current = self.tree, self.tree.currentItem()
        tops = map(tree.topLevelItem, range(tree.topLevelItemCount()))
        opened = {_key(top) for top in tops if top and top.isExpanded()}
        chosen_key, position = current and _key(current), tree.verticalScrollBar().value()
        tree.blockSignals(True)
        tree.clear()
        tree.addTopLevelItems(items := [_item(line) for line in self._lines])
        for item in items:
            if _key(item) in opened:
                self._unfold(item)
                item.setExpanded(True)
            if _key(item) == chosen_key:
                tree.setCurrentItem(item)
        tree.blockSignals(False)
        tree.verticalScrollBar().setValue(position)

    def _unfold(self, item: QTreeWidgetItem) -> None:
        if not item.childCount():
            members = item.data(0, _ENTRY).members
            item.addChildren([_item(member) for member in members[: -_MOST_LINES - 1 : -1]])

    def _reveal(self, item: QTreeWidgetItem | None) -> None:
        picture = self.session.picture
        if item and picture:
            subject = subject_of(item.data(0, _ENTRY), picture)
            self.session.reveal(subject) if subject else self.session.select(None)

    def _fail(self, cause: str) -> None:
        self.count.setText(f"{_('could not load')}: {cause}")
        set_tone(self.count, "danger")

    def _save(self) -> None:
        store, entries = self.session.store, self._entries
        time = self.session.at or store.now()
        self.saver.ask(
            f"{_('Chronology')} {time:%Y%m%d-%H%M}",
            documents.CHRONOLOGY_SUFFIXES,
            lambda path: documents.save_chronology(path, entries, time, store.is_drill),
        )


def _item(entry: ChronologyEntry) -> QTreeWidgetItem:
    item = QTreeWidgetItem([times.clock_text(entry.time), *entry.cells])
    item.setData(0, _ENTRY, entry)
    item.setIcon(3, symbols.state_icon(entry.state))
    for index in (2, 4):
        item.setToolTip(index, tip(entry.name, entry.text))
    if entry.members:
        item.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
    if entry.is_withdrawn:
        struck = theme.font()
        struck.setStrikeOut(True)
        item.setFont(2, struck)
    return item


def _key(item: QTreeWidgetItem) -> tuple[object, ...]:
    entry: ChronologyEntry = item.data(0, _ENTRY)
    first = entry.members[0] if entry.members else entry
    return first.report, first.time
