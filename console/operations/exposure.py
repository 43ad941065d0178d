"""Which hospitals and shelters lie inside a bulletin's areas, and which have not reported since."""

from dataclasses import dataclass

from console.layers.kinds.bulletin_watch import covers_of
from console.layers.picture import Picture
from console.layers.subject import Patch, Subject
from console.operations.places import position_of


@dataclass(frozen=True)
class Exposed:
    facility: Subject
    patch: Patch  # the gravest that covers it
    is_silent: bool


def exposed_to(
    picture: Picture, bulletin: Subject, kinds: tuple[str, ...] = ("hospital", "shelter")
) -> list[Exposed]:
    """In the order to ring them: the silent first, from the worst area down."""
    issued = [each.observed for each in bulletin.reports if each.observed]
    began = bulletin.values.get("originTime") or min(issued, default=None)
    found = []
    for facility in (each for kind in kinds for each in picture.subjects(kind)):
        if (point := position_of(facility)) and (covers := covers_of(bulletin, point)):
            # A report from before the event says nothing of what the event did.
            has_spoken = (
                facility.state.key != "not-reported"
                and facility.observed
                and (not began or facility.observed >= began)
            )
            found.append(Exposed(facility, covers[0].patch, not has_spoken))
    return sorted(
        found, key=lambda each: (not each.is_silent, -each.patch.state.severity, each.facility.name)
    )
