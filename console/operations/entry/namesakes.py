"""Finds the known place that a typed name means, so that it is not entered a second time."""

import re
from collections.abc import Iterable

from console.layers.subject import Subject
from console.misp.catalogue import built_in, kinds_with
from console.text import fold

NAMED_KINDS = tuple(
    kind
    for kind in kinds_with("place")
    if "place" in built_in(kind).root.children and kind not in kinds_with("stateless")
)
"""The kinds of which staff report one known place again and again, by its name."""

_FOUNDER = re.compile(r"^.{0,6}?[都道府県市区町村]立")
_SHORTEST, _MOST_OFFERED = 2, 9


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


def _shortens(short: str, long: str) -> bool:
    """Return whether a name is another with parts left out, as 輪島高校 is 輪島高等学校."""
    start = long.find(short[:_SHORTEST])
    rest = iter(long[start:])
    return start >= 0 and all(letter in rest for letter in short)


def _core(name: str) -> str:
    """Return a name as people say it: 七尾市立小丸山小学校 is 小丸山小学校."""
    return _FOUNDER.sub("", fold(name))
