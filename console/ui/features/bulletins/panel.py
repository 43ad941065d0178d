"""Bulletins by event: their areas, each area's history, and who is inside."""

import functools
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QColor, QDesktopServices
from PySide6.QtWidgets import QSplitter, QTabWidget, QTreeWidget, QTreeWidgetItem

from console import times
from console.i18n import _
from console.layers.fields import value_text
from console.layers.kinds.bulletin import AreaChange, BulletinLayer
from console.layers.kinds.bulletin.in_force import in_force
from console.layers.picture import Picture
from console.layers.subject import Patch, Subject
from console.operations.places.exposure import Exposed, exposed_to
from console.ui.kit import symbols, theme
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import (
    STRETCH,
    button,
    column,
    frame,
    label,
    listing,
    row,
    show_text,
    tip,
)
from console.ui.kit.working_panel import WorkingPanel

_MOST_LISTED = 1000


@dataclass(frozen=True)
class _Findings:
    bulletin: Subject
    exposed: list[Exposed]


class BulletinsPanel(WorkingPanel):
    """The panel that lists events, their areas, and the facilities inside them."""

    overlay_name = "bulletins"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._events: list[Subject] = []
        self._event_id: str | None = None
        self._found: _Findings | None = None
        self.events = listing(_("Issued"), _("Headline"))
        self.areas = listing(_("Area"), _("Level"), _("Details"))
        self.history = listing(_("Issued"), _("Level"), _("Details"))
        self.inside = listing(_("Name"), _("Level"), _("State"))
        self.count = label(tone="heading", wrap=True)
        self.page = button(_("Open as a page"), self._open_page, glyph="open-in-new")
        self.tabs = QTabWidget()
        self.tabs.addTab(
            frame(column(self.count, self.inside, margin=4)), _("Hospitals and shelters inside")
        )
        self.tabs.addTab(self.history, _("The area's history"))
        splitter = QSplitter(childrenCollapsible=False)
        for part in (
            frame(
                column(
                    self.failure,
                    self.events,
                    row(self.page, STRETCH, self.status, margin=3),
                    spacing=0,
                )
            ),
            self.areas,
            self.tabs,
        ):
            splitter.addWidget(part)
        splitter.setSizes([460, 400, 440])
        self.setLayout(column(splitter))
        self._history_job, self._page_job = Job(self), Job(self)
        self._history_job.done.connect(self._show_history)
        self._page_job.done.connect(
            lambda path: QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
        )
        for job in (self._history_job, self._page_job):
            job.failed.connect(lambda cause: show_text(self.failure, cause))
        self.events.currentItemChanged.connect(self._on_event)
        self.areas.currentItemChanged.connect(self._on_area)
        self.areas.itemActivated.connect(self._look_at_area)
        self.inside.itemActivated.connect(self._reveal_facility)
        session.bulletin_requested.connect(self._choose)

    def work(self, picture: Picture) -> Callable[[], _Findings] | None:
        """List the events, and return the job that finds who is inside the chosen one."""
        self._list_events(picture)
        bulletin = next((event for event in self._events if event.id == self._event_id), None)
        if bulletin is None:
            self.present(None)
            return None
        return lambda: _Findings(bulletin, exposed_to(picture, bulletin))

    def _list_events(self, picture: Picture) -> None:
        subjects = picture.views["bulletin"].subjects
        current: list[Subject] = list(in_force(subjects))
        over = sorted(
            set(subjects) - set(current),
            key=lambda subject: (subject.observed or picture.moment.time, subject.id),
            reverse=True,
        )
        if (
            events := (current + over)[:_MOST_LISTED]
        ) == self._events and self._chosen_row() == self.events.currentIndex().row():
            return
        self._events = events
        self._event_id = self._event_id or (events[0].id if events else None)
        self.events.blockSignals(True)
        self.events.clear()
        for index, event in enumerate(events):
            item = _line(
                self.events, value_text(event.observed), event.values.get("headline", event.name)
            )
            item.setIcon(1, symbols.state_icon(event.state))
            item.setFont(1, theme.font(bold=index < len(current)))
            if event.id == self._event_id:
                self.events.setCurrentItem(item)
        self.events.resizeColumnToContents(0)
        self.events.blockSignals(False)

    def _chosen_row(self) -> int:
        return next(
            (index for index, event in enumerate(self._events) if event.id == self._event_id), -1
        )

    def present(self, found: _Findings | None) -> None:
        """Show the chosen bulletin's areas and the facilities inside them."""
        before, self._found = self._found, found
        self.page.setEnabled(found is not None)
        if not (before and found and before.bulletin.patches == found.bulletin.patches):
            self.areas.clear()
            self.history.clear()
            for patch in found.bulletin.patches if found else ():
                _line(self.areas, patch.name, _(patch.state.label), _details(patch)).setIcon(
                    1, symbols.state_icon(patch.state)
                )
        position = self.inside.verticalScrollBar().value()
        self.inside.clear()
        exposed = found.exposed if found else []
        for exposure in exposed[:_MOST_LISTED]:
            state = (
                _("No report since it began")
                if exposure.is_silent
                else _(exposure.facility.state.label)
            )
            item = _line(self.inside, exposure.facility.name, _(exposure.patch.state.label), state)
            item.setIcon(0, symbols.subject_icon(exposure.facility))
            item.setForeground(
                2, QColor(theme.current().danger if exposure.is_silent else theme.current().text)
            )
        self.inside.verticalScrollBar().setValue(position)
        self.count.setText(_count_text(found) if found else "")
        for view in (self.areas, self.inside):
            for index in range(2):
                view.resizeColumnToContents(index)
                view.setColumnWidth(index, min(view.columnWidth(index), 190))

    def _choose(self, event_id: str | None) -> None:
        self._event_id = event_id or self._event_id
        picture = self.session.picture
        if picture and (bulletin := picture.find(("bulletin", self._event_id or ""))):
            self.session.select(bulletin)
        self.ask_again()

    def _on_event(self) -> None:
        if 0 <= (index := self.events.currentIndex().row()) < len(self._events):
            self._choose(self._events[index].id)

    def _patch(self) -> Patch | None:
        index = self.areas.currentIndex().row()
        return (
            self._found.bulletin.patches[index]
            if self._found and 0 <= index < len(self._found.bulletin.patches)
            else None
        )

    def _on_area(self, item: QTreeWidgetItem | None) -> None:
        if item and self._found and (patch := self._patch()) and (picture := self.session.picture):
            self.tabs.setCurrentWidget(self.history)
            self._history_job.submit(
                functools.partial(
                    _layer(picture).area_history, picture.moment, self._found.bulletin, patch
                )
            )

    def _show_history(self, changes: list[AreaChange]) -> None:
        self.history.clear()
        for change in reversed(changes):
            _line(
                self.history, times.clock_text(change.time), _(change.state.label), change.detail
            ).setIcon(1, symbols.state_icon(change.state))
        for index in range(2):
            self.history.resizeColumnToContents(index)

    def _look_at_area(self) -> None:
        if (patch := self._patch()) and patch.outline:
            self.session.look_requested.emit(patch.outline, True)

    def _reveal_facility(self, item: QTreeWidgetItem) -> None:
        if self._found:
            self.session.reveal(self._found.exposed[self.inside.indexOfTopLevelItem(item)].facility)

    def _open_page(self) -> None:
        if self._found and (picture := self.session.picture):
            self._page_job.submit(functools.partial(_write_page, picture, self._found.bulletin))


def _layer(picture: Picture) -> BulletinLayer:
    layer = picture.views["bulletin"].layer
    assert isinstance(layer, BulletinLayer)
    return layer


def _write_page(picture: Picture, bulletin: Subject) -> Path:
    with tempfile.NamedTemporaryFile(
        "w", encoding="utf-8", prefix="honbu-", suffix=".html", delete=False
    ) as file:
        file.write(_layer(picture).page(picture.moment, bulletin))
    return Path(file.name)


def _line(view: QTreeWidget, *cells: str) -> QTreeWidgetItem:
    item = QTreeWidgetItem(view, list(cells))
    for index, text in enumerate(cells):
        item.setToolTip(index, tip(text))
    return item


def _details(patch: Patch) -> str:
    where = (
        _("Not on the map")
        if patch.outline is None
        else _("approximate area")
        if patch.approximate
        else ""
    )
    return _(", ").join(filter(None, [patch.detail, where if patch.active else _("Ended")]))


def _count_text(found: _Findings) -> str:
    silent = sum(exposure.is_silent for exposure in found.exposed)
    text = _("{count:,} inside; {silent:,} have not reported.").format(
        count=len(found.exposed), silent=silent
    )
    if shapeless := sum(patch.active and patch.outline is None for patch in found.bulletin.patches):
        text += " " + _("{count:,} area(s) have no shape and were not checked.").format(
            count=shapeless
        )
    return text
