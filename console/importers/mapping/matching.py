"""Scores each column against each property, and assigns them one to one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from console.importers.mapping import personal
from console.importers.mapping.derived import OWN_ID, POSITION
from console.importers.mapping.headings import NAME, truncated_stem
from console.importers.mapping.mappings import Mapping
from console.importers.mapping.measures import (
    is_other_quantity,
    measure_in,
    measure_of,
    with_own_unit,
)
from console.importers.mapping.samples import MOST, ColumnSample, is_look
from console.importers.mapping.vocabulary import heading_key, vocabulary

# How much each sort of evidence counts.
LISTED = 1.0  # a heading that the mapping lists
LISTED_BUT_FOR_A_UNIT = 0.9  # 避難者数（世帯） for 避難者数
REWORDED = 0.85  # the same concepts in other words
TRUNCATED = 0.75
EXTENDED = 0.6  # the same concepts, among words that the vocabulary lacks
BY_VALUES = 0.4
CONTRADICTED = 0.35  # a listed heading over values that do not fit it
LAST_RESORT = 0.2

_TYPED = ("count", "number", "flag", "time", "degrees", "position", "words")
_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class Match:
    """The evidence that one column holds one property."""

    column: ColumnSample
    path: str
    score: float

    @property
    def is_sure(self) -> bool:
        """Whether the whole heading was understood, and the values do not contradict it."""
        return self.score > TRUNCATED


@dataclass
class Assignment:
    """The columns that a mapping reads, and those that came second."""

    best: dict[str, Match] = field(default_factory=dict)  # by property path
    rivals: list[Match] = field(default_factory=list)  # of columns that were left unread

    @property
    def headings(self) -> set[str]:
        """The headings that are read."""
        return {match.column.heading for match in self.best.values()}


def assign(
    mapping: Mapping, columns: Sequence[ColumnSample], taken: Sequence[str] = ()
) -> Assignment:
    """Give each property that is not `taken` its best column, and each column one property."""
    matches = [match for column in columns for match in matches_of(mapping, column)]
    found, used = Assignment(), set()
    for match in sorted(matches, key=lambda match: -match.score):
        is_shared = match.is_sure and heading_key(match.column.heading) in mapping.shared
        is_free = is_shared or match.column.heading not in used
        if is_free and match.path not in (*found.best, *taken):
            found.best[match.path] = match
            used.add(match.column.heading)
    found.rivals = [match for match in matches if match.column.heading not in used]
    return found


def matches_of(mapping: Mapping, column: ColumnSample) -> Iterator[Match]:
    """Yield the properties that a column's heading suggests, weighed against its values."""
    listed = mapping.listed_as(column.heading)
    is_settled = False
    for path, rank, is_same in listed:
        if is_other_quantity(mapping, path, column.heading):
            continue
        score = LISTED if is_same else LISTED_BUT_FOR_A_UNIT
        if not column.values:
            score = REWORDED - 0.05  # a filled column of the same meaning is worth more
        elif _contradicts(mapping, path, column):
            score = CONTRADICTED + 0.1 * fit(mapping, path, column)
        is_settled |= score == LISTED or not column.values
        yield Match(column, path, score - min(rank, 40) / 1000)
    if is_settled or mapping.exact or column.is_styling or personal.is_personal(column.heading):
        return
    for path, score in _suggested(mapping, column):
        if _may_be_inferred(mapping, path, column) and _supports(mapping, path, column, score):
            yield Match(column, path, score + fit(mapping, path, column) / 100)


def guesses(
    mapping: Mapping, columns: Sequence[ColumnSample], wanted: Sequence[str]
) -> Iterator[Match]:
    """Yield matches by values alone, for the `wanted` properties that just one column fits."""
    free = [c for c in columns if not c.is_styling and not personal.is_personal(c.heading)]
    for path in wanted:
        fitting = [column for column in free if _looks_like(mapping, path, column)]
        if len(fitting) == 1:
            free.remove(fitting[0])
            yield Match(fitting[0], path, BY_VALUES)
        elif path == NAME and mapping.lists_places and (named := _first_label(fitting or free)):
            free.remove(named)
            yield Match(named, path, LAST_RESORT)


def fit(mapping: Mapping, path: str, column: ColumnSample) -> float:
    """Return the share of a column's values that suit a property."""
    look = mapping.look_of(path)
    if look == "words":
        return column.share_where(lambda text: mapping.meaning(path, text) is not None)
    if look == "time" and path == mapping.observed_path:  # its day may stand in another column
        return max(column.share("time"), column.share("clock"))
    share = column.share(look) if is_look(look) else 1 - column.share("number")
    if share < MOST and (path in mapping.values or path in mapping.extract):
        share += column.share_where(lambda text: mapping.can_rewrite(path, text))
    if share < MOST and (stored := measure_of(mapping, path)):
        share = max(share, column.share_where(lambda text: with_own_unit(text, stored)))
        if measure_in(column.heading) not in (None, stored):  # 2.5 億円 is a whole number of 千円
            share = max(share, column.share("number"))
    return min(share, 1)


def _suggested(mapping: Mapping, column: ColumnSample) -> Iterator[tuple[str, float]]:
    wording = column.wording
    essence = wording.essence(mapping.topics)
    if column.heading.isascii() and wording.concepts in ({"people"}, {"household"}):
        return  # a bare SETAI often comes from a census that the list was joined to
    if essence and column.holds_times:  # 規制開始 over times is 規制開始日時, not 規制開始地点
        dated = mapping.worded_as(essence | wording.unknown | {"time"})
        yield from ((path, REWORDED + 0.02) for path in dated)
    for path in mapping.worded_as(essence | wording.unknown):
        yield path, REWORDED
    stem = heading_key(truncated_stem(column.heading))
    if stem and len(paths := mapping.beginning_with(stem)) == 1:
        yield paths[0], TRUNCATED
    if wording.unknown:
        # 負傷人数 and 耐震状況 are a count and a state, but not the ones that the list is about.
        is_vague = essence <= vocabulary().vague and not wording.concepts & mapping.topics
        for path in mapping.worded_as(essence):
            if not is_vague or mapping.look_of(path) == "words":
                yield path, EXTENDED


def _may_be_inferred(mapping: Mapping, path: str, column: ColumnSample) -> bool:
    """Return whether a property may come from a heading that is not listed.

    A wrong id would join different subjects, so one is inferred only where the kind depends on it
    and it is a long code, or the heading says whose it is: 観測局コード, but not 番号.
    """
    if path.startswith("message/"):  # who may read a report is never guessed
        return False
    if is_other_quantity(mapping, path, column.heading):
        return False
    is_id = path in (OWN_ID, "_number") or path.endswith("Id")
    is_needed = path in (*mapping.required, *mapping.deciding)
    is_its_own = column.wording.concepts & mapping.topics or column.share("longCode") > MOST
    return not is_id or (is_needed and bool(is_its_own))


def _contradicts(mapping: Mapping, path: str, column: ColumnSample) -> bool:
    look = mapping.look_of(path)
    if look == "words" and path not in mapping.wording:
        return column.holds_times  # otherwise staff are asked what the words mean
    return look in _TYPED and fit(mapping, path, column) < MOST


def _supports(mapping: Mapping, path: str, column: ColumnSample, score: float) -> bool:
    """Return whether the values bear out what a heading that is not listed suggests."""
    look = mapping.look_of(path)
    if not column.values:
        return score == REWORDED and look == "time"  # a time of ending is blank until the end
    if path.endswith("Id"):
        return True
    if look == "degrees":
        return max(column.share("degrees"), column.share("number")) >= MOST
    if look == "words" and score == REWORDED and path in mapping.deciding:
        return path not in mapping.wording or fit(mapping, path, column) > 0
    if look == "count" and score == REWORDED and path in mapping.deciding:
        return fit(mapping, path, column) > 0  # the rest may be words such as 調査中
    if look == NAME:
        return column.share("number") < MOST and (score > EXTENDED or column.variety > MOST)
    if look in _TYPED or (is_look(look) and (score == EXTENDED or look == "hours")):
        return fit(mapping, path, column) >= MOST
    return score > EXTENDED


def _looks_like(mapping: Mapping, path: str, column: ColumnSample) -> bool:
    if path in ("latitude", "longitude"):
        return column.share(path) >= _NEARLY_ALL
    if is_other_quantity(mapping, path, column.heading):
        return False
    look = mapping.look_of(path)
    if look == "words":  # ○ and 有 would fit any column of flags
        is_current = not column.wording.concepts & {"previous", "plan", "detour"}
        return is_current and column.share("flag") < MOST and fit(mapping, path, column) >= MOST
    if path in POSITION:
        return column.share(look) >= _NEARLY_ALL
    # The same few schools down a column are districts, and 管理者 are no names of places.
    essence = column.wording.essence(mapping.topics)
    is_other = essence & vocabulary().qualifiers or (look == NAME and column.variety <= MOST)
    return not is_other and is_look(look) and column.share(look) >= MOST


def _first_label(columns: Sequence[ColumnSample]) -> ColumnSample | None:
    """Return the first column of distinct words that could name its rows."""
    labels = (
        column
        for column in columns
        if column.variety > _NEARLY_ALL
        and column.share("label") > _NEARLY_ALL
        and column.share("address") < MOST
        and not column.wording.essence() & vocabulary().qualifiers
    )
    return next(labels, None)
