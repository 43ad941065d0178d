"""A frozen request to draw the map, and its frozen result."""

from dataclasses import dataclass
from functools import cached_property

from PySide6.QtGui import QImage

from console.geo.boundaries import Boundaries
from console.layers.picture import LayerView
from console.layers.subject import Patch, Subject
from console.ui.map.overlay import Stroke
from console.ui.map.viewport import Viewport
from console.ui.theme import Theme


@dataclass(frozen=True)
class Scene:
    boundaries: Boundaries
    views: tuple[LayerView, ...]  # the visible ones, topmost first
    strokes: tuple[Stroke, ...]
    theme: Theme
    viewport: Viewport
    ratio: float  # device pixels in a pixel
    event: Subject | None = None  # a selected bulletin, whose areas are then the only ones shaded

    @property
    def patches(self) -> list[Patch]:
        subjects = (
            [self.event]
            if self.event
            else (each for view in self.views for each in view.with_patches)
        )
        return [
            patch
            for each in subjects
            for patch in each.patches
            if patch.outline is not None and patch.active
        ]


@dataclass(frozen=True)
class Marker:
    x: float  # in the map's plane
    y: float
    members: list[Subject]  # the worst first
    scale: float = 1
    nudge: tuple[int, int] = (0, 0)  # pixels, to stand clear of another layer's marker

    @cached_property
    def is_disputed(self) -> bool:
        return any(each.is_disputed for each in self.members)


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    offset: tuple[float, float]  # pixels to the image's top left corner
    image: QImage


@dataclass(frozen=True)
class Frame:
    scene: Scene
    backdrop: QImage
    markers: tuple[Marker, ...]  # in the order drawn
    labels: tuple[Label, ...]
