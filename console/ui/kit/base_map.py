"""The base map that is switched on, if any."""

from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from console.atlas.streets.reader import atlas_streets
from console.tiles.choice import ATLAS, OUTLINES, BaseMapChoice
from console.tiles.online import OnlineTiles
from console.tiles.source import TileError, TileSource
from console.tiles.streets.source import StreetSource

_GATHER_MILLISECONDS = 250  # tiles that arrive within this time are drawn together


class Tiles(NamedTuple):
    """A source of tiles with a counter, so that new tiles make a scene unequal to the last."""

    source: TileSource
    arrivals: int = 0  # it grows as the source has more to show


class BaseMap(QObject):
    """The base map in use, which signals when it has something new to draw."""

    changed = Signal()
    _arrived = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.choice = BaseMapChoice.load()
        self.tiles: Tiles | None = None
        self.streets: StreetSource | None = None
        self.failure = ""  # why the remembered choice could not be opened
        self.centre = (137.0, 39.0)  # of the map, in its plane; a search looks there first
        self._may_contact = False
        self._gather = QTimer(self, singleShot=True, interval=_GATHER_MILLISECONDS)
        self._gather.timeout.connect(self.redraw)
        self._arrived.connect(self._on_arrival)
        try:
            self._show(self.choice.open())
        except TileError as error:
            self.failure = str(error)

    @property
    def searchable(self) -> StreetSource | None:
        """The street map whose places are searched: the one shown, or else the atlas's."""
        return self.streets or atlas_streets()

    @property
    def online(self) -> OnlineTiles | None:
        """The source of tiles, if it is a server."""
        source = self.tiles.source if self.tiles else None
        return source if isinstance(source, OnlineTiles) else None

    def start(self) -> None:
        """Allow downloads. Until then, a server's map shows only tiles on this computer."""
        self._may_contact = True
        if self.online:
            self.online.follow(self._arrived.emit)

    def switch(self, choice: BaseMapChoice, source: TileSource | StreetSource | None) -> None:
        """Remember `choice` and show `source`, which was opened from it."""
        self.choice = choice
        choice.save()
        self._show(source)
        if self._may_contact:
            self.start()

    def show_new_atlas(self) -> None:
        """Show the atlas that has just come into use, unless a file or a server was chosen."""
        if self.choice.source in (ATLAS, OUTLINES):
            self.switch(replace(self.choice, source=ATLAS), None)

    def redraw(self) -> None:
        """Have the map drawn again, because the source has more to show."""
        if self.tiles:
            self.tiles = self.tiles._replace(arrivals=self.tiles.arrivals + 1)
            self.changed.emit()

    def close(self) -> None:
        """Close the source, and show only the outlines."""
        if self.tiles:
            self.tiles.source.close()
        if self.streets:
            self.streets.close()
        self.tiles = self.streets = None

    def _show(self, source: TileSource | StreetSource | None) -> None:
        self.close()
        self.tiles, self.failure = Tiles(source) if isinstance(source, TileSource) else None, ""
        self.streets = source if isinstance(source, StreetSource) else None
        if self.choice.source == ATLAS:
            try:
                self.streets = atlas_streets()
            except TileError as error:
                self.failure = str(error)
        self.changed.emit()

    def _on_arrival(self) -> None:
        if not self._gather.isActive():
            self._gather.start()
