"""What is known of Japanese names before any roster is seen."""

import functools
import tomllib
from typing import NamedTuple

from console.paths import RESOURCES


class LexiconEntry(NamedTuple):
    """One way to write a name or a kanji, with one reading of it."""

    written: str
    reading: str


@functools.cache
def common_names() -> dict[str, list[LexiconEntry]]:
    """Return the lists `surnames`, `men` and `women`, roughly the commonest first."""
    return {title: _entries(text) for title, text in _read("names.toml").items()}


def kanji_readings() -> list[LexiconEntry]:
    """Return the readings that single kanji have in names."""
    return _entries(_read("kanji.toml")["readings"])


@functools.cache
def kanji_variants() -> dict[int, str]:
    """Return a table for `str.translate` from each unusual kanji to its usual form."""
    groups = _read("kanji.toml")["variants"].split()
    return {ord(form): group[0] for group in groups for form in group[1:]}


def _entries(text: str) -> list[LexiconEntry]:
    pairs = (item.split(":") for item in text.split())
    return [
        LexiconEntry(written, reading)
        for written, readings in pairs
        for reading in readings.split(",")
    ]


def _read(name: str) -> dict[str, str]:
    return tomllib.loads((RESOURCES / "roster" / name).read_text(encoding="utf-8"))
