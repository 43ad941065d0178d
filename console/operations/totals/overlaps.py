"""What is reported for an area, and again for its parts, is counted once."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping

from console.geo.boundaries import city_of_ward, jis_code
from console.layers.kinds.evacuation_order import district_names, is_everywhere
from console.layers.layer import LoadContext
from console.layers.municipality import names_a_district, region_named
from console.layers.subject import Subject
from console.operations.totals.areas import code_of
from console.text import fold


def subtract_subareas(amounts: Mapping[Subject, int], moment: LoadContext) -> dict[Subject, int]:
    """Return what each subject adds to the total of one figure.

    A prefecture or a municipality adds only what its parts' figures do not explain.
    """
    areas = {subject: _areas(subject, moment) for subject in amounts}
    explained, added = Counter[str](), {}
    for subject in sorted(amounts, key=lambda subject: (-len(areas[subject]), subject.id)):
        own, *wholes = areas[subject]
        repeated = min(amounts[subject], explained[own])
        explained[own] -= repeated
        added[subject] = amounts[subject] - repeated
        explained.update(dict.fromkeys(wholes, added[subject]))
    return added


def without_superseded(amounts: Mapping[Subject, int], moment: LoadContext) -> dict[Subject, int]:
    """Return the amounts without those that a later figure for their whole municipality replaces."""
    areas = {subject: _areas(subject, moment) for subject in amounts}
    newest = {
        areas[subject][0]: subject.observed
        for subject in sorted(amounts, key=lambda subject: subject.reports[0].time)
        if subject.observed and _is_municipal(areas[subject][0])
    }
    return {
        subject: amount
        for subject, amount in amounts.items()
        if not subject.observed
        or all(subject.observed >= newest[area] for area in areas[subject] if area in newest)
    }


def without_repeats(peaks: Mapping[Subject, int], moment: LoadContext) -> dict[Subject, int]:
    """Return the peaks, with only the greatest of a municipality's figures from different times."""
    wholes = {s: area for s in peaks if _is_municipal(area := _areas(s, moment)[0])}
    greatest = {wholes[s]: s.observed for s in sorted(wholes, key=lambda s: (peaks[s], s.id))}
    return {s: n for s, n in peaks.items() if s not in wholes or s.observed == greatest[wholes[s]]}


def one_for_each_area(
    amounts: Mapping[Subject, int], moment: LoadContext, name: Callable[[Subject], str]
) -> dict[Subject, int]:
    """Return what each subject adds to those whose districts are all among its own."""
    codes = {subject: _own_code(subject, moment) for subject in amounts}
    districts = {subject: _districts(name(subject), codes[subject]) for subject in amounts}
    added: dict[Subject, int] = {}
    earlier = defaultdict[str, list[Subject]](list)
    for subject in sorted(amounts, key=lambda s: (len(districts[s]), -amounts[s], s.id)):
        others = earlier[codes[subject]]
        repeated = sum(added[other] for other in others if districts[other] <= districts[subject])
        added[subject] = max(amounts[subject] - repeated, 0)
        others.append(subject)
    return added


def partly_overlapping(orders: Iterable[Subject], moment: LoadContext) -> int:
    """Return how many orders share with another a part whose people cannot be told apart."""
    areas = defaultdict(list)
    for order in orders:
        code = _own_code(order, moment)
        areas[code].append(_districts(order.values.get("areaName", ""), code))
    return sum(
        any(_share_a_part(one, other) for other in listed)
        for listed in areas.values()
        for one in listed
    )


def _own_code(subject: Subject, moment: LoadContext) -> str:
    """Return the code of the smallest area that holds a subject, which may be a ward."""
    return _areas(subject, moment)[0].partition("/")[0]


def _districts(area_name: str, code: str) -> frozenset[str]:
    """Return the districts that a text lists. A whole municipality is one with no name."""
    names = () if code and is_everywhere(area_name, code) else district_names(area_name)
    return frozenset(map(fold, names or [""]))


def _share_a_part(one: frozenset[str], other: frozenset[str]) -> bool:
    """Return whether two areas meet, as 本町 and 本町一丁目 do, and neither lists all of the other."""
    if one <= other or other <= one:
        return False
    return any(a and b and (a.startswith(b) or b.startswith(a)) for a in one for b in other)


def covers_a_municipality(subject: Subject, moment: LoadContext) -> bool:
    """Return whether a subject speaks for the whole of a municipality."""
    return _is_municipal(_areas(subject, moment)[0])


def _is_municipal(area: str) -> bool:
    return len(area) == 5 and area.isdecimal()


def _areas(subject: Subject, moment: LoadContext) -> list[str]:
    """Return the code of the subject's area, then of each area that this lies in."""
    values = subject.values
    named = region_named(values.get("municipality", ""), moment.boundaries)
    stated = jis_code(values.get("areaCode", ""))[:5] or (named.code if named else "")
    code = stated or code_of(subject, moment)
    if code[2:] in ("", "000"):
        return [code[:2] or f"/{subject.id}"]
    name = values.get("areaName") or values.get("name", "")
    is_part = names_a_district(name, code) if name else not stated
    district = f"{code}/{subject.id}" if is_part else ""
    return [area for area in (district, code, city_of_ward(code), code[:2]) if area]
