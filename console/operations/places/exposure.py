"""Which hospitals and shelters lie inside a bulletin's areas, and which have not reported since."""

from dataclasses import dataclass
from functools import cached_property

import shapely

from console.bulletins.model import CodeTable
from console.geo.boundaries import japan
from console.layers.kinds.bulletin.in_force import Cover, covers_of, near_areas
from console.layers.kinds.bulletin.subject import BulletinSubject
from console.layers.picture import Picture
from console.layers.subject import Patch, Subject
from console.operations.places.origins import position_of


@dataclass(frozen=True)
class Exposed:
    """A facility inside a bulletin's area, and whether it has reported since."""

    facility: Subject
    patch: Patch  # the gravest that covers it
    is_silent: bool


class ExposureFinder:
    """Finds which of a picture's facilities are inside any of its bulletins' areas."""

    def __init__(self, picture: Picture, kinds: tuple[str, ...]) -> None:
        self._picture = picture
        facilities = (subject for kind in kinds for subject in picture.subjects(kind))
        self._located = [(place, point) for place in facilities if (point := position_of(place))]
        self._points = shapely.STRtree([point for _place, point in self._located])

    def inside(self, bulletin: Subject, *, past_shaking: bool = False) -> list[Exposed]:
        """Return the facilities in a bulletin's drawn areas, or with `past_shaking` its ended ones."""
        issued = [report.observed for report in bulletin.reports if report.observed]
        began = bulletin.values.get("originTime") or min(issued, default=None)
        found = []
        for index in near_areas(bulletin, self._points, past_shaking):
            facility, point = self._located[index]
            covers = covers_of(bulletin, point, past_shaking)
            if cover := next((cover for cover in covers if self._is_own(cover, point)), None):
                # A report from before the event says nothing of what the event did.
                has_spoken = (
                    facility.state.key != "not-reported"
                    and facility.observed
                    and (not began or facility.observed >= began)
                )
                found.append(Exposed(facility, cover.patch, not has_spoken))
        return found

    def _is_own(self, cover: Cover, point: shapely.Point) -> bool:
        """Return false for a seismic region that is drawn too wide, and is known not to hold a point."""
        if not cover.patch.approximate or cover.area.table != CodeTable.QUAKE:
            return True
        municipality = japan().at(point)
        regions = self._seismic_regions.get(municipality.code) if municipality else None
        return not regions or cover.area.code in regions

    @cached_property
    def _seismic_regions(self) -> dict[str, set[str]]:
        """The regions of each municipality, as detailed earthquake telegrams have listed them."""
        regions: dict[str, set[str]] = {}
        for event in self._picture.subjects("bulletin"):
            for entry in event.entries if isinstance(event, BulletinSubject) else ():
                if entry.area.table == CodeTable.JIS:
                    codes = (area.code for area in entry.lineage if area.table == CodeTable.QUAKE)
                    regions.setdefault(entry.area.code[:5], set()).update(codes)
        return regions


def exposed_to(
    picture: Picture, bulletin: Subject, kinds: tuple[str, ...] = ("hospital", "shelter")
) -> list[Exposed]:
    """Return the facilities in a bulletin's areas, in the order to ring them.

    Those that have not reported come first, from the worst area down.
    """
    return sorted(
        ExposureFinder(picture, kinds).inside(bulletin),
        key=lambda exposed: (
            not exposed.is_silent,
            -exposed.patch.state.severity,
            exposed.facility.name,
        ),
    )
