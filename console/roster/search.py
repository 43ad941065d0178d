"""Finds people by name in any script and either order, and by birth date, postal code or block."""

import re
from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import Any, NamedTuple

from console.roster import readings, sounds, spellings

_UNFINISHED = re.compile("(sh|ch|ts|j|f)$")  # what follows decides how these are spelt


class Fit(IntEnum):
    """How closely a search word fits a record, the best first."""

    WHOLE = 0
    EDGE = 1  # it begins or ends a word
    INSIDE = 2
    GUESSED = 3  # through a likely reading of the kanji


class SearchKeys(NamedTuple):
    """The normalised values by which a person is searched for and compared."""

    sound: str
    written: str
    birth_date: str
    postal_code: str
    block: str

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "SearchKeys":
        """Make the keys from a safety report. Either name may be in any script."""
        names = [values[path] for path in ("name", "kanjiName") if path in values]
        spoken = [name for name in names if not sounds.has_kanji(name)]
        written = [name for name in names if name not in spoken]
        return cls(
            sounds.sound(spoken[0]) if spoken else "",
            sounds.written(written[-1]) if written else "",
            spellings.birth_date(values.get("birthDate", "")),
            spellings.postal_code(values.get("postalCode", "")),
            spellings.block(values.get("block") or values.get("address", "")),
        )


def search(text: str, people: Mapping[str, SearchKeys]) -> dict[str, Fit]:
    """Return the ids that every word of the text fits, each with the worst of those fits."""
    found = dict.fromkeys(people, Fit.WHOLE)
    for word in sounds.words(text):
        fits = _fits(word, {record_id: people[record_id] for record_id in found})
        found = {record_id: max(fit, found[record_id]) for record_id, fit in fits.items()}
    return found


def _fits(word: str, people: Mapping[str, SearchKeys]) -> dict[str, Fit]:
    if any(map(str.isdigit, word)):
        return dict(_by_number(word, people))
    spoken = {record_id: keys.sound for record_id, keys in people.items() if keys.sound}
    written = {record_id: keys.written for record_id, keys in people.items() if keys.written}
    literal = "".join(f"{re.escape(letter)} ?" for letter in sounds.written(word))
    found = dict(_by_name(literal, written))
    if sounds.has_kanji(word):
        guessed = _by_name(readings.spoken_forms(sounds.written(word)), spoken)
    else:
        sound = sounds.sound(_UNFINISHED.sub("", word) or word)
        found |= _by_name(sounds.pattern(sound), spoken)
        unread = {record_id: name for record_id, name in written.items() if record_id not in spoken}
        guessed = _by_name(readings.written_forms(sound) if unread else None, unread)
    return {record_id: Fit.GUESSED for record_id, fit in guessed if fit <= Fit.EDGE} | found


def _by_name(pattern: str | None, names: Mapping[str, str]) -> Iterator[tuple[str, Fit]]:
    if not pattern:
        return
    anywhere = re.compile(pattern)
    whole = re.compile(f"(?<![^ ]){pattern}(?![^ ])")
    ending = re.compile(f"{pattern}(?![^ ])")
    for record_id, name in names.items():
        # Twice over, a name holds itself in the other order too.
        if not (match := anywhere.search(f"{name} {name}")):
            continue
        if whole.search(name):
            yield record_id, Fit.WHOLE
        elif anywhere.search(name):
            begins = any(anywhere.match(name, w.start()) for w in re.finditer(r"\S+", name))
            yield record_id, Fit.EDGE if begins or ending.search(name) else Fit.INSIDE
        elif len(match[0].replace(" ", "")) >= len(name.replace(" ", "")):
            yield record_id, Fit.WHOLE


def _by_number(word: str, people: Mapping[str, SearchKeys]) -> Iterator[tuple[str, Fit]]:
    born, code = spellings.birth_date(word), spellings.postal_code(word)
    for record_id, keys in people.items():
        if born == keys.birth_date or code == keys.postal_code or word == keys.block:
            yield record_id, Fit.WHOLE
        elif keys.birth_date.startswith(word) or keys.block.startswith(f"{word}-"):
            yield record_id, Fit.EDGE
