"""The hospitals to ring for a report, the hardest hit first."""

from collections import defaultdict
from dataclasses import dataclass

from console.layers.kinds.hospital import NOT_REPORTED
from console.layers.picture import Picture
from console.layers.subject import Patch, Subject
from console.operations.medical.receiver import telephone_of
from console.operations.places.exposure import ExposureFinder


@dataclass(frozen=True)
class HospitalCall:
    """A hospital that staff should telephone for a report."""

    hospital: Subject
    area: Patch | None  # the gravest that it has been in since it last reported

    @property
    def telephone(self) -> str:
        """Its emergency and ordinary numbers, joined."""
        return telephone_of(self.hospital)


def calls(picture: Picture) -> list[HospitalCall]:
    """Return the hospitals that never reported, went quiet, or are silent since an event.

    The gravest area comes first, and within it the longest silence. Strong shaking counts until
    the hospital reports, however long ago it was, so an aftershock cannot lower it.
    """
    finder, areas = ExposureFinder(picture, ("hospital",)), defaultdict(list)
    for bulletin in picture.subjects("bulletin"):
        is_shaking = "maxIntensity" in bulletin.values
        for exposed in finder.inside(bulletin, past_shaking=True):
            if exposed.is_silent or (exposed.facility.is_old and not is_shaking):
                areas[exposed.facility.id].append(exposed.patch)
    found = [
        HospitalCall(place, max(areas[place.id], key=lambda p: p.state.severity, default=None))
        for place in picture.subjects("hospital")
        if areas[place.id] or place.state is NOT_REPORTED or place.is_old
    ]
    return sorted(found, key=_urgency)


def _urgency(call: HospitalCall) -> tuple[int, float, bool, str]:
    hospital = call.hospital
    spoke = hospital.observed if hospital.state is not NOT_REPORTED else None
    return (
        -call.area.state.severity if call.area else 1,
        spoke.timestamp() if spoke else 0,
        not hospital.values.get("disasterBase"),
        hospital.name,
    )
