"""The grid of a large map, and the index that finds each place in it."""

import string
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import shapely

from console.exports.handout import Handout, is_network
from console.i18n import _
from console.layers.kinds import casualty
from console.layers.layer import Layer
from console.layers.subject import Doubt, Subject
from console.layers.view import LayerView

_METRES = tuple(step * 10**power for power in range(1, 7) for step in (1, 2, 3, 5))
_SMALLEST_CELL = 170  # pixels: about 4.5 cm, so that a square is searched at a glance


@dataclass(frozen=True)
class Grid:
    """Squares of a round size over a map, lettered from the left and numbered from the top."""

    width: float  # these three are in pixels
    height: float
    side: float
    metres: int

    @classmethod
    def over(cls, width: float, height: float, metres_a_pixel: float) -> "Grid":
        """Return the finest grid whose squares are large enough, and can all be lettered."""
        least = max(_SMALLEST_CELL, width / len(string.ascii_uppercase)) * metres_a_pixel
        metres = next((size for size in _METRES if size >= least), _METRES[-1])
        return cls(width, height, metres / metres_a_pixel, metres)

    @property
    def letters(self) -> str:
        """The columns' letters."""
        return string.ascii_uppercase[: int(-(-self.width // self.side))]

    @property
    def rows(self) -> int:
        """The number of rows."""
        return int(-(-self.height // self.side))

    def square(self, x: float, y: float) -> str:
        """Return the name of the square that holds a pixel, such as C4, or "" outside the map."""
        if not (0 <= x < self.width and 0 <= y < self.height):
            return ""
        return f"{self.letters[int(x // self.side)]}{int(y // self.side) + 1}"


class IndexEntry(NamedTuple):
    """A subject and its square. The square is "" if it has no position."""

    subject: Subject
    square: str

    @property
    def name(self) -> str:
        """The subject's name, after its shelter's if it is a request."""
        return f"{self.subject.values.get('shelterName', '')} {self.subject.name}".strip()

    def state_text(self, layer: Layer) -> str:
        """Return the subject's state and main figure, and whether they are old."""
        subject = self.subject
        given = [f for f in layer.fields if f.column and f.path in subject.values]
        figures = (f for f in given if f.plotted or f.path == "count")
        main = [f"{_(field.label)} {field.text(subject)}" for field in figures][:1]
        if subject.state is casualty.UNCONFIRMED:  # which does not say what befell them
            main[:0] = [field.text(subject) for field in given if field.path == "casualtyType"]
        old = [_(Doubt.STALE.value)] * (Doubt.STALE in subject.doubts)
        return "\n".join([_(subject.state.label), *main, *old])


def index_of(
    handout: Handout, square_at: Callable[[shapely.Point], str]
) -> Iterator[tuple[LayerView, list[IndexEntry]]]:
    """Yield each drawn layer with its subjects on the sheet, and those that have no position."""
    for view in handout.views:
        if not view.layer.drawn or is_network(view.layer):
            continue
        entries = []
        for subject in handout.paced(view.layer, view.subjects):
            if not subject.is_on_the_map:
                entries.append(IndexEntry(subject, ""))
            elif subject.geometry and view.layer.shows(subject):
                square = square_at(subject.geometry.point_on_surface())
                entries += [IndexEntry(subject, square)] * bool(square)
        if entries:
            yield view, entries
