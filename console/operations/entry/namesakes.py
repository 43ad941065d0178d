"""Finds the known place that a typed name means, so that it is not entered a second time."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from console.geo import gazetteer
from console.geo.boundaries import japan
from console.geo.distance import metres_between
from console.layers.subject import Subject
from console.lists.sites import Site, is_placed_better
from console.misp.catalogue import built_in, kinds_with
from console.text import fold

NAMED_KINDS = tuple(
    kind
    for kind in kinds_with("place", "mobile")
    if "place" in built_in(kind).root.children and kind not in kinds_with("stateless")
)
"""The kinds of which staff report one known place, team or vehicle again and again, by its name."""

_FOUNDER = re.compile(r"^.{0,6}?[都道府県市区町村]立")
_SHORTEST, _MOST_OFFERED = 2, 9
_SAME_TOWN_METRES = 3_000


def namesakes(subjects: Iterable[Subject], name: str) -> tuple[list[Subject], bool]:
    """Return the subjects that a name may mean, and whether they have that very name."""
    wanted = _core(name)
    if len(wanted) < _SHORTEST:
        return [], False
    cores = [(subject, _core(subject.name)) for subject in subjects]
    if same := [subject for subject, core in cores if core == wanted]:
        return same[:_MOST_OFFERED], True
    alike = (
        s
        for s, core in cores
        if _shortens(wanted, core) or (core[_SHORTEST:] and _shortens(core, wanted))
    )
    return sorted(alike, key=lambda subject: len(subject.name))[:_MOST_OFFERED], False


def is_elsewhere(known: Subject, values: Mapping[str, Any]) -> bool:
    """Return whether a report's place is too far from a known one for a name to show them one."""
    given = values.get("place/geometry")
    if given is None or known.geometry is None or _repeats_address(known, values):
        return False
    here, there = given.centroid, known.geometry.centroid
    if japan().at(here) != japan().at(there):
        return True
    precisions = values.get("place/precision"), known.values.get("place/precision")
    return "municipality" not in precisions and metres_between(here, there) > _SAME_TOWN_METRES


def is_known_better(known: Subject, values: Mapping[str, Any]) -> bool:
    """Return whether a known place's position is better than what a report says of that spot."""
    report = known.reports[0]
    stored, given = (Site.of(report.type, said, "") for said in (report.values, values))
    if _repeats_address(known, values):
        given = given._replace(address="", geometry=None)
    return is_placed_better(stored, given)


def _repeats_address(known: Subject, values: Mapping[str, Any]) -> bool:
    """Return whether a report gives a known place's address, or a part of it."""
    given, stored = (gazetteer.plain(v.get("place/address") or "") for v in (values, known.values))
    return bool(given) and given in stored


def _shortens(short: str, long: str) -> bool:
    """Return whether a name is another with parts left out, as 輪島高校 is 輪島高等学校."""
    start = long.find(short[:_SHORTEST])
    rest = iter(long[start:])
    return start >= 0 and all(letter in rest for letter in short)


def _core(name: str) -> str:
    """Return a name as people say it: 七尾市立小丸山小学校 is 小丸山小学校."""
    return _FOUNDER.sub("", fold(name))
