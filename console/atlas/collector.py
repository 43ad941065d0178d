"""What a part of the atlas is given while the atlas is built."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from shapely.geometry.base import BaseGeometry

from console.atlas.file import Atlas
from console.atlas.writer import AtlasWriter
from console.geo.distance import Bounds
from console.osm.elements import Nodes, Relation, Ways

MARGIN_METRES = 10_000


@dataclass
class BuildContext:
    """What the collectors of one build share."""

    scratch: Path  # a folder that is removed afterwards
    bounds: Bounds | None = None  # the area and its margin; None is everything
    area: BaseGeometry | None = None
    earlier: Atlas | None = None  # the atlas that these files add to
    check: Callable[[], object] = lambda: None  # raises CancelledError once staff have cancelled
    warnings: list[str] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)
    map_credits: list[str] = field(default_factory=list)  # those of what the map draws

    def warn(self, text: str) -> None:
        """Tell staff of something that was left out or assumed."""
        if text not in self.warnings:
            self.warnings.append(text)

    def credit(self, text: str, *, is_drawn: bool = True) -> None:
        """Name a source that the atlas must credit, and the map too if it is drawn there."""
        if text not in self.credits:
            self.credits.append(text)
        if is_drawn and text not in self.map_credits:
            self.map_credits.append(text)


class Collector:
    """Gathers one part of an atlas from the inputs. Subclasses override what they need."""

    def __init__(self, context: BuildContext) -> None:
        self.context = context

    def take_file(self, path: Path) -> bool:
        """Read a file that is not OpenStreetMap's, and return whether it was for this part."""
        return False

    def take_nodes(self, nodes: Nodes) -> None:
        """Take a batch of an extract's tagged nodes."""

    def take_relations(self, relations: list[Relation]) -> None:
        """Take a batch of relations. An extract's relations all come before its ways."""

    def take_ways(self, ways: Ways) -> None:
        """Take a batch of ways, tagged or not, and inside the bounds or not."""

    def finish(self, writer: AtlasWriter) -> None:
        """Write this part's sections, or nothing if no input held any of it."""
