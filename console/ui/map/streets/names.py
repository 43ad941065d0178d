"""Places a street map's names and route numbers where they touch nothing else."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from console.i18n import language
from console.ragged import Floats, Integers, Mask, ranges
from console.tiles.streets.kinds import FIRST_NAME, TileKind
from console.tiles.streets.shapes import StreetTile
from console.ui.map.lettering import LabelSheet, shortened, text_image, text_width
from console.ui.map.scene import Scene
from console.ui.map.streets import lettering
from console.ui.map.streets.squares import StreetSquare, kept_with_tile, zoom_band
from console.ui.map.streets.style import FROM_ZOOM, NAMES, pick

_NUMBERS = (TileKind.EXPRESSWAY_NUMBER, TileKind.NATIONAL_NUMBER, TileKind.PREFECTURAL_NUMBER)
_ALONG_LINES = (
    TileKind.ROAD_NAME,
    TileKind.STREET_NAME,
    TileKind.WATER_NAME,
    TileKind.RAILWAY_NAME,
)
_NAMED_AFTER_OTHERS = (
    *_NUMBERS,
    TileKind.STATION,
    TileKind.JUNCTION,
)  # so the same text is no duplicate
_FOLLOWS_LINES = np.isin(np.arange(256), (*_NUMBERS, *_ALONG_LINES))  # by kind
_KINDS = {int(kind): kind for kind in NAMES}
_STRAIGHT_PIXELS = 4  # a line counts as straight while it strays no further
_SHORTEST_PIXELS, _SPOTS_APART = 24, 170
_MOST_TRIED = 4_000


class _NameSpot(NamedTuple):
    """Somewhere a name could go. Spots sort by importance, and then the longest straight first."""

    kind: TileKind
    rank: float
    text: str
    x: float
    y: float
    degrees: float = 0
    length: float = math.inf  # of the straight stretch that it is on


def place_street_names(
    sheet: LabelSheet, scene: Scene, squares: Sequence[StreetSquare], regions: set[str]
) -> int:
    """Add the names that fit, and return how many are districts. `regions` are named already."""
    spots = [spot for square in squares for spot in _spots(square, scene.viewport.zoom)]
    placed: dict[tuple[TileKind | None, str], list[tuple[float, float]]] = defaultdict(list)
    districts = 0
    for spot in sorted(spots)[:_MOST_TRIED]:
        if sheet.is_taken(spot.x, spot.y):
            continue
        kind, here = spot.kind, (spot.x, spot.y)
        others = placed[kind if kind in _NAMED_AFTER_OTHERS else None, spot.text]
        if kind == TileKind.WARD and spot.text in regions:
            continue
        if spot.text and any(math.dist(here, other) < NAMES[kind].apart for other in others):
            continue
        if kind in _NUMBERS:
            place = _place_shield
        else:
            place = _place_along if kind in _ALONG_LINES and spot.length < math.inf else _place_at
        if place(sheet, scene, spot):
            others.append(here)
            districts += kind == TileKind.DISTRICT
    return districts


def _spots(square: StreetSquare, zoom: float) -> Iterator[_NameSpot]:
    """Yield the spots that lie in a square."""
    band, box, is_english = zoom_band(zoom), square.box, language() == "en"
    parts, rows = _candidates(square.tile, band, square.side_at(band - 0.5))
    x, y = square.to_screen(rows[:, :2]).T
    is_shown = (x >= box.left()) & (x < box.right()) & (y >= box.top()) & (y < box.bottom())
    is_shown &= FROM_ZOOM[square.tile.kinds[parts]] <= zoom
    parts = parts[is_shown]
    columns = np.column_stack([x, y, rows[:, 2], rows[:, 3] * square.side])[is_shown]
    for kind, (name, english), (across, down, degrees, length) in zip(
        square.tile.kinds[parts].tolist(),
        square.tile.names[parts].tolist(),
        columns.tolist(),
        strict=True,
    ):
        text = shortened(english if is_english and english else name)
        rank = -length if length < math.inf else not text
        yield _NameSpot(_KINDS[kind], rank, text, across, down, degrees, length)


@kept_with_tile
def _candidates(tile: StreetTile, band: float, side: float) -> tuple[Integers, Floats]:
    """Return where names could go in a band of zooms, in the middle of which a tile has this side.

    Each place has a part, and a row with its x, y, degrees and length in the tile.
    """
    is_shown = band > FROM_ZOOM
    points, stretches = _points(tile, is_shown), _stretches(tile, is_shown, side)
    return np.concatenate([points[0], stretches[0]]), np.vstack([points[1], stretches[1]])


def _points(tile: StreetTile, is_shown: Mask) -> tuple[Integers, Floats]:
    """Return a place for each named point, and for the middle of each bridge or tunnel."""
    is_linear = (tile.parts["size"] > 1) & _FOLLOWS_LINES[tile.kinds]
    parts = np.flatnonzero((tile.kinds >= FIRST_NAME) & is_shown[tile.kinds] & ~is_linear)
    return parts, np.hstack([tile.middles(parts), np.tile((0, math.inf), (len(parts), 1))])


def _stretches(tile: StreetTile, is_shown: Mask, side: float) -> tuple[Integers, Floats]:
    """Return places along the straight stretches of named roads, railways and rivers."""
    parts, lines = tile.named_lines(is_shown & _FOLLOWS_LINES)
    simple = shapely.simplify(lines, _STRAIGHT_PIXELS / side, preserve_topology=False)
    xy, owner = shapely.get_coordinates(simple, return_index=True)
    steps = np.diff(xy, axis=0)
    lengths = np.hypot(*steps.T)
    stretch = np.flatnonzero((owner[1:] == owner[:-1]) & (lengths * side >= _SHORTEST_PIXELS))
    counts = (lengths[stretch] * side // _SPOTS_APART).astype(int) + 1
    shares = (ranges(np.zeros_like(counts), counts) + 0.5) / counts.repeat(counts)
    stretch = stretch.repeat(counts)
    middles = xy[stretch] + steps[stretch] * shares[:, None]
    degrees = (np.degrees(np.arctan2(steps[stretch, 1], steps[stretch, 0])) + 90) % 180 - 90
    room = lengths[stretch] * 2 * np.minimum(shares, 1 - shares)
    return parts[owner[stretch]], np.column_stack([middles, degrees, room])


def _place_shield(sheet: LabelSheet, scene: Scene, spot: _NameSpot) -> bool:
    look = NAMES[spot.kind]
    width, height = lettering.shield_width(spot.text, look.size), lettering.SHIELD_HEIGHT
    if not sheet.claim([(spot.x - width / 2, spot.y - height / 2, width, height)], look.room):
        return False
    colours = pick(look.colour, scene.theme), scene.theme.land
    sheet.add_centred(
        lettering.shield_image(spot.kind, spot.text, look.size, *colours, scene.ratio),
        spot.x,
        spot.y,
    )
    return True


def _place_along(sheet: LabelSheet, scene: Scene, spot: _NameSpot) -> bool:
    """Write a name along its line, claiming a chain of small boxes so that others fit beside it."""
    look, degrees = NAMES[spot.kind], round(spot.degrees)
    is_stacked = lettering.is_upright(spot.text, degrees)
    length = len(spot.text) * (look.size + 1) if is_stacked else text_width(spot.text, look.size)
    if length > spot.length + look.size:
        return False
    side, count = look.size + 2, math.ceil(length / look.size)
    across, down = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    steps = ((index + 0.5) / count * length - length / 2 for index in range(count))
    boxes = [
        (spot.x + step * across - side / 2, spot.y + step * down - side / 2, side, side)
        for step in steps
    ]
    if not sheet.claim(boxes, look.room):
        return False
    colours = pick(look.colour, scene.theme), scene.theme.land
    sheet.add_centred(
        lettering.slanted_image(spot.text, look.size, degrees, *colours, scene.ratio),
        spot.x,
        spot.y,
    )
    return True


def _place_at(sheet: LabelSheet, scene: Scene, spot: _NameSpot) -> bool:
    """Write a name on its point, or beside the glyph that marks the point."""
    look, (x, y), half = NAMES[spot.kind], (spot.x, spot.y), lettering.GLYPH_SIZE / 2
    if not sheet.is_free((x - half, y - half, 2 * half, 2 * half)):
        return False
    width, height = text_width(spot.text, look.size), look.size + 2
    glyph, corners = [], [(-width / 2, -height / 2)]
    if look.glyph:
        glyph, gap = (
            [(x - half, y - half, 2 * half, 2 * half)],
            half + 1 - 3 * look.glyph.startswith("circle"),
        )
        corners = [
            (gap, -height / 2),
            (-gap - width, -height / 2),
            (-width / 2, gap),
            (-width / 2, -gap - height),
        ]
    for right, down in corners:
        if sheet.claim([*glyph, (x + right, y + down, width, height)], look.room):
            colours = pick(look.colour, scene.theme), scene.theme.land
            if glyph:
                sheet.add_centred(lettering.glyph_image(look.glyph, *colours, scene.ratio), x, y)
            if spot.text:
                sheet.add_text(
                    text_image(spot.text, look.size, *colours, scene.ratio), x, y, right, down
                )
            return True
    return False
