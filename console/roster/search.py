"""Finds people by name in any script and either order, and by birth date, postal code or block."""

import re
from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import Any, NamedTuple

from console.roster import readings, sounds, spellings

_UNFINISHED = re.compile("(sh|ch|ts|j|f)$")  # what follows decides how these are spelt


class Fit(IntEnum):
    WHOLE = 0
    EDGE = 1  # it begins or ends a word
    INSIDE = 2
    GUESSED = 3  # through a likely reading of the kanji


class Keys(NamedTuple):
    """A person, as compared."""

    sound: str
    written: str
    birth_date: str
    postal_code: str
    block: str

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Keys":
        """From a safety report. Either name may be in any script."""
        names = [values[path] for path in ("name", "kanjiName") if path in values]
        spoken = [each for each in names if not sounds.has_kanji(each)]
        written = [each for each in names if each not in spoken]
        return cls(
            sounds.sound(spoken[0]) if spoken else "",
            sounds.written(written[-1]) if written else "",
            spellings.birth_date(values.get("birthDate", "")),
            spellings.postal_code(values.get("postalCode", "")),
            spellings.block(values.get("block") or values.get("address", "")),
        )


def search(text: str, people: Mapping[str, Keys]) -> dict[str, Fit]:
    """Those whom every word of the text fits, each with the worst of those fits."""
    found = dict.fromkeys(people, Fit.WHOLE)
    for word in sounds.words(text):
        fits = _fits(word, {each: people[each] for each in found})
        found = {each: max(fit, found[each]) for each, fit in fits.items()}
    return found


def _fits(word: str, people: Mapping[str, Keys]) -> dict[str, Fit]:
    if any(map(str.isdigit, word)):
        return dict(_by_number(word, people))
    spoken = {each: keys.sound for each, keys in people.items() if keys.sound}
    written = {each: keys.written for each, keys in people.items() if keys.written}
    literal = "".join(f"{re.escape(each)} ?" for each in sounds.written(word))
    found = dict(_by_name(literal, written))
    if sounds.has_kanji(word):
        guessed = _by_name(readings.spoken_forms(sounds.written(word)), spoken)
    else:
        sound = sounds.sound(_UNFINISHED.sub("", word) or word)
        found |= _by_name(sounds.pattern(sound), spoken)
        unread = {each: name for each, name in written.items() if each not in spoken}
        guessed = _by_name(readings.written_forms(sound) if unread else None, unread)
    return {each: Fit.GUESSED for each, fit in guessed if fit <= Fit.EDGE} | found


def _by_name(pattern: str | None, names: Mapping[str, str]) -> Iterator[tuple[str, Fit]]:
    if not pattern:
        return
    anywhere = re.compile(pattern)
    whole = re.compile(f"(?<![^ ]){pattern}(?![^ ])")
    ending = re.compile(f"{pattern}(?![^ ])")
    for each, name in names.items():
        # Twice over, a name holds itself in the other order too.
        if not (match := anywhere.search(f"{name} {name}")):
            continue
        if whole.search(name):
            yield each, Fit.WHOLE
        elif anywhere.search(name):
            begins = any(anywhere.match(name, w.start()) for w in re.finditer(r"\S+", name))
            yield each, Fit.EDGE if begins or ending.search(name) else Fit.INSIDE
        elif len(match[0].replace(" ", "")) >= len(name.replace(" ", "")):
            yield each, Fit.WHOLE


def _by_number(word: str, people: Mapping[str, Keys]) -> Iterator[tuple[str, Fit]]:
    born, code = spellings.birth_date(word), spellings.postal_code(word)
    for each, keys in people.items():
        if born == keys.birth_date or code == keys.postal_code or word == keys.block:
            yield each, Fit.WHOLE
        elif keys.birth_date.startswith(word) or keys.block.startswith(f"{word}-"):
            yield each, Fit.EDGE
