"""A column mapping: which headings and words give which property. See docs/importing.md."""

import re
from collections import abc, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from console.i18n import _
from console.importers.mapping import cells, positions
from console.importers.mapping.headings import NAME, Wording, spaced, wording_of
from console.importers.mapping.vocabulary import heading_key, vocabulary
from console.importers.outcome import FileError, RowError
from console.misp.feature_type import FeatureType, Property
from console.misp.values import ValueKind
from console.text import fold

FOR_RULES = "_"  # begins a column that a kind's rules read, and that is no property
TICKS = "="  # path=word is a column of flags, each of which adds that word to the property
DIMENSIONS = {"point": 0, "line": 1, "area": 2}

_LOOKS = {
    ValueKind.INTEGER: "count",
    ValueKind.NUMBER: "number",
    ValueKind.BOOLEAN: "flag",
    ValueKind.TIME: "time",
    ValueKind.GROUP: "time",
}
# What held before a change: the A of A→B, AからBに変更 and B(Aから変更).
_CHANGE = "(切り?替|変更|移行|引き?[上下]げ)"
_SUPERSEDED = re.compile(rf".*[→⇒➡]|^[^\d(]*から(?=.+[にへ]{_CHANGE})|\([^()]*から{_CHANGE}え?\)")


@dataclass(frozen=True, eq=False)
class Mapping:
    """The headings and words with which files give one type's properties."""

    name: str
    type: FeatureType
    columns: dict[str, list[str]] = field(default_factory=dict)  # each path's possible headings
    # What tells the kind.
    signature: Sequence[Sequence[str]] = ()  # a file with one heading of each group is of this kind
    titles: str = ""  # words in a file's name or title that tell the kind
    topic: Sequence[str] = ()  # concepts that go without saying in a list of this kind
    typical: Sequence[str] = ()  # looks of values that tell the kind
    unless: str = ""  # words in a title or heading that speak against the kind
    needs: Sequence[str] = ()  # properties without which the kind is never guessed
    shape: str = ""
    never_as: Sequence[str] = ()  # kinds that would turn its meaning round
    # What staff are asked about.
    deciding: Sequence[str] = ()  # properties that decide a row's state
    expects: Sequence[Sequence[str]] = ()  # groups of properties, of which one should be read
    # How it is read.
    exact: bool = False  # only listed headings count
    required: Sequence[str] = ()
    ignore: str = ""
    skip: str = ""  # rows with such a cell are not of this kind
    code_width: int = 0
    history: str = ""  # the property under a heading that is only a time
    looks: dict[str, str] = field(default_factory=dict)  # where the schema does not say
    values: dict[str, dict[str, Any]] = field(default_factory=dict)
    phrases: dict[str, dict[str, Any]] = field(default_factory=dict)  # as `values`, by pattern
    wording: dict[str, str] = field(default_factory=dict)  # text that is also read as a choice
    extract: dict[str, str] = field(default_factory=dict)  # by path, finds the value in prose
    opposite: dict[str, str] = field(default_factory=dict)  # "heading=cell" where yes means no
    constants: dict[str, Any] = field(default_factory=dict)
    added_columns: dict[str, list[str]] = field(default_factory=dict)  # by a user, to a shipped one
    shared: frozenset[str] = frozenset()  # headings that a user lists under several properties

    @property
    def kind(self) -> str:
        """The kind of report that the mapping makes."""
        return kind_of(self.type)

    @cached_property
    def properties(self) -> dict[str, Property]:
        """The type's properties, by path."""
        return {prop.path: prop for prop in self.type.root.descendants()}

    @cached_property
    def topics(self) -> frozenset[str]:
        """The concepts of `topic`."""
        return frozenset(self.topic)

    @cached_property
    def observed_path(self) -> str:
        """The path of the time observed, or "" if the type has none."""
        return self.type.observed.path if self.type.observed else ""

    @property
    def lists_places(self) -> bool:
        """Whether each row is a named place, such as a shelter."""
        is_a_site = "place/geometry" in self.properties and "repair" not in self.properties
        return is_a_site and NAME in self.columns

    def listed_as(self, heading: str) -> list[tuple[str, int, bool]]:
        """Return each path that lists a heading, its rank there, and whether the units agree."""
        wording = wording_of(heading)
        return [
            (path, rank, wording_of(name).essence() == wording.essence())
            for path, rank, name in self._by_key.get(heading_key(heading), ())
        ]

    def worded_as(self, words: frozenset[str]) -> Sequence[str]:
        """Return the paths that list a heading of just these concepts and words."""
        return self._by_words.get(words, ())

    def beginning_with(self, stem: str) -> list[str]:
        """Return the paths that list a heading with this beginning."""
        found = (entries for key, entries in self._by_key.items() if key.startswith(stem))
        return list(dict.fromkeys(path for entries in found for path, _rank, _name in entries))

    def knows(self, heading: str) -> bool:
        """Return whether a heading is listed, in these or in other words."""
        is_reworded = not self.exact and self._words_of(wording_of(heading)) in self._by_words
        return is_reworded or heading_key(heading) in self._by_key

    def is_signed_by(self, headings: Sequence[str]) -> bool:
        """Return whether the headings include one from every group of the signature."""
        present = set(map(heading_key, headings))
        groups = [{*map(heading_key, self._with_synonyms(group))} for group in self.signature]
        return bool(groups) and all(present & group for group in groups)

    def is_ruled_out_by(self, context: str) -> bool:
        """Return whether titles and headings, one on each line, speak against the kind."""
        return bool(self.unless and re.search(self.unless, context, re.M))

    def look_of(self, path: str) -> str:
        """Return what a property's values look like, such as "count", "words" or "address"."""
        prop = self.properties.get(path)
        if path in self.looks:
            return self.looks[path]
        if path in self.wording or (prop and prop.choices):
            return "words"
        if path in ("latitude", "longitude"):
            return "degrees"
        if prop and prop.kind is ValueKind.BOOLEAN and path in self.deciding:
            return "words"
        if TICKS in path:
            return "flag"
        return (prop and _LOOKS.get(prop.kind)) or path.rpartition("/")[2].lstrip(FOR_RULES)

    def asks_about_words(self, path: str) -> bool:
        """Return whether staff are asked what unknown words under a property mean."""
        return path in self.deciding and self.look_of(path) == "words"

    def has_words_for(self, path: str) -> bool:
        """Return whether any text has a `meaning` for a property."""
        return self.wording.get(path, path) in self._spellings

    def meaning(self, path: str, text: str) -> Any:
        """Return the value that a word or phrase stands for: "" for unknown, None for no match."""
        target = self.wording.get(path, path)
        if target not in self._spellings:
            return None
        plain = fold(text).removesuffix(".0")
        for table in (self._spellings.get(path, {}), self._spellings[target]):
            if plain in table:
                return table[plain]
        last = _SUPERSEDED.sub("", plain)
        for pattern, value in (self.phrases.get(target, {}) | self.phrases.get(path, {})).items():
            if re.search(pattern, last):
                return None if value == "?" else value
        if self.asks_about_words(path) and self.properties[target].kind is ValueKind.BOOLEAN:
            return _flag_or_none(text)
        return None

    def opposite_flag(self, path: str, heading: str, text: str) -> bool | None:
        """Return what a mark means under a heading that asks the opposite, or else None.

        A ○ under 通行止 is not passable, and a × under 電気 is a power cut.
        """
        if path in self.opposite and re.search(self.opposite[path], fold(f"{heading}={text}")):
            return None if (flag := _flag_or_none(text)) is None else not flag
        return None

    def told_elsewhere(self, text: str, filled: abc.Container[str]) -> dict[str, Any]:
        """Return what a word says of deciding properties that have no column of their own.

        One column of states may hold both 通行止め and 復旧済.
        """
        return {
            path: meaning
            for path in self.deciding
            if path not in filled and path not in self.wording and self.asks_about_words(path)
            if (meaning := self._spellings[path].get(fold(text)))
        }

    def can_rewrite(self, path: str, text: str) -> bool:
        """Return whether the mapping has a meaning for a cell, or finds a value in it."""
        is_found = path in self.extract and re.search(self.extract[path], text)
        return bool(is_found) or self.meaning(path, text) is not None

    def told_by_titles(self, path: str, titles: Sequence[str]) -> Any:
        """Return the one value that the nearest title names, such as water for 断水状況."""
        patterns = self.phrases.get(self.wording.get(path, path), {})
        for title in map(spaced, titles):
            if found := {value for pattern, value in patterns.items() if re.search(pattern, title)}:
                return found.pop() if len(found) == 1 and "?" not in found else None
        return None

    def with_words(self, words: abc.Mapping[str, abc.Mapping[str, str]]) -> "Mapping":
        """Return the mapping with the meanings that staff gave to a file's own words."""
        values = dict(self.values)
        for path, meanings in words.items():
            if (prop := self.properties.get(self.wording.get(path, path))) is None:
                continue
            is_flag = prop.kind is ValueKind.BOOLEAN
            allowed = {"true": True, "false": False} if is_flag else {c: c for c in prop.choices}
            if wrong := {*meanings.values()} - {"", *allowed}:
                message = _("“{text}” is none of {known}")
                raise FileError(message.format(text=min(wrong), known=", ".join(allowed)))
            answers = {word: allowed.get(value, "") for word, value in meanings.items()}
            values[path] = values.get(path, {}) | answers
        return replace(self, values=values) if words else self

    def _with_synonyms(self, headings: Sequence[str]) -> list[str]:
        """Return the headings, and those that a user added for the same properties."""
        added = (
            names
            for path, names in self.added_columns.items()
            if {*self.columns[path]} & {*headings}
        )
        return [*headings, *(name for names in added for name in names)]

    def _words_of(self, wording: Wording) -> frozenset[str]:
        return wording.essence(self.topics) | wording.unknown

    @cached_property
    def _by_key(self) -> dict[str, list[tuple[str, int, str]]]:
        index = defaultdict(list)
        for path, names in self.columns.items():
            for rank, name in enumerate(names):
                index[heading_key(name)].append((path, rank, name))
        return dict(index)

    @cached_property
    def _by_words(self) -> dict[frozenset[str], list[str]]:
        index: dict[frozenset[str], list[str]] = defaultdict(list)
        for path, names in self.columns.items():
            for words in {self._words_of(wording_of(name)) for name in names} - {frozenset()}:
                index[words].append(path)
        return dict(index)

    @cached_property
    def _spellings(self) -> dict[str, dict[str, Any]]:
        return {
            path: {fold(text): value for text, value in self.values.get(path, {}).items()}
            for path in (*self.values, *self.phrases, *self.deciding)
        }


def kind_of(feature_type: FeatureType) -> str:
    """Return a type's kind, or its name if it was registered at run time."""
    return feature_type.kind or feature_type.local_name


def clue_mapping(mapping: Mapping) -> Mapping:
    """Return a mapping of the columns that help to place or date a row of any kind."""
    columns = {clue: vocabulary().columns[clue] for clue in (*positions.CLUES, "day")}
    return Mapping("", mapping.type, columns, exact=mapping.exact, topic=mapping.topic)


def _flag_or_none(text: str) -> bool | None:
    try:
        return cells.flag(text)
    except RowError:
        return None
