"""Where a trip starts or ends."""

from dataclasses import dataclass

from shapely import Point

from console.errors import HonbuError
from console.geo.crs import parse_lon_lat
from console.i18n import _
from console.layers.kinds.transport import MEDICAL_PLACES
from console.layers.picture import Picture
from console.layers.subject import Subject


@dataclass(frozen=True)
class Origin:
    """A named point that a trip starts or ends at."""

    name: str
    point: Point
    subject: tuple[str, str] | None = None  # the key of the hospital or station that it is

    @classmethod
    def of(cls, subject: Subject) -> "Origin":
        """Build an origin at a subject.

        Raises if its position is unknown.
        """
        if (point := position_of(subject)) is None:
            raise HonbuError(_("the position of {name} is unknown").format(name=subject.name))
        return cls(subject.name, point, subject.key)

    @classmethod
    def at(cls, picture: Picture, point: Point) -> "Origin":
        """Build an origin at a point, named by its municipality and coordinates."""
        region = picture.moment.boundaries.at(point)
        coordinates = f"{point.x:.4f}, {point.y:.4f}"
        return cls(f"{region.label} ({coordinates})" if region else coordinates, point)


def position_of(subject: Subject) -> Point | None:
    """Return a point on the subject's geometry, or None if it is unlocated."""
    return subject.geometry.point_on_surface() if subject.geometry else None


def find_origin(picture: Picture, text: str) -> Origin:
    """Return the origin for LON,LAT, or the id or exact name of a hospital or aid station."""
    subjects = [
        subject
        for kind in MEDICAL_PLACES
        if kind != "heliport"
        for subject in picture.subjects(kind)
    ]
    matches = [subject for subject in subjects if text.strip() in (subject.id, subject.name)]
    if len(matches) == 1:
        return Origin.of(matches[0])
    if matches:
        raise HonbuError(_("several places are named “{text}”; give the id").format(text=text))
    if "," not in text:
        raise HonbuError(
            _("“{text}” is neither LON,LAT nor a known hospital or aid station").format(text=text)
        )
    return Origin.at(picture, parse_lon_lat(text))
