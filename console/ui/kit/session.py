"""One open store, and what the window is showing of it. Panels talk to each other only through this."""

import contextlib
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from shapely import Point

from console.feeds.follow import FeedPollers
from console.layers.picture import Picture, PictureLoader
from console.layers.subject import Subject
from console.layers.view import LayerView
from console.operations.alerts.alert import Alert
from console.operations.places.origins import Origin
from console.settings import Settings
from console.store import Store, StoreError
from console.sync.clock_watch import ClockWatch
from console.sync.follow import LinkPollers
from console.ui.kit.base_map import BaseMap
from console.ui.kit.garbage import collector
from console.ui.kit.jobs import Job
from console.ui.kit.overlay import Overlay

_REFRESH_MILLISECONDS = 1000  # for the clock, and for what other programs write
_HEAD_START_SECONDS = 0.5  # for the markers to be drawn before the roads compete with them
_LEAST_REST_SECONDS, _LONGEST_REST_SECONDS = 0.3, 2.0


@dataclass(frozen=True)
class ContextAction:
    """Something that staff can do with a subject or a spot, shown as a button or menu entry."""

    text: str
    run: Callable[[], object]
    is_enabled: bool = True
    is_primary: bool = False  # listed before the others
    is_follow_up: bool = False  # what Ctrl+E does


@dataclass(frozen=True)
class Pick:
    """A panel's request to receive the next click on the map."""

    prompt: str
    take: Callable[[Point, Subject | None], object]
    kinds: tuple[str, ...] = ()  # the layers whose subjects the click may land on


class Session(QObject):
    """The state that panels share: the store, its picture, the time and the selection."""

    started = Signal()  # not for a snapshot, which must contact and change nothing
    closing = Signal()
    picture_changed = Signal()
    ticked = Signal()
    time_changed = Signal()
    selection_changed = Signal()
    display_changed = Signal()
    pick_changed = Signal()
    roads_changed = Signal()
    atlas_changed = Signal()
    atlas_requested = Signal(object)  # a list of files to offer for the atlas, which may be empty
    home_area_changed = Signal()
    alerts_changed = Signal()
    table_requested = Signal(str, str)  # a kind, and the text to filter by
    look_requested = Signal(object, bool)  # a geometry, and whether to zoom in to it
    bulletin_requested = Signal(object)  # an event's id, or None for the list
    transfer_requested = Signal(object)  # an Origin
    route_requested = Signal(object, object)  # from and to; either may be None
    call_requested = Signal(object)  # the Point that the call is from, or None
    _written = Signal()

    def __init__(self, store: Store, settings: Settings, at: datetime | None = None) -> None:
        super().__init__()
        self.store = store
        self.settings = settings
        self.at = at
        self.picture: Picture | None = None
        self.failure = ""  # why the picture on show could not be renewed
        self.alerts: list[Alert] = []  # all that needs a decision, the most urgent first
        self.all_alerts: list[Alert] = []  # those, and the signed ones whose cause remains
        self.selected: tuple[str, str] | None = None
        self.clicked: Point | None = None  # where on the map the selection was made
        self.click_metres = 0.0  # how far the last click on the map may have been from its aim
        self._awaited: tuple[str, str] | None = None
        self.hidden: set[str] = set()
        self.overlays: dict[str, Overlay] = {}
        self.pick: Pick | None = None
        # What features add to the actions on a subject, on one point of it, and on a bare spot.
        self.offers: list[Callable[[Subject], Iterable[ContextAction]]] = []
        self.click_offers: list[Callable[[Subject, Point], Iterable[ContextAction]]] = []
        self.spot_offers: list[Callable[[Origin], Iterable[ContextAction]]] = []
        self.base_map = BaseMap()
        self.following = LinkPollers(store)
        self.feeds = FeedPollers(store)
        self.live_bulletins: tuple[Subject, ...] = ()  # as of now, even during a replay
        self._loader = PictureLoader(store)
        self._clock_watch = ClockWatch(store)
        self._is_following = False
        self._job = Job(self, deliver_superseded=True)
        self._job.done.connect(lambda result: self._on_loaded(*result))
        self._job.failed.connect(self._fail)
        self._slow_job = Job(self)
        self._slow_job.done.connect(lambda: self.refresh())
        self._slow_job.failed.connect(self._fail)
        self._is_behind = False
        self._began = 0.0
        self._rest_timer = QTimer(self, singleShot=True)
        self._rest_timer.timeout.connect(self._renew_if_behind)
        self._written.connect(self._on_written, Qt.ConnectionType.QueuedConnection)
        self._timer = QTimer(self, interval=_REFRESH_MILLISECONDS)
        self._timer.timeout.connect(self._tick)

    def start(self) -> None:
        """Follow the store and its links, until `close`."""
        self._is_following = True
        self._timer.start()
        self.store.watchers.append(self._announce_write)
        self.base_map.start()
        self.refresh()
        self.started.emit()

    def close(self) -> None:
        """Stop following the store, its links and its feeds.

        The store stays open.
        """
        self.closing.emit()
        if self._is_following:
            self.store.watchers.remove(self._announce_write)
        self._is_following = False
        self._timer.stop()
        self._job.cancel()
        self._slow_job.cancel()
        self.base_map.close()
        self.following.close()
        self.feeds.close()
        collector().collect_all_soon()

    def follow_sources(self) -> None:
        """Start and stop pulling, to match the links and feeds in the store."""
        if self._is_following:
            with contextlib.suppress(StoreError):  # the next load shows the cause
                self.following.refresh()
                self.feeds.refresh()

    def retry_now(self) -> None:
        """Contact every link and feed now."""
        self.following.retry_now()
        self.feeds.retry_now()

    def refresh(self) -> None:
        """Load the picture again, in the background."""
        at, self._began = self.at, time.monotonic()
        self._job.submit(lambda: self._load(at))

    def set_time(self, at: datetime | None) -> None:
        """Replay the picture at a time, or go back to live if it is None."""
        if at != self.at:
            self.at = at
            self.time_changed.emit()
            self.refresh()

    @property
    def is_live(self) -> bool:
        """Whether the live picture is on show, the only one on which decisions are made."""
        return self.at is None and self.picture is not None and self.picture.moment.is_live

    @property
    def selection(self) -> Subject | None:
        """The selected subject, as it stands in the current picture."""
        return self.picture.find(self.selected) if self.picture else None

    def select(self, subject: Subject | None, clicked: Point | None = None) -> None:
        """Select a subject, or nothing, and note where on the map it was clicked."""
        self.selected, self.clicked = subject.key if subject else None, clicked
        self._awaited = None
        self.selection_changed.emit()

    def select_when_loaded(self, key: tuple[str, str]) -> None:
        """Select a subject that was just recorded, as soon as the picture has it.

        Until then nothing is selected, so that no follow-up goes to the previous one.
        """
        self.select(None)
        self._awaited = key
        self.refresh()

    def reveal(self, subject: Subject, *, zoom: bool = False) -> None:
        """Select a subject, and bring it into view."""
        self.set_visible(subject.kind, True)
        self.select(subject)
        if subject.geometry is not None:
            self.look_requested.emit(subject.geometry, zoom)

    def set_visible(self, kind: str, visible: bool) -> None:
        """Show or hide a layer."""
        if visible == (kind in self.hidden):
            self.hidden ^= {kind}
            self.display_changed.emit()

    def set_overlay(self, owner: str, overlay: Overlay | None) -> None:
        """Replace what one panel draws over the map, or remove it with None."""
        if overlay is not None:
            self.overlays[owner] = overlay
        elif self.overlays.pop(owner, None) is None:
            return
        self.display_changed.emit()

    def set_pick(self, pick: Pick | None) -> None:
        """Send the next click on the map to a panel, or stop doing so with None."""
        self.pick = pick
        self.pick_changed.emit()

    def set_slowdown(self, factor: float) -> None:
        """Save how many times slower than usual the roads are, and tell the panels."""
        self.settings.slowdown = factor
        self.settings.save()
        self.roads_changed.emit()

    def _announce_write(self) -> None:
        """Pass news of a write from the writing thread to the UI thread."""
        self._written.emit()

    def _on_written(self) -> None:
        self._is_behind = True
        self._renew_if_behind()

    def _renew_if_behind(self) -> None:
        if (
            self._is_behind
            and self._is_following
            and not (self._job.is_busy or self._rest_timer.isActive())
        ):
            self._is_behind = False
            self.refresh()

    def _load(self, at: datetime | None) -> tuple[Picture, LayerView]:
        self._clock_watch.check()
        return self._loader.load(at, defer_large=True), self._loader.live_view("bulletin")

    def _tick(self) -> None:
        if not (self._job.is_busy or self._rest_timer.isActive()):
            self.refresh()
        self.follow_sources()
        self.ticked.emit()

    def _on_loaded(self, picture: Picture, bulletins: LayerView) -> None:
        before, self.picture, self.failure = self.picture, picture, ""
        self.live_bulletins = bulletins.subjects
        # While reports pour in, rest for as long as that took, so that the window stays usable.
        rest = min(time.monotonic() - self._began, _LONGEST_REST_SECONDS)
        self._rest_timer.start(round(1000 * max(rest, _LEAST_REST_SECONDS * self._is_behind)))
        if before is None:
            self.follow_sources()
        is_same_time = before and before.moment.is_live and picture.moment.is_live
        is_same_time = is_same_time or (before and before.moment.time == picture.moment.time)
        if not (before and is_same_time and before.views == picture.views):
            self.picture_changed.emit()
        if awaited := picture.find(self._awaited):
            self.select(awaited)
        if any(view.is_loading for view in picture.views.values()) and not self._slow_job.is_busy:
            self._slow_job.submit(lambda: self._catch_up(picture))
        self.ticked.emit()

    def _catch_up(self, picture: Picture) -> None:
        if not self._slow_job.stop.wait(_HEAD_START_SECONDS):
            self._loader.catch_up(picture)

    def _fail(self, cause: str) -> None:
        self.failure = cause
        self.ticked.emit()
