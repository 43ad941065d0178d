"""Compares hospital registers. A wrong merge hides a hospital, so it takes name and place together."""

import difflib
import itertools
import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np
import shapely

from console.i18n import N_
from console.layers.bases.matches import Pair, pair_of
from console.store import Report
from console.text import fold

SAME_SITE_METRES = 500  # a large hospital's grounds, or a position on the old Tokyo datum
_NEXT_DOOR_METRES, _MOVED_METRES = 150, 20_000
_METRES_PER_DEGREE = 111_000
_SIMILAR = 0.5
_LARGEST_GROUP = 20

_LEGAL_FORM = (
    r"(?:社会|特定|特別|一般|公益|地方独立行政|独立行政|国立研究開発|[国公]立大学|学校|宗教|社会福祉|医療|財団|社団)+法人"
    r"(?:社団|財団)?|\(?[医社財福独]\)"
)
# Whoever runs it comes before its own name in one register, and not in another.
_OPERATOR = re.compile(
    rf".*(?:[会団社県]|[都道府県市区町村国公団合]立|法人|機構|組合|厚生連|生協|国保|研究所(?:付属)?)|{_LEGAL_FORM}"
)
_SPELLINGS = str.maketrans(
    "附嶋澤齋齊斎邊邉濱廣國會惠德櫻龍", "付島沢斉斉斉辺辺浜広国会恵徳桜竜", "・.,、"
)
_GENERIC = re.compile(
    f"{_LEGAL_FORM}|^.*会(?=...)|病院|医院|診療所|クリニック|医療|センター|総合|記念|[市町村県]立"
)
_PREFIXES = re.compile(
    r"^(?:〒?\d{3}-?\d{4})?(?:北海道|東京都|京都府|大阪府|.{2,3}県)?(?:[^市]+?郡(?=.+[町村]))?"
)
_MUNICIPALITY = re.compile(".+?[市区町村]")
_KANJI_NUMBER = re.compile("[一二三四五六七八九十]+(?=丁|条|番|地割)")
_AFTER_NUMBER = re.compile(r"(?<=\d)(?:丁目?|番地?|号|[のノ‐−―ー-])+")
_UP_TO_THE_BUILDING = re.compile(r".*?\d+(?![\d条線]|地割)(?:-\d+)*")


class MatchConfidence(Enum):
    """How sure it is that two entries are one hospital.

    Staff are asked about all but the first.
    """

    CERTAIN = N_("Same place, and the same name or serial number")
    RIVALS = N_("Same name and place as more than one entry")
    SIMILAR = N_("Similar name, same place")
    RENAMED = N_("Another name, same address or telephone")
    MOVED = N_("Same name, elsewhere in the municipality")


class _RegisterEntry(NamedTuple):
    id: str
    register: str
    name: str
    address: str
    municipality: str
    telephone: str
    position: tuple[float, float] | None  # only if it is exact


def compare(reports: Sequence[Report]) -> dict[Pair, MatchConfidence]:
    """Return the pairs of entries that may be one hospital, with the confidence.

    Within one register, two entries are two hospitals.
    """
    if len({report.source for report in reports}) < 2:
        return {}
    entries = _entries(reports)
    pairs = {(a, b) if a.id < b.id else (b, a) for a, b in _candidates(entries)}
    alike = {pair: kind for pair in pairs if (kind := _likeness(*pair))}
    certain = [pair for pair, kind in alike.items() if kind is MatchConfidence.CERTAIN]
    partners = Counter(
        (one.id, other.register) for a, b in certain for one, other in ((a, b), (b, a))
    )
    found: dict[Pair, MatchConfidence] = {}
    for (a, b), kind in alike.items():
        most = max(partners[a.id, b.register], partners[b.id, a.register])
        if kind is MatchConfidence.CERTAIN:
            found[pair_of(a.id, b.id)] = MatchConfidence.RIVALS if most > 1 else kind
        elif not most:  # else one of them is accounted for in the other's register
            found[pair_of(a.id, b.id)] = kind
    return dict(sorted(found.items()))


def _entries(reports: Sequence[Report]) -> list[_RegisterEntry]:
    """Return one comparable entry for each subject.

    Of tied reports it takes the same one on every console, and one with a position if any.
    """
    ranked = sorted(reports, key=lambda report: (report.geometry is not None, report.id))
    chosen = list({report.subject: report for report in ranked}.values())
    exact = [
        None if report.type.is_approximate(report.values) else report.geometry for report in chosen
    ]
    corners = shapely.bounds(np.array(exact, dtype=object))[:, :2].tolist()
    entries = []
    for report, (lon, lat) in zip(chosen, corners, strict=True):
        address = _address(report.values.get("place/address", ""))
        numbered, town = _UP_TO_THE_BUILDING.match(address), _MUNICIPALITY.match(address)
        entries.append(
            _RegisterEntry(
                report.subject,
                report.source,
                normalise_name(report.values.get("name", "")).replace("国民健康保険", "国保"),
                numbered[0] if numbered and town else "",
                town[0] if town else "",
                re.sub(r"\D", "", fold(report.values.get("place/telephone", ""))),
                None if math.isnan(lon) else (lon, lat),
            )
        )
    return entries


def normalise_name(text: str) -> str:
    """Normalise a name's width, case and variant kanji for comparison."""
    return fold(text).translate(_SPELLINGS)


def _address(text: str) -> str:
    """Normalise an address, so that 本町二丁目3番4号 and 本町2-3-4 are spelt alike."""
    text = re.sub("大?字", "", _PREFIXES.sub("", normalise_name(text)))
    return _AFTER_NUMBER.sub("-", _KANJI_NUMBER.sub(_in_digits, text))


def _in_digits(match: re.Match[str]) -> str:
    tens, ten, ones = match[0].rpartition("十")
    value = "〇一二三四五六七八九".find
    return str(10 * (value(tens) if tens else bool(ten)) + value(ones))


def _candidates(entries: list[_RegisterEntry]) -> Iterator[tuple[_RegisterEntry, _RegisterEntry]]:
    groups: defaultdict[Hashable, list[_RegisterEntry]] = defaultdict(list)
    for entry in entries:
        in_town = entry.municipality and (entry.municipality, name_without_operator(entry.name))
        for key in filter(None, (entry.address, entry.telephone, in_town)):
            groups[key].append(entry)
    small = (members for members in groups.values() if len(members) <= _LARGEST_GROUP)
    placed = [entry for entry in entries if entry.position]
    points = np.asarray(
        shapely.points(np.reshape([entry.position or () for entry in placed], (-1, 2)))
    )
    reach = 1.5 * SAME_SITE_METRES / _METRES_PER_DEGREE  # a degree of longitude is the shorter
    near = shapely.STRtree(points).query(points, "dwithin", distance=reach)
    pairs = itertools.chain(
        *(itertools.combinations(members, 2) for members in small),
        ((placed[a], placed[b]) for a, b in near[:, near[0] < near[1]].T.tolist()),
    )
    return ((a, b) for a, b in pairs if a.register != b.register)


def name_without_operator(name: str) -> str:
    """Return a hospital's name without the operator in front of it."""
    operator = _OPERATOR.match(name[:-3])
    return name[operator.end() :] if operator else name


def _likeness(a: _RegisterEntry, b: _RegisterEntry) -> MatchConfidence | None:
    metres = _metres(a, b)
    same_address = bool(a.address) and a.address == b.address
    same_telephone = len(a.telephone) > 9 and a.telephone == b.telephone
    same_site = same_address or (metres is not None and metres <= SAME_SITE_METRES)
    # Many prefectures give a hospital one serial number, which ends its id in every register.
    same_serial = all(len(entry.id) >= 12 for entry in (a, b)) and a.id[-9:] == b.id[-9:]
    if _is_same_name(a.name, b.name) or (same_serial and same_address):
        if same_site and (metres or 0) <= _MOVED_METRES:
            return MatchConfidence.CERTAIN
        return MatchConfidence.MOVED if same_address or (metres or 0) <= _MOVED_METRES else None
    next_door = (
        same_address or same_telephone or (metres is not None and metres <= _NEXT_DOOR_METRES)
    )
    if same_site or same_telephone:
        one, other = _GENERIC.sub("", a.name), _GENERIC.sub("", b.name)
        if difflib.SequenceMatcher(None, one, other).ratio() >= (_SIMILAR if next_door else 0.75):
            return MatchConfidence.SIMILAR
    return MatchConfidence.RENAMED if same_address or same_telephone else None


def _is_same_name(one: str, other: str) -> bool:
    """Return whether two names differ only by the operator in front.

    医療法人甲会乙病院 is 乙病院, whereas 第二乙病院 and 丙会乙病院 are not.
    """
    shorter, longer = sorted((re.sub(_LEGAL_FORM, "", name) for name in (one, other)), key=len)
    if len(shorter) < 3 or not longer.endswith(shorter):
        return False
    return shorter == longer or bool(_OPERATOR.fullmatch(longer.removesuffix(shorter)))


def _metres(a: _RegisterEntry, b: _RegisterEntry) -> float | None:
    if not (a.position and b.position):
        return None
    (lon, lat), (other_lon, other_lat) = a.position, b.position
    east = (lon - other_lon) * math.cos(math.radians(lat))
    return _METRES_PER_DEGREE * math.hypot(east, lat - other_lat)
