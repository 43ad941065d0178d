"""Which part of the map's plane is on screen."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from console.geo import mercator
from console.geo.distance import Bounds
from console.geo.mercator import Points

JAPAN: Bounds = (127, 26, 146, 45.6)

_PIXELS_AT_ZOOM_0 = 256 / 360
_ZOOMS = (2.5, 18.5)
_CLOSEST_FIT = 14


def closest_fit(*, has_streets: bool) -> float:
    """Return how far to zoom in on one point. A street map has buildings and street names to show."""
    return 16 if has_streets else _CLOSEST_FIT


@dataclass(frozen=True)
class Viewport:
    """A centre in the map's plane, a zoom and a size in pixels."""

    x: float = 137
    y: float = 39
    zoom: float = 5  # as on web maps
    width: int = 800
    height: int = 600

    @property
    def scale(self) -> float:
        """Pixels in one unit of the plane."""
        return float(_PIXELS_AT_ZOOM_0 * 2**self.zoom)

    @property
    def bounds(self) -> Bounds:
        """Its west, south, east and north edges, in the map's plane."""
        across, up = self.width / 2 / self.scale, self.height / 2 / self.scale
        return self.x - across, self.y - up, self.x + across, self.y + up

    def to_screen(self, xy: Points) -> Points:
        """Convert positions in the plane to pixels."""
        return np.asarray(
            (xy - (self.x, self.y)) * (self.scale, -self.scale) + (self.width / 2, self.height / 2)
        )

    def to_plane(self, x: float, y: float) -> tuple[float, float]:
        """Convert a pixel to a position in the plane."""
        return self.x + (x - self.width / 2) / self.scale, self.y - (
            y - self.height / 2
        ) / self.scale

    def lon_lat(self, x: float, y: float) -> shapely.Point:
        """Return the longitude and latitude under a pixel."""
        return mercator.unprojected(shapely.Point(self.to_plane(x, y)))

    def panned(self, right: float, down: float) -> "Viewport":
        """Return the viewport after the map is dragged by so many pixels."""
        x, y = self.x - right / self.scale, self.y + down / self.scale
        return replace(self, x=min(max(x, -180), 180), y=min(max(y, -150), 150))

    def zoomed(self, steps: float, x: float, y: float) -> "Viewport":
        """Return the viewport zoomed in by `steps`, keeping what is under pixel `x`, `y`."""
        closer = replace(self, zoom=min(max(self.zoom + steps, _ZOOMS[0]), _ZOOMS[1]))
        after = closer.to_screen(np.array(self.to_plane(x, y)))
        return closer.panned(x - after[0], y - after[1])

    def fitting(self, lon_lat: Bounds, closest: float = _CLOSEST_FIT) -> "Viewport":
        """Return the viewport that shows these longitudes and latitudes, up to zoom `closest`."""
        (west, south), (east, north) = mercator.project(np.reshape(lon_lat, (2, 2))).tolist()
        room = (
            max(self.width - 70, 50) / max(east - west, 1e-9),
            max(self.height - 70, 50) / max(north - south, 1e-9),
        )
        zoom = min(max(math.log2(min(room) / _PIXELS_AT_ZOOM_0), _ZOOMS[0]), closest)
        return replace(self, x=(west + east) / 2, y=(south + north) / 2, zoom=zoom)

    def shows(self, lon_lat: Bounds) -> bool:
        """Return whether these longitudes and latitudes lie well inside the view."""
        corners = self.to_screen(mercator.project(np.reshape(lon_lat, (2, 2))))
        return bool(((corners > 15) & (corners < (self.width - 15, self.height - 15))).all())

    def grown(self, pixels: int) -> "Viewport":
        """Return the viewport with a margin of `pixels` on every side."""
        return replace(self, width=self.width + 2 * pixels, height=self.height + 2 * pixels)
