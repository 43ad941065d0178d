"""Where a trip starts or ends."""

from dataclasses import dataclass

from shapely import Point

from console.errors import HonbuError
from console.geo.crs import parse_lon_lat
from console.i18n import _
from console.layers.picture import Picture
from console.layers.subject import Subject


@dataclass(frozen=True)
class Origin:
    name: str
    point: Point
    subject: tuple[str, str] | None = None  # the key of the hospital or station that it is

    @classmethod
    def of(cls, subject: Subject) -> "Origin":
        if (point := position_of(subject)) is None:
            raise HonbuError(_("the position of {name} is unknown").format(name=subject.name))
        return cls(subject.name, point, subject.key)

    @classmethod
    def at(cls, picture: Picture, point: Point) -> "Origin":
        region = picture.moment.boundaries.at(point)
        coordinates = f"{point.x:.4f}, {point.y:.4f}"
        return cls(f"{region.label} ({coordinates})" if region else coordinates, point)


def position_of(subject: Subject) -> Point | None:
    return subject.geometry.point_on_surface() if subject.geometry else None


def find_origin(picture: Picture, text: str) -> Origin:
    """From LON,LAT, or the id or exact name of a hospital or aid station."""
    subjects = (*picture.subjects("hospital"), *picture.subjects("aid-station"))
    matches = [each for each in subjects if text.strip() in (each.id, each.name)]
    if len(matches) == 1:
        return Origin.of(matches[0])
    if matches:
        raise HonbuError(_("several places are named “{text}”; give the id").format(text=text))
    if "," not in text:
        raise HonbuError(
            _("“{text}” is neither LON,LAT nor a known hospital or aid station").format(text=text)
        )
    return Origin.at(picture, parse_lon_lat(text))
