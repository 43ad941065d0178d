"""The hazard zones that a facility stands in, as a field of its layer."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass

from shapely import Point

from console.atlas.file import Atlas, AtlasError
from console.atlas.ground.hazard_classes import MAPS
from console.atlas.ground.hazards import HazardFinding, hazard_maps
from console.atlas.library import current_atlas
from console.geo.home_area import home_area, is_near
from console.i18n import N_, _
from console.layers.fields import Field, value_text
from console.layers.subject import Subject
from console.layers.view import LayerView

FACILITY_KINDS = ("hospital", "care-home", "shelter")


def hazards_at(facility: Subject) -> HazardFinding | None:
    """Return what the hazard maps say of a facility, or None if none of them can tell."""
    atlas = current_atlas()
    if atlas is None or facility.geometry is None or not hazard_maps(atlas).kinds:
        return None
    finding = _finding(atlas, facility.geometry.point_on_surface())
    return finding if finding.maps else None


@functools.lru_cache(maxsize=2**15)
def _finding(atlas: Atlas, point: Point) -> HazardFinding:
    return hazard_maps(atlas).at(point)


@dataclass(frozen=True)
class FacilitySurvey:
    """The hospitals, care homes and shelters of the home area, by what the hazard maps say."""

    inside: list[tuple[Subject, HazardFinding]]
    rough: list[tuple[Subject, HazardFinding]]  # only the middle of their town is outside
    outside: int
    unknown: int  # the rough ones, those with no position, and those where no map was loaded


def survey_facilities(views: Mapping[str, LayerView]) -> FacilitySurvey | None:
    """Look up every facility in the hazard maps, or return None if the atlas holds none."""
    atlas, home = current_atlas(), home_area()
    if atlas is None or not hazard_maps(atlas).kinds:
        return None
    findings = [
        (facility, hazards_at(facility))
        for kind in FACILITY_KINDS
        if kind in views
        for facility in views[kind].subjects
        if not (home and facility.geometry) or is_near(home, facility.geometry)
    ]
    inside = [(facility, found) for facility, found in findings if found and found.zones]
    rough = [
        (facility, found)
        for facility, found in findings
        if found and not found.zones and facility.is_approximate
    ]
    unknown = len(rough) + sum(found is None for _facility, found in findings)
    return FacilitySurvey(inside, rough, len(findings) - len(inside) - unknown, unknown)


def finding_text(facility: Subject, finding: HazardFinding) -> str:
    """Name the zones that a facility is in, or else the maps that it is outside the zones of."""
    text = _(", ").join(zone.text for zone in finding.zones)
    if not text and facility.is_approximate:
        return _("Unknown, since its position is rough")
    if not text:
        maps = _(", ").join(_(MAPS[kind]) for kind in finding.maps)
        return _("Outside the zones of the loaded maps ({maps})").format(maps=maps)
    if facility.is_approximate:
        return _("{text}. Its position is rough, so check.").format(text=text)
    return text


@dataclass(frozen=True)
class HazardZonesField(Field):
    """A field that is looked up in the atlas, and is in no report."""

    def value(self, subject: Subject) -> str | None:
        """Return the zones in words, or None if no hazard map covers the subject."""
        try:
            finding = hazards_at(subject)
        except AtlasError as error:
            return str(error)
        return finding_text(subject, finding) if finding else None

    def text(self, subject: Subject) -> str:
        """Return the zones in words, or "unknown"."""
        return value_text(self.value(subject))


HAZARD_ZONES = HazardZonesField("hazardZones", N_("Hazard zones"))
