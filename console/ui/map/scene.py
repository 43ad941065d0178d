"""A frozen request to draw the map, and its frozen result."""

from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtGui import QImage

from console.geo.boundaries import Boundaries
from console.geo.mercator import Points
from console.layers.subject import Patch, Subject
from console.layers.view import LayerView
from console.tiles.streets.source import StreetSource
from console.ui.kit.base_map import Tiles
from console.ui.kit.overlay import Path, Stroke
from console.ui.kit.theme import Theme
from console.ui.map.shapes import Indexes, LayerShapes
from console.ui.map.viewport import Viewport


@dataclass(frozen=True)
class Scene:
    """Everything that decides how the map looks."""

    boundaries: Boundaries
    views: tuple[LayerView, ...]  # the visible ones, topmost first
    strokes: tuple[Stroke, ...]
    theme: Theme
    viewport: Viewport
    ratio: float  # device pixels in a pixel
    event: Subject | None = None  # a selected bulletin, whose areas are then the only ones shaded
    tiles: Tiles | None = None
    paths: tuple[Path, ...] = ()
    streets: StreetSource | None = None

    @property
    def shaded(self) -> list[Subject]:
        """The subjects whose areas are tinted."""
        return (
            [self.event]
            if self.event
            else [subject for view in self.views for subject in view.with_patches]
        )

    @property
    def patches(self) -> list[Patch]:
        """The active areas of the shaded subjects that have an outline."""
        return [
            patch
            for subject in self.shaded
            for patch in subject.patches
            if patch.outline is not None and patch.active
        ]


class Marker(NamedTuple):
    """The symbol of one subject, or of a cluster of one layer's subjects."""

    x: float  # in the map's plane
    y: float
    nudge: tuple[int, int]  # pixels, to stand clear of another layer's marker
    image: QImage
    view: LayerView
    positions: Indexes  # of its members in the view, the worst first

    @property
    def worst(self) -> Subject:
        """The member in the most severe state, whose symbol is shown."""
        return self.view.subjects[int(self.positions[0])]

    @property
    def members(self) -> list[Subject]:
        """The subjects that it stands for, worst first."""
        return [self.view.subjects[position] for position in self.positions.tolist()]


@dataclass(frozen=True)
class Labels:
    """The names that found room on the map, as images with positions."""

    images: list[QImage]
    places: Points  # by label: x and y in the plane, and the pixels from there to its corner
    content: object  # equal for two that would look the same


@dataclass(frozen=True)
class Backdrop:
    """The image of the ground, areas and lines that lies under the markers."""

    image: QImage
    content: object  # equal for two that would look the same
    note: str = ""  # what is wrong with the base map


@dataclass(frozen=True, eq=False)
class Frame:
    """A drawn scene, ready for the UI thread to paint."""

    scene: Scene
    shapes: tuple[LayerShapes, ...]  # one for each of the scene's views that has subjects
    backdrop: Backdrop
    paths: QImage | None  # a clear sheet, which lies between the minor markers and the major
    markers: tuple[Marker, ...]  # in the order drawn
    labels: Labels
    marker_places: Points  # by marker: x, y and the nudge
