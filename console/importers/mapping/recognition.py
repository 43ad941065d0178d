"""Tells what a table lists, from its headings, values, geometry and titles together."""

import functools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import shapely

from console.i18n import _
from console.importers.formats.headers import IsKnown
from console.importers.mapping import cell_times, personal
from console.importers.mapping.headings import NAME, spaced, wording_of
from console.importers.mapping.mappings import DIMENSIONS, Mapping
from console.importers.mapping.matching import Assignment, assign, fit, guesses
from console.importers.mapping.samples import MOST, ColumnSample, sample_columns
from console.importers.mapping.vocabulary import heading_key, vocabulary
from console.importers.outcome import FileError, UnknownKindError
from console.importers.source import Source
from console.roster import columns as roster

# The points that each sort of evidence gives a kind.
_SIGNED = 4.0  # its signature, or the labels of its schema
_REWORDED = 3.0  # its signature in other words, or a column of names such as 給水拠点名
_TITLED = 3.0
_VALUES = 2.0
_COVERAGE = 2.0  # for reading every column
_MOST_FOR_OWN_COLUMNS = 4.0  # one for each column that no other kind reads
_LACKING_A_NAME = 3.0  # taken off
_COMMON = 4  # kinds that read a column, from which on it tells nothing
_ENOUGH = 2.0
_LEAD = 0.75  # over the next kind

_PLACING = ("degrees", "position", "address", "municipality", "district")
_WHOLE_WORD_BELOW = 7  # letters: "hokai" is no part of "shokai", but "shelter" is of "myshelters"


@dataclass(frozen=True)
class Recognition:
    """The mapping that a table is read with, and what spoke for it."""

    mapping: Mapping
    by_columns: bool = False
    title_words: str = ""
    by_values: str = ""  # the heading of a column whose values are typical of the kind
    points: float = 0
    has_places: bool = True  # whether any column says where its rows are
    lone_heading: str = ""  # the only one that speaks for the kind, and that in other words

    @property
    def warning(self) -> str:
        """What to tell staff where the headings did not say what the table lists."""
        if self.lone_heading and not (self.title_words or self.by_values):
            message = _("Only the heading “{heading}” says what it lists. Check the kind.")
            return message.format(heading=self.lone_heading)
        if self.by_columns or not self.points:
            return ""
        if self.title_words:
            message = _("Only “{words}” in its name or title says what it lists. Check the kind.")
            return message.format(words=self.title_words)
        message = _("Only the values under “{heading}” say what it lists. Check the kind.")
        return message.format(heading=self.by_values)


def known_headings(mappings: Sequence[Mapping]) -> IsKnown:
    """Return a test of whether any mapping or roster knows a heading."""

    @functools.cache
    def is_known(text: str) -> bool:
        words = cell_times.split_heading(text)[0] if len(text) < 100 else ""
        if not any(map(str.isalpha, words)) and words != "〒":
            return False
        is_listed = heading_key(words) in vocabulary().people or roster.is_known(words)
        return is_listed or any(mapping.knows(words) for mapping in mappings)

    return is_known


def recognise(mappings: Sequence[Mapping], source: Source, kind: str | None = None) -> Recognition:
    """Return how to read a table, as the given kind or else as the evidence says.

    Raises UnknownKindError where the evidence is thin or divided.
    """
    ranked = weigh(mappings, source)
    if kind:
        return Recognition(_as_kind(mappings, kind, ranked, source))
    people = personal.columns_of_people(source.headings)
    if people and not (len(people) == 1 and ranked and _has_head_counts(ranked[0], source)):
        ranked = [found for found in ranked if found.mapping.type.is_personal]
    if ranked and ranked[0].points >= _ENOUGH:
        best = ranked[0]
        close = [found for found in ranked if found.points > best.points - _LEAD]
        if {found.mapping.kind for found in close} == {best.mapping.kind}:
            found = replace(best, mapping=_most_specific(best.mapping.kind, ranked))
            return _status_if_any(found, mappings, source)
    message = (
        _("it has personal data ({headings}), so its kind is not guessed")
        if people
        else _("cannot tell what it lists from its columns ({headings})")
    )
    shown = people or [heading for heading in source.headings if not heading.startswith("_")][:8]
    raise UnknownKindError(message.format(headings=", ".join(shown) or _("none")))


def _status_if_any(found: Recognition, mappings: Sequence[Mapping], source: Source) -> Recognition:
    """Take a list of hospitals for their status if a column gives that: a register would drop it."""
    if found.mapping.kind != "hospital":
        return found
    columns = _columns(source)
    for mapping in (mapping for mapping in mappings if mapping.kind == "hospital-status"):
        for path, match in assign(mapping, columns).best.items():
            is_alarm = path.startswith("urgent/") and mapping.look_of(path) == "flag"
            if (is_alarm or path == "status") and match.is_sure and match.column.values:
                return replace(found, mapping=mapping)
    return found


def weigh(mappings: Sequence[Mapping], source: Source) -> list[Recognition]:
    """Return the mappings that something in the table speaks for, the likeliest first."""
    shapes = set(shapely.get_dimensions([row.geometry for row in source.rows])) - {-1}
    possible = [
        mapping
        for mapping in mappings
        if mapping.kind != "safety"
        and (
            not mapping.shape
            or DIMENSIONS[mapping.shape] in shapes
            or (source.is_spatial and not shapes)
        )
    ]
    columns = _columns(source)
    read = {mapping.name: _assign_with_needs(mapping, columns) for mapping in possible}
    readers = Counter(
        heading for _kind, heading in {(m.kind, h) for m in possible for h in _sure(read[m.name])}
    )
    titled = next(filter(None, (named_in(possible, title) for title in source.titles)), {})
    found = (
        _evidence(mapping, read[mapping.name], columns, readers, titled.get(mapping.name, ""))
        for mapping in possible
    )
    context = "\n".join(map(spaced, (*source.titles, *source.headings)))
    weighed = (
        replace(item, points=0) if item.mapping.is_ruled_out_by(context) else item
        for item in found
        if item
    )
    return sorted(weighed, key=lambda item: -item.points)


def named_in(mappings: Sequence[Mapping], title: str) -> dict[str, str]:
    """Return by mapping name the words of a title that name it.

    A match that lies inside a longer one gives way: road_landslides are not landslides.
    """
    plain = spaced(title)
    hits = {
        mapping.name: hit
        for mapping in mappings
        if mapping.titles
        for hit in reversed(list(re.finditer(mapping.titles, plain)))
        if _is_whole_word(hit)
    }
    return {
        name: hit[0]
        for name, hit in hits.items()
        if not any(hit[0] in other[0] != hit[0] for other in hits.values())
    }


def _is_whole_word(hit: re.Match[str]) -> bool:
    if not hit[0].isascii() or len(hit[0]) >= _WHOLE_WORD_BELOW:
        return True
    before, after = hit.string[: hit.start()][-1:], hit.string[hit.end() :][:1]
    return not re.search("[a-z]", before + after)


def _columns(source: Source) -> list[ColumnSample]:
    """Return the columns that say something, with the times taken out of their headings."""
    samples: dict[str, ColumnSample] = {}
    for column in sample_columns(source):
        if words := cell_times.split_heading(column.heading)[0]:
            samples.setdefault(words, ColumnSample(words, column.texts))
    return list(samples.values())


def _assign_with_needs(mapping: Mapping, columns: Sequence[ColumnSample]) -> Assignment:
    """Assign columns by their headings, and look among the rest for what the kind needs."""
    read = assign(mapping, columns)
    if missing := [path for path in mapping.needs if path not in read.best]:
        free = [column for column in columns if column.heading not in read.headings]
        wanted = [path for path in missing if mapping.look_of(path) in vocabulary().guessed]
        read.best |= {match.path: match for match in guesses(mapping, free, wanted)}
    return read


def _sure(read: Assignment) -> set[str]:
    return {match.column.heading for match in read.best.values() if match.is_sure}


def _evidence(
    mapping: Mapping,
    read: Assignment,
    columns: Sequence[ColumnSample],
    readers: Counter[str],
    title_words: str,
) -> Recognition | None:
    """Add up what speaks for one mapping, or return None if nothing does."""
    own = sum(readers[heading] == 1 for heading in _sure(read))
    coverage = len(read.best) / max(sum(not column.is_styling for column in columns), 1)
    is_labelled = mapping.name == mapping.kind and own >= 2 and coverage >= MOST
    headed = _SIGNED if is_labelled else _by_headings(mapping, read, columns)
    typical = _typical_column(mapping, columns)
    if not (title_words or ((headed or typical) and set(mapping.needs) <= read.best.keys())):
        return None
    points = headed + _TITLED * bool(title_words) + _VALUES * bool(typical)
    if headed:  # a name and a position suit every kind, so they decide nothing by themselves
        points += min(own, _MOST_FOR_OWN_COLUMNS) + _COVERAGE * coverage
        points -= _LACKING_A_NAME * (NAME in mapping.required and NAME not in read.best)
    has_places = any(mapping.look_of(path) in _PLACING for path in read.best)
    telling = [h for h in _sure(read) if readers[h] < _COMMON or _is_topical(mapping, h)]
    is_thin = headed == _REWORDED and len(telling) == 1 and not _is_topical(mapping, telling[0])
    lone = telling[0] if is_thin else ""
    return Recognition(mapping, bool(headed), title_words, typical, points, has_places, lone)


def _is_topical(mapping: Mapping, heading: str) -> bool:
    return bool(wording_of(heading).concepts & mapping.topics)


def _by_headings(mapping: Mapping, read: Assignment, columns: Sequence[ColumnSample]) -> float:
    if mapping.is_signed_by([column.heading for column in columns]):
        return _SIGNED
    said = {
        wording.essence() | wording.unknown
        for match in read.best.values()
        if match.is_sure and (wording := match.column.wording)
    }
    said -= {frozenset([NAME]), frozenset(["address"])}  # every list of places has those
    groups = [{w.essence() | w.unknown for w in map(wording_of, g)} for g in mapping.signature]
    is_reworded = bool(groups) and not mapping.exact and all(said & group for group in groups)
    named = read.best.get(NAME)
    is_named = named and named.column.wording.concepts & mapping.topics
    return _REWORDED if is_reworded or is_named or _is_on_topic(mapping, read, columns) else 0


def _is_on_topic(mapping: Mapping, read: Assignment, columns: Sequence[ColumnSample]) -> bool:
    """Return whether one heading names the topic, and another is read as what the kind is about."""
    topical = {
        column.heading
        for column in columns
        if _is_topical(mapping, column.heading) and "nearest" not in column.wording.concepts
    }
    telling = {
        match.column.heading
        for path, match in read.best.items()
        if match.is_sure
        and (path in (*mapping.deciding, *mapping.needs) or match.column.heading in topical)
    }
    return bool(topical and telling) and len(topical | telling) > 1


def _typical_column(mapping: Mapping, columns: Sequence[ColumnSample]) -> str:
    """Return the heading of a column whose values are typical of the kind, or ""."""
    for column in columns:
        if not column.wording.concepts & vocabulary().qualifiers:
            shares = [fit(mapping, path, column) for path in list(mapping.wording)[:1]]
            shares += [column.share(look) for look in mapping.typical]
            if "type" in column.wording.concepts:  # as 種別 holding 指定避難所
                shares.append(column.share_where(lambda text: named_in([mapping], text)))
            if max(shares, default=0) > MOST:
                return column.heading
    return ""


def _has_head_counts(found: Recognition, source: Source) -> bool:
    """Return whether rows count people, so that a single 氏名 is only a person to ask."""
    read = assign(found.mapping, _columns(source)).best
    return any(
        found.mapping.look_of(path) == "count" for path in read if path in found.mapping.deciding
    )


def _most_specific(kind: str, ranked: Sequence[Recognition]) -> Mapping:
    """Return the mapping of a particular source if the file is one, or else the kind's own."""
    fitting = [found for found in ranked if found.mapping.kind == kind]
    return max(
        fitting,
        key=lambda found: (found.mapping.name != kind, found.points),
    ).mapping


def _as_kind(
    mappings: Sequence[Mapping], kind: str, ranked: Sequence[Recognition], source: Source
) -> Mapping:
    """Return the best mapping of the kind that staff chose.

    A mapping with constants says more than its columns do, so the file must speak for it.
    """
    if ranked and kind in ranked[0].mapping.never_as:
        message = _("it lists {found}, and would mean the opposite as {kind}")
        raise FileError(message.format(found=ranked[0].mapping.name, kind=kind))
    if any(found.mapping.kind == kind for found in ranked):
        return _most_specific(kind, ranked)
    fitting = [mapping for mapping in mappings if mapping.kind == kind and not mapping.constants]
    if not fitting:
        message = _("{kind} reports cannot be imported from a table or GIS file")
        raise FileError(message.format(kind=kind))
    columns = _columns(source)
    return max(fitting, key=lambda m: (len(assign(m, columns).best), m.name == kind))
