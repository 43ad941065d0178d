"""Questions about the bulletin layer's subjects: what is in force, and over which places."""

import functools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from console.bulletins import levels
from console.bulletins.levels import Level
from console.bulletins.model import BulletinArea
from console.geo.boundaries import japan
from console.geo.distance import grown, metres_between
from console.layers.kinds.bulletin.states import EARTHQUAKE, ENDED, EXERCISE, WITHDRAWN
from console.layers.kinds.bulletin.subject import BulletinSubject
from console.layers.subject import Patch, Subject

# How far inland a coast's warning is taken to reach. It knows nothing of the height of the land.
COAST_REACH_METRES = {Level.EMERGENCY: 5_000, Level.WARNING: 3_000}
LEAST_REACH_METRES = 1_000  # also for a place on a shore that the simplified outlines cut off

_LONGEST_REACH = max(COAST_REACH_METRES.values())
_LONGEST_REACH_DEGREES = _LONGEST_REACH / 75_000  # of longitude, in the far north


class Cover(NamedTuple):
    """One bulletin's area that covers a point, with its level there."""

    subject: BulletinSubject
    patch: Patch
    level: Level
    area: BulletinArea

    @property
    def means_leave(self) -> bool:
        """Whether people must leave: a tsunami warning or advisory, or an evacuation order."""
        hazard, rank = self.patch.hazard, self.level.rank
        if hazard == levels.VOLCANO:
            return rank >= Level.DANGER.rank
        return hazard in (levels.TSUNAMI, levels.EVACUATION) and self.level.warns


def in_force(subjects: Iterable[Subject]) -> list[BulletinSubject]:
    """Return the events in force: alarms first, then the gravest, then the newest."""
    found = [
        subject for subject in subjects if isinstance(subject, BulletinSubject) and subject.in_force
    ]
    return sorted(
        found,
        key=lambda subject: (
            bool(subject.alarm),
            subject.level.rank,
            subject.state.severity,
            subject.observed,
        ),
        reverse=True,
    )


def covering(subjects: Iterable[Subject], point: shapely.Point) -> list[Cover]:
    """Return what is in force at a point, the gravest first."""
    found = (cover for subject in in_force(subjects) for cover in covers_of(subject, point))
    return sorted(found, key=lambda cover: -cover.patch.state.severity)


def covers_of(subject: Subject, point: shapely.Point, past_shaking: bool = False) -> list[Cover]:
    """Return one subject's drawn patches at a point, the gravest first, in force or not.

    With `past_shaking`, the strongly shaken areas of an earthquake that has ended count too.
    """
    if not isinstance(subject, BulletinSubject) or not subject.patches:
        return []
    box = shapely.box(*grown(point.bounds, _LONGEST_REACH))
    nearby = (
        (subject.patches[i], subject.entries[i])
        for i in sorted(_index(subject, past_shaking).query(box))
    )
    covers = (Cover(subject, patch, entry.notice.level, entry.area) for patch, entry in nearby)
    return [cover for cover in covers if _reaches(cover.patch.outline, cover.level, point)]


def near_areas(subject: Subject, points: shapely.STRtree, past_shaking: bool = False) -> list[int]:
    """Return the indexes of the points for which `covers_of` is worth asking."""
    if not isinstance(subject, BulletinSubject) or not subject.patches:
        return []
    bounds = shapely.bounds(_index(subject, past_shaking).geometries)
    boxes = shapely.box(*(bounds + np.array([-1, -1, 1, 1]) * _LONGEST_REACH_DEGREES).T)
    return sorted(set(points.query(boxes)[1].tolist()))


def _reaches(outline: BaseGeometry | None, level: Level, point: shapely.Point) -> bool:
    if outline is None or outline.intersects(point):
        return outline is not None
    if shapely.get_dimensions(outline) < 2:
        reach = COAST_REACH_METRES.get(level, LEAST_REACH_METRES)
    elif japan().at(point) is None:
        reach = LEAST_REACH_METRES
    else:
        return False
    return metres_between(outline, point) <= reach


def shook_strongly(subject: BulletinSubject, level: Level) -> bool:
    """Return whether a level is a real earthquake's strong shaking, which outlasts its bulletin."""
    happened = subject.situation and subject.situation.is_earthquake
    is_strong = level.is_intensity and level.rank >= Level.PRESUMED_SEVERE.rank
    return bool(is_strong and happened and subject.state not in (EXERCISE, WITHDRAWN))


@functools.lru_cache(maxsize=1024)
def _index(subject: BulletinSubject, past_shaking: bool) -> shapely.STRtree:
    def counts(patch: Patch, level: Level) -> bool:
        return patch.active or (has_shaken and shook_strongly(subject, level))

    has_shaken = past_shaking and subject.state in (EARTHQUAKE, ENDED)
    pairs = zip(subject.patches, subject.entries, strict=True)
    outlines = [patch.outline if counts(patch, e.notice.level) else None for patch, e in pairs]
    return shapely.STRtree(np.array(outlines, dtype=object))
