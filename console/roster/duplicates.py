"""Proposes which records are of one person. Staff decide: twins and namesakes are common."""

import difflib
import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from enum import Enum

from console.i18n import N_
from console.roster import sounds
from console.roster.search import SearchKeys

_ALL_PAIRS_UP_TO = 8  # in a larger group, each record is compared with the next
_SIMILAR = 0.85


class DuplicateReason(Enum):
    """Why two records may be of one person, the strongest reason first."""

    EVERYTHING = N_("Same name, date of birth and address")
    BIRTH = N_("Same name and date of birth")
    SPELLING = N_("Similar name, same date of birth and address")
    HOME = N_("Same name and address")


def proposals(people: Mapping[str, SearchKeys]) -> dict[tuple[str, str], DuplicateReason]:
    """Return the pairs of ids that agree in two of name, birth date and home."""
    groups: defaultdict[Hashable, list[str]] = defaultdict(list)
    for record_id, keys in people.items():
        for group in _groups(keys):
            groups[group].append(record_id)
    pairs = {pair for members in groups.values() for pair in _pairs(sorted(members))}
    found = [
        ((a, b), kind)
        for a, b in sorted(pairs)
        if (kind := _duplicate_reason(people[a], people[b]))
    ]
    return dict(sorted(found, key=lambda proposal: [*DuplicateReason].index(proposal[1])))


def _groups(keys: SearchKeys) -> Iterator[Hashable]:
    """Yield the keys that two records must share in order to be compared.

    A set of letters ignores the name's order.
    """
    home = _home(keys)
    if keys.birth_date and home:
        yield keys.birth_date, home
    for name in filter(None, _names(keys)):
        letters = "".join(sorted(set(name)))
        yield from ((letters, other) for other in (keys.birth_date, home) if other)


def _pairs(members: list[str]) -> Iterator[tuple[str, str]]:
    is_small = len(members) <= _ALL_PAIRS_UP_TO
    return itertools.combinations(members, 2) if is_small else itertools.pairwise(members)


def _home(keys: SearchKeys) -> str:
    return f"{keys.postal_code} {keys.block}" if keys.postal_code and keys.block else ""


def _names(keys: SearchKeys) -> tuple[str, str]:
    return sounds.shortened(keys.sound), keys.written.replace(" ", "")


def _duplicate_reason(one: SearchKeys, other: SearchKeys) -> DuplicateReason | None:
    same_birth = one.birth_date and one.birth_date == other.birth_date
    same_home = _home(one) and _home(one) == _home(other)
    if _is_same_name(one, other):
        if same_birth:
            return DuplicateReason.EVERYTHING if same_home else DuplicateReason.BIRTH
        return DuplicateReason.HOME
    return (
        DuplicateReason.SPELLING if same_birth and same_home and _is_similar(one, other) else None
    )


def _is_same_name(one: SearchKeys, other: SearchKeys) -> bool:
    """Return whether two names are the same, with the surname first or last."""
    turned = {sounds.shortened(one.sound[cut:] + one.sound[:cut]) for cut in range(len(one.sound))}
    (_sound, first), (sound, second) = _names(one), _names(other)
    return sound in turned or (bool(first) and len(first) == len(second) and second in first * 2)


def _is_similar(one: SearchKeys, other: SearchKeys) -> bool:
    comparable = [pair for pair in zip(_names(one), _names(other), strict=True) if all(pair)]
    if comparable:
        return any(difflib.SequenceMatcher(None, *pair).ratio() >= _SIMILAR for pair in comparable)
    return True  # one is in kanji alone and the other has none, so only staff can tell
