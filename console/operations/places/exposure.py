"""Which hospitals and shelters lie inside a bulletin's areas, and which have not reported since."""

from dataclasses import dataclass

from console.layers.kinds.bulletin.in_force import covers_of
from console.layers.picture import Picture
from console.layers.subject import Patch, Subject
from console.operations.places.origins import position_of


@dataclass(frozen=True)
class Exposed:
    """A facility inside a bulletin's area, and whether it has reported since."""

    facility: Subject
    patch: Patch  # the gravest that covers it
    is_silent: bool


def exposed_to(
    picture: Picture, bulletin: Subject, kinds: tuple[str, ...] = ("hospital", "shelter")
) -> list[Exposed]:
    """Return the facilities in a bulletin's areas, in the order to ring them.

    Those that have not reported come first, from the worst area down.
    """
    issued = [report.observed for report in bulletin.reports if report.observed]
    began = bulletin.values.get("originTime") or min(issued, default=None)
    found = []
    for facility in (subject for kind in kinds for subject in picture.subjects(kind)):
        if (point := position_of(facility)) and (covers := covers_of(bulletin, point)):
            # A report from before the event says nothing of what the event did.
            has_spoken = (
                facility.state.key != "not-reported"
                and facility.observed
                and (not began or facility.observed >= began)
            )
            found.append(Exposed(facility, covers[0].patch, not has_spoken))
    return sorted(
        found,
        key=lambda exposed: (
            not exposed.is_silent,
            -exposed.patch.state.severity,
            exposed.facility.name,
        ),
    )
