"""Finds the liftings that end other regulations, by covering them."""

import itertools
import re
from collections.abc import Sequence
from datetime import datetime

import shapely

from console.geo.distance import grown
from console.layers import misdated
from console.layers.layer import LoadContext
from console.layers.subject import Doubt, Subject
from console.lists.shapes import covers
from console.store import Report
from console.text import fold

_KIND = "road-regulation"
_BESIDE_METRES = 40  # the two carriageways of an expressway are often drawn apart
_JUNCTION_METRES = 200  # how far apart two lines may end at one named junction
_ENDS = ("roadPath/startPointName", "roadPath/endPointName")
_JUNCTION = re.compile("(ic|jct|tb|インター|ジャンクション|料金所)$")
_BOTH_WAYS = re.compile("上下|両|双方|全|both")


class Liftings:
    """The regulations of one picture that say outright that a stretch is open."""

    def __init__(self, regulations: Sequence[Subject], moment: LoadContext) -> None:
        self._moment = moment
        self._liftings = [s for s in regulations if _is_lifting(s.reports[0]) and _is_exact(s)]
        self._tree = shapely.STRtree([s.geometry for s in self._liftings if s.geometry])
        self._times: dict[str, datetime | None] = {}

    def covering(self, closure: Subject) -> list[Subject]:
        """Return the later liftings of the same road that together cover a closure, or none."""
        if not self._liftings or closure.geometry is None or closure.is_approximate:
            return []
        near = self._tree.query(shapely.box(*grown(closure.geometry.bounds, _BESIDE_METRES)))
        later = [
            lifting
            for lifting in map(self._liftings.__getitem__, sorted(near))
            if _is_about(lifting, closure) and self._is_later(lifting, closure)
        ]
        shapes = [lifting.geometry for lifting in later if lifting.geometry is not None]
        shapes += [end for lifting in later for end in _shared_ends(lifting, closure)]
        return later if covers(shapes, closure.geometry, _BESIDE_METRES) else []

    def _is_later(self, lifting: Subject, closure: Subject) -> bool:
        lifted = self._lifted_at(lifting)
        if lifted and closure.observed:
            store = self._moment.store
            closed_by = misdated.surely_after(store, lifting.reports[0], closure.reports[0])
            return closed_by < lifted <= self._moment.time
        # Without times, the lifting must be new in an edition that has dropped the closure.
        listings = self._moment.listings(_KIND)
        closed, opened = listings.get(closure.id), listings.get(lifting.id)
        if not (closed and opened and Doubt.UNLISTED in closure.doubts):
            return False
        return (
            lifting.id not in closed.last.subjects and opened.earlier_files is closed.earlier_files
        )

    def _lifted_at(self, lifting: Subject) -> datetime | None:
        """Return when it was lifted, or first said to be. A list repeats its old liftings."""
        if ended := lifting.values.get("end/determinate"):
            return ended if isinstance(ended, datetime) else None
        if lifting.id not in self._times:
            history = self._moment.store.history(_KIND, lifting.id, lifting.observed)
            said = reversed([report for report in history if report.stands and report.observed])
            times = [report.observed for report in itertools.takewhile(_is_lifting, said)]
            first = times[-1] if times else lifting.observed
            # A row with no time of its own is dated by the start of the regulation.
            self._times[lifting.id] = (
                None if first == lifting.values.get("start/determinate") else first
            )
        return self._times[lifting.id]


def _is_lifting(report: Report) -> bool:
    return report.values.get("regulationClassification") == "規制なし"


def _is_exact(subject: Subject) -> bool:
    return subject.geometry is not None and not (subject.is_approximate or subject.is_disputed)


def _shared_ends(lifting: Subject, closure: Subject) -> list[shapely.Polygon]:
    """Return the surroundings of the lifting's ends that the closure calls by the same names."""
    if not (lifting.geometry and closure.geometry):
        return []
    shared = sum(
        path in lifting.values and lifting.values[path] == closure.values.get(path)
        for path in _ENDS
    )
    ends = shapely.get_parts(shapely.line_merge(lifting.geometry).boundary or shapely.MultiPoint())
    nearest = sorted(ends, key=closure.geometry.distance)[:shared]
    return [shapely.box(*grown(end.bounds, _JUNCTION_METRES)) for end in nearest]


def _is_about(lifting: Subject, closure: Subject) -> bool:
    """Return whether a lifting is of the closure's road and direction, as far as both say."""
    if Doubt.DRILL in lifting.doubts and Doubt.DRILL not in closure.doubts:
        return False
    ours, theirs = (fold(s.values.get("roadName", "")) for s in (lifting, closure))
    way, closed_way = (fold(s.values.get("direction", "")) for s in (lifting, closure))
    is_same_way = not way or way == closed_way or bool(_BOTH_WAYS.search(way))
    is_same_road = ours in theirs or theirs in ours or _has_same_junctions(lifting, closure)
    return is_same_way and is_same_road


def _has_same_junctions(lifting: Subject, closure: Subject) -> bool:
    """Return whether both run between the same two junctions, which fix the road by any name."""
    ours, theirs = ([fold(s.values.get(end, "")) for end in _ENDS] for s in (lifting, closure))
    return ours == theirs and all(map(_JUNCTION.search, ours))
