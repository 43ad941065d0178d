"""Which subjects are one: by staff's word, or because two consoles imported the same place."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from console.lists.editions import Edition
from console.lists.sites import SITE_RULES, Site, SiteIndex

Pair = tuple[str, str]
"""Two subjects' ids, in order."""


def pair_of(one: str, other: str) -> Pair:
    """Return two ids in the order in which answers about them are kept."""
    return min(one, other), max(one, other)


def groups(answers: Mapping[Pair, bool], assumed: Iterable[Pair] = ()) -> dict[str, set[str]]:
    """Return the group of each joined subject. No chain joins two that staff have told apart."""
    apart = defaultdict(set)
    for (one, other), is_same in answers.items():
        if not is_same:
            apart[one].add(other)
            apart[other].add(one)
    found: dict[str, set[str]] = {}
    for one, other in [*sorted(answers), *assumed]:
        first, second = found.get(one, {one}), found.get(other, {other})
        if not any(apart.get(subject, set()) & second for subject in first):
            found |= dict.fromkeys(joined := first | second, joined)
    return found


def first_imported_by(editions: Iterable[Edition]) -> dict[str, str]:
    """Return the id of the store that first imported each subject."""
    origins: dict[str, str] = {}
    for edition in sorted(editions, key=lambda e: (e.record.imported_at, e.id), reverse=True):
        origins |= dict.fromkeys(edition.subjects, edition.record.store_id)
    return origins


def twins(kind: str, editions: Sequence[Edition], sites: Iterable[tuple[str, Site]]) -> list[Pair]:
    """Return the pairs that one console would have imported as one subject, and two did as two.

    Each console's subjects are matched one to one with those of the others. Two that any file
    lists side by side are never one.
    """
    origins = first_imported_by(editions)
    by_origin: dict[str, list[tuple[str, Site]]] = defaultdict(list)
    for subject, site in sites:
        if subject in origins:
            by_origin[origins[subject]].append((subject, site))
    pairs: list[Pair] = []
    stores = sorted(by_origin)
    for position, store_id in enumerate(stores[:-1]):
        index = SiteIndex(SITE_RULES[kind], by_origin[store_id])
        for other in stores[position + 1 :]:
            pairs += _one_to_one(index, by_origin[other], editions)
    return pairs


def _one_to_one(
    index: SiteIndex, sites: Iterable[tuple[str, Site]], editions: Sequence[Edition]
) -> list[Pair]:
    options = []
    for subject, site in sites:
        # An id that is only a digest is no code, and must not keep it from matching by name.
        row = site._replace(number="") if site.number == subject and site.has_code else site
        found = index.matches(row)
        if row.geometry is not None or len(found) == 1:
            options += [(apart, pair_of(subject, other)) for apart, other in found]
    taken, pairs = set[str](), []
    for _apart, pair in sorted(options):
        if taken.isdisjoint(pair) and not any(e.subjects.issuperset(pair) for e in editions):
            taken.update(pair)
            pairs.append(pair)
    return pairs
