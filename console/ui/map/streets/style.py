"""How each kind of area, line and name looks, and from which zoom it is shown.

Colours come in pairs, for the light theme and the dark. None is a strong red, orange or blue,
which belong to reports.
"""

from typing import NamedTuple

import numpy as np

from console.tiles.streets.kinds import TileKind
from console.ui.kit import theme

Colours = tuple[str, str]
LAND, SEA = (theme.LIGHT.land, theme.DARK.land), (theme.LIGHT.sea, theme.DARK.sea)


def pick(colours: Colours, chosen: theme.Theme) -> str:
    """Return the colour of a pair that belongs to a theme."""
    return colours[chosen == theme.DARK]


class AreaStyle(NamedTuple):
    """The fill of an area, and the hairline around it."""

    from_zoom: float
    fill: Colours
    edge: Colours | None = None


class LineStyle(NamedTuple):
    """The colour and widths of a line, and the casing that a road has when it is wide enough."""

    from_zoom: float
    widths: tuple[float, ...]  # in pixels, at each of `_ZOOMS`
    colour: Colours
    casing: Colours | None = None
    dashes: tuple[float, ...] = ()

    def width(self, zoom: float) -> float:
        """Return the width in pixels at a zoom."""
        return float(np.interp(zoom, _ZOOMS, self.widths))


class NameStyle(NamedTuple):
    """The lettering of a name, and the glyph that marks its place."""

    from_zoom: float
    size: int
    colour: Colours
    glyph: str = ""
    apart: int = 120  # pixels between two labels with the same text
    room: int = 5  # pixels kept free around it


_ZOOMS = (9, 11, 13, 14, 15, 16, 17, 18.5)
_STREET, _STREET_EDGE = ("#ffffff", "#434e5e"), ("#cfccc4", "#1a2028")
_WATER_LINE, _RAIL = ("#b4cfe4", "#24435f"), ("#8f949e", "#788394")
_EXPRESSWAY, _EXPRESSWAY_EDGE = ("#c3e0c6", "#3c5f4e"), ("#8cb896", "#182a22")

AREAS = {
    TileKind.LAND: AreaStyle(0, LAND),
    TileKind.WOOD: AreaStyle(10.5, ("#e9efe0", "#222f31")),
    TileKind.PARK: AreaStyle(12.5, ("#e2eed6", "#233531")),
    TileKind.GROUNDS: AreaStyle(13.5, ("#f3eedd", "#2c2f35")),
    TileKind.SEA: AreaStyle(0, SEA, SEA),
    TileKind.WATER: AreaStyle(0, SEA, SEA),
    TileKind.PIER: AreaStyle(13, LAND, LAND),
    TileKind.BUILDING: AreaStyle(15, ("#e7e4dd", "#2a323e"), ("#d3cfc6", "#343d4a")),
}
BUILDING_EDGES_FROM_ZOOM = 16

LINES = {
    TileKind.STREAM: LineStyle(12.5, (1, 1, 1, 1, 1.4, 2, 3, 4), _WATER_LINE),
    TileKind.RIVER: LineStyle(9, (1, 1, 1.6, 2, 3, 4, 5, 7), SEA),
    TileKind.COAST: LineStyle(0, (1,) * 8, ("#a9c0d4", "#40546b")),
    TileKind.BORDER: LineStyle(
        10.5, (1, 1, 1, 1, 1, 1, 1, 1), ("#a597b5", "#7d7396"), dashes=(7, 3, 2, 3)
    ),
    TileKind.RUNWAY: LineStyle(10.5, (1, 2, 4, 7, 13, 25, 50, 120), ("#dddde2", "#39404c")),
    TileKind.PATH: LineStyle(15.5, (1,) * 8, ("#b5ad9e", "#5a6270"), dashes=(3, 2)),
    TileKind.LANE: LineStyle(14.5, (0, 0, 0, 0.6, 0.9, 2.2, 3.6, 8), _STREET, _STREET_EDGE),
    TileKind.STREET: LineStyle(13, (0, 0, 0.6, 0.9, 2.2, 3.8, 7, 15), _STREET, _STREET_EDGE),
    TileKind.MAIN_STREET: LineStyle(
        11.5, (0, 0.6, 1, 2.4, 4, 6.5, 11, 22), _STREET, ("#c2beb4", "#1a2028")
    ),
    TileKind.PREFECTURAL_ROAD: LineStyle(
        9.5, (0.6, 1, 2.2, 3.2, 5, 8, 13, 26), ("#fdf6d3", "#54533f"), ("#d3c78e", "#1f211c")
    ),
    TileKind.NATIONAL_ROAD: LineStyle(
        0, (1, 2, 3, 4, 6, 9, 14, 28), ("#fbdfc0", "#6a543f"), ("#dbb48a", "#241e18")
    ),
    TileKind.RAMP: LineStyle(12, (0, 0.6, 1, 2, 3, 4.5, 7, 14), _EXPRESSWAY, _EXPRESSWAY_EDGE),
    TileKind.EXPRESSWAY: LineStyle(
        0, (1.3, 2, 3, 4, 5.5, 8, 13, 26), _EXPRESSWAY, _EXPRESSWAY_EDGE
    ),
    TileKind.SIDING: LineStyle(14.5, (1,) * 8, ("#c0c2c7", "#4d5665")),
    TileKind.RAILWAY: LineStyle(9.5, (0.6, 0.8, 1, 1.4, 2, 2.6, 3, 3.6), _RAIL),
}
CASED_FROM_WIDTH = 1.8  # a thinner road is one line, in its casing's colour on a light map
SLEEPERS_FROM_ZOOM = 15  # where a railway gets its light dashes

_INK, _SOFT = ("#454e5c", "#c0cad7"), ("#69717d", "#98a3b2")
_GREEN, _BLUE, _BROWN = ("#55784f", "#86ab8c"), ("#4f7ba3", "#76a3cc"), ("#7b6747", "#bfae8f")

NAMES = {
    TileKind.WARD: NameStyle(11.5, 14, _SOFT, apart=500, room=8),
    TileKind.STATION: NameStyle(11.5, 12, ("#34465f", "#ccd9ea"), "train", apart=260, room=8),
    TileKind.EXPRESSWAY_NUMBER: NameStyle(9.5, 10, ("#5f9772", "#477a5b"), apart=380, room=10),
    TileKind.NATIONAL_NUMBER: NameStyle(9, 10, ("#6889b5", "#4a6a96"), apart=320, room=10),
    TileKind.PREFECTURAL_NUMBER: NameStyle(12.5, 10, ("#839cbd", "#4a617f"), apart=380, room=10),
    TileKind.INTERCHANGE: NameStyle(13, 11, _GREEN, "circle-medium", apart=260),
    TileKind.PUBLIC_OFFICE: NameStyle(13.5, 11, _INK, "record-circle-outline"),
    TileKind.HOSPITAL: NameStyle(15, 11, _BROWN, "hospital"),
    TileKind.SCHOOL: NameStyle(14.5, 11, _BROWN, "school"),
    TileKind.FIRE_STATION: NameStyle(15, 11, _BROWN, "fire-truck"),
    TileKind.POLICE: NameStyle(15.5, 11, _BROWN, "police-badge-outline"),
    TileKind.ROAD_NAME: NameStyle(13, 11, _INK, apart=420),
    TileKind.WATER_NAME: NameStyle(11.5, 11, _BLUE, apart=420),
    TileKind.DISTRICT: NameStyle(13, 12, _SOFT, apart=200, room=16),
    TileKind.JUNCTION: NameStyle(15.5, 10, ("#56688a", "#9fb0cf"), "traffic-light-outline"),
    TileKind.BRIDGE_NAME: NameStyle(15, 11, _INK, "bridge", apart=300),
    TileKind.TUNNEL_NAME: NameStyle(14, 11, _SOFT, "tunnel-outline", apart=420),
    TileKind.RAILWAY_NAME: NameStyle(14, 10, _SOFT, apart=600),
    TileKind.STREET_NAME: NameStyle(15.5, 11, _INK, apart=320),
    TileKind.MOUNTAIN: NameStyle(11.5, 11, _GREEN, "triangle-small-up", room=14),
    TileKind.PARK_NAME: NameStyle(15.5, 11, _GREEN, "tree-outline", room=9),
    TileKind.POST_OFFICE: NameStyle(16, 10, _SOFT, "email-outline", room=9),
    TileKind.TEMPLE: NameStyle(16, 10, _SOFT, "circle-small", room=9),
    TileKind.LANDMARK: NameStyle(15.5, 11, _SOFT, "circle-small", room=9),
    TileKind.BUS_STOP: NameStyle(17, 10, _SOFT, "bus", apart=200, room=9),
    TileKind.SHOP: NameStyle(17, 10, _SOFT, "circle-small", apart=30, room=9),
    TileKind.BUILDING_NAME: NameStyle(17.5, 10, _SOFT, room=9),
}

FROM_ZOOM = np.full(256, np.inf)
"""The zoom from which each kind is shown, by its number. A newer atlas may have kinds that never are."""
for _kind, _look in (AREAS | LINES | NAMES).items():
    FROM_ZOOM[_kind] = _look.from_zoom
