"""Finding a person, and keeping their record."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QLineEdit, QTreeWidgetItem, QWidget

from console import times
from console.i18n import _
from console.layers.kinds.safety import SafetyLayer
from console.layers.subject import Subject
from console.operations.entry import matching
from console.operations.safety.register import (
    MATCH_KIND,
    FoundPerson,
    PersonSearchResult,
    SafetyRegister,
)
from console.roster.search import Fit
from console.roster.sounds import has_kanji
from console.ui.forms import open_form
from console.ui.kit.dialogs.decision import DecisionDialog
from console.ui.kit.dialogs.withdrawal import withdraw
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import (
    STRETCH,
    button,
    column,
    icon,
    label,
    listing,
    row,
    set_tone,
    show_text,
)

_COLUMNS = [field for field in SafetyLayer.fields if field.column]
_DETAILS = [field for field in SafetyLayer.fields if field.path in ("address", "note")]
_PLACE = Qt.ItemDataRole.UserRole  # an item's index in `_rows`


class PeoplePanel(QWidget):
    """Searches the safety records, and changes or joins those selected."""

    def __init__(self, session: Session, register: SafetyRegister) -> None:
        super().__init__()
        self._session, self._register = session, register
        self._rows: list[tuple[FoundPerson, Subject]] = []
        hint = _("A name in kana, romaji or kanji; a date of birth; a postal code")
        self.text = QLineEdit(placeholderText=hint, clearButtonEnabled=True)
        self.text.setAccessibleName(hint)
        self.shelter = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.shelter.setAccessibleName(_("Shelter"))
        labels = (_(field.label) for field in _COLUMNS)
        self.list = listing(_("Full name"), *labels, _("Registered at"), _("Remarks"))
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.list.setRootIsDecorated(True)
        self.summary, self.details = label(wrap=True), label(wrap=True)
        self.change = button(_("Report a change…"), self._change)
        self.withdraw = button(_("Withdraw…"), self._withdraw)
        self.join = button(_("Join as one person…"), self._join)
        self.separate = button(_("Separate…"), self._separate)
        add = button(_("Register a person…"), self._add, "primary")
        buttons = row(self.change, self.withdraw, self.join, self.separate, STRETCH, add)
        search = row(self.text, self.shelter)
        self.setLayout(column(search, self.summary, self.list, self.details, buttons, margin=8))
        self._job = Job(self)
        self._job.done.connect(self._show)
        self._job.failed.connect(partial(self._say, tone="danger"))
        self.text.textChanged.connect(self.reload)
        self.shelter.activated.connect(self.reload)
        self.list.itemSelectionChanged.connect(self._on_selected)
        self.list.itemActivated.connect(self._change)
        self._on_selected()

    def look_in(self, shelter: str) -> None:
        """Start a new search in one shelter, or in all if the name is empty."""
        self._offer([], shelter)
        self.text.clear()
        self.text.setFocus()
        self.reload()

    def reload(self) -> None:
        """Run the search again."""
        self._say(_("Searching…"), "muted")
        self._job.submit(partial(self._register.find, self.text.text(), self._chosen_shelter))

    @property
    def _main(self) -> QWidget:
        """The main window, from which forms take their height."""
        return self.window().parentWidget() or self

    @property
    def _chosen_shelter(self) -> str:
        return self.shelter.currentData() or ""

    @property
    def _selected(self) -> list[tuple[FoundPerson, Subject]]:
        return [self._rows[item.data(0, _PLACE)] for item in self.list.selectedItems()]

    def _offer(self, shelters: list[str], chosen: str) -> None:
        names = sorted({"", chosen, *shelters})
        if names != [self.shelter.itemData(index) for index in range(self.shelter.count())]:
            self.shelter.clear()
            for name in names:
                self.shelter.addItem(name or _("All shelters"), name)
        self.shelter.setCurrentIndex(names.index(chosen))

    def _show(self, found: PersonSearchResult) -> None:
        selected = {record.id for _someone, record in self._selected}
        self._offer(list(found.shelters), self._chosen_shelter)
        self.list.clear()
        self._rows = []
        for someone in found.first:
            latest, *earlier = items = [self._item(someone, record) for record in someone.records]
            self.list.addTopLevelItem(latest)
            latest.addChildren(earlier)
            latest.setExpanded(True)
            for item, record in zip(items, someone.records, strict=True):
                item.setSelected(record.id in selected)
        for index in range(self.list.columnCount()):
            self.list.resizeColumnToContents(index)
            self.list.setColumnWidth(index, self.list.columnWidth(index) + 12)
        self._say(" ".join(self._summary(found)), "" if found.total else "warning")

    def _item(self, someone: FoundPerson, record: Subject) -> QTreeWidgetItem:
        cells = [field.text(record) if field.path in record.values else "" for field in _COLUMNS]
        when = times.clock_text(record.observed) if record.observed else ""
        item = QTreeWidgetItem([record.name, *cells, when, _(", ").join(_remarks(someone, record))])
        if someone.is_confidential:
            item.setIcon(0, icon("lock"))
        item.setData(0, _PLACE, len(self._rows))
        self._rows.append((someone, record))
        return item

    def _summary(self, found: PersonSearchResult) -> Iterator[str]:
        """Yield what the search found. Not finding someone must never read as news of them."""
        text = self.text.text().strip()
        if not found.everyone:
            yield _("No one is registered yet. Register a person, or take in a roster.")
            return
        yield _("{total:,} of {everyone:,} people.").format(**vars(found))
        if found.total > len(found.first):
            yield _("The first {count:,} are shown.").format(count=len(found.first))
        if text and not found.total:
            yield _("They may be safe, and not registered here.")
        if has_kanji(text) and found.without_kanji:
            yield _("{without_kanji:,} record(s) have no kanji: try kana too.").format(
                **vars(found)
            )
        elif any(map(str.isalpha, text)) and not has_kanji(text) and found.without_reading:
            yield _("{without_reading:,} record(s) have only kanji: try those too.").format(
                **vars(found)
            )

    def _say(self, text: str, tone: str) -> None:
        self.summary.setText(text)
        set_tone(self.summary, tone)

    def _on_selected(self) -> None:
        selected = self._selected
        someone, record = selected[0] if len(selected) == 1 else (None, None)
        self.change.setEnabled(bool(record))
        self.withdraw.setEnabled(bool(record))
        self.separate.setEnabled(bool(someone and len(someone.records) > 1))
        self.join.setEnabled(len(selected) == 2 and selected[0][0] is not selected[1][0])
        lines = []
        if someone and record:
            lines = [_("This person asked that enquirers not be told.")] * someone.is_confidential
            lines += [
                f"{_(f.label)}: {f.text(record)}" for f in _DETAILS if f.path in record.values
            ]
            others = record.reports[0].group("sourceColumn")
            lines += [f"{other.get('heading')}: {other.get('value')}" for other in others]
        show_text(self.details, " · ".join(lines))
        set_tone(self.details, "danger" if someone and someone.is_confidential else "")

    def _add(self) -> None:
        open_form(
            self._main, self._session, "safety", given={"shelter": self._chosen_shelter or None}
        )

    def _change(self) -> None:
        for _someone, record in self._selected[:1]:
            open_form(self._main, self._session, "safety", record)

    def _withdraw(self) -> None:
        withdraw(self, self._session, self._selected[0][1].reports[0])

    def _join(self) -> None:
        (_one, first), (_other, second) = self._selected
        summary = _("{one} and {other} will be found as one person. This can be undone.")
        summary = summary.format(one=first.name, other=second.name)
        self._decide(_("Join two records"), summary, [(first.id, second.id)], same=True)

    def _separate(self) -> None:
        someone, record = self._selected[0]
        pairs = [(record.id, other.id) for other in someone.records if other is not record]
        summary = _("This record of {name} will be found as another person.").format(
            name=record.name
        )
        self._decide(_("Separate a record"), summary, pairs, same=False)

    def _decide(
        self, title: str, summary: str, pairs: list[tuple[str, str]], *, same: bool
    ) -> None:
        write = partial(matching.record_decision, self._session.store, MATCH_KIND, pairs, same=same)
        DecisionDialog(self, self._session, title, summary, lambda: write).open()


def _remarks(someone: FoundPerson, record: Subject) -> Iterator[str]:
    if someone.is_confidential:
        yield _("Do not tell enquirers")
    if record.values.get("hasLeft"):
        yield _(record.state.label)
    if record is not someone.records[0]:
        yield _("The same person")
    elif someone.fit is Fit.GUESSED:
        yield _("Found by a likely reading")
    if record.doubts:
        yield record.doubts_text
