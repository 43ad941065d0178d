"""Which base map this user has switched on."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from console.settings import Remembered
from console.tiles.grid import DEEPEST_ZOOM
from console.tiles.online import OnlineTiles
from console.tiles.servers import PRESETS, own_server
from console.tiles.source import TileSource
from console.tiles.streets.source import StreetSource

ATLAS, OUTLINES, FILE, OWN_SERVER = "atlas", "outlines", "file", "server"


@dataclass
class BaseMapChoice(Remembered):
    """The remembered choice of base map: the atlas, outlines, a file or a server."""

    file_name = "base-map.json"

    source: str = ATLAS  # one of the four above, or a preset
    path: str = ""
    template: str = ""
    deepest: int = 18
    credit: str = ""  # for a server of the user's own, or a file that names nobody
    unfinished: list[Any] = field(default_factory=list)  # an area's template, bounds and zoom

    def open(self) -> TileSource | StreetSource | None:
        """Open the chosen source of tiles, or return None for the atlas or plain outlines."""
        if self.source in PRESETS:
            return OnlineTiles(PRESETS[self.source])
        if self.source == OWN_SERVER:
            deepest = min(max(self.deepest, 0), DEEPEST_ZOOM)
            return OnlineTiles(own_server(self.template, self.credit, deepest))
        if self.source == FILE:
            from console.tiles.files import open_file  # slow to import
            from console.tiles.streets.vector import VectorStreets

            file = open_file(Path(self.path))
            file.credit = file.credit or self.credit
            return VectorStreets(file) if file.is_vector else file
        return None
