"""The hospitals of a hand-out as EDXL-HAVE."""

from pathlib import Path

from console import times
from console.errors import HonbuError
from console.exports.handout import Handout
from console.files import write_whole
from console.have import terms
from console.have.writer import HaveHospital, to_have
from console.i18n import _
from console.layers.kinds.hospital import NOT_REPORTED, OPERATING, WORKING
from console.layers.records import precision_of
from console.layers.subject import Subject
from console.operations.places.origins import position_of


def write_have(handout: Handout, path: Path) -> None:
    """Write the hospitals as EDXL-HAVE.

    The format can say neither "could not load" nor "none", so both are refused.
    """
    if handout.failures:
        raise HonbuError(handout.failures[0])
    (view,) = handout.views
    if not view.subjects:
        raise HonbuError(_("There are no hospitals to write."))
    hospitals = (
        _hospital(subject, handout) for subject in handout.paced(view.layer, view.subjects)
    )
    write_whole(path, to_have(hospitals))


def _hospital(subject: Subject, handout: Handout) -> HaveHospital:
    comments = [terms.EXERCISE] * handout.is_drill
    if (precision := precision_of(subject)) not in (None, "exact", "approximate"):
        comments.append(f"{terms.APPROXIMATE}{precision}")
    if subject.observed is None and subject.state is not NOT_REPORTED:
        comments.append(terms.AGE_UNKNOWN)
    if (counted := subject.values.get("detail/observedAt", subject.observed)) != subject.observed:
        comments.append(terms.DETAILS_AS_OF + times.to_iso(counted))
    return HaveHospital(
        subject.id,
        subject.name,
        position_of(subject),
        (OPERATING if subject.state in WORKING else subject.state).key,
        subject.observed or subject.reports[0].received,
        subject.values,
        tuple(comments),
    )
