"""What is known of Japanese names before any roster is seen."""

import functools
import tomllib
from typing import NamedTuple

from console.paths import RESOURCES


class Entry(NamedTuple):
    written: str
    reading: str


@functools.cache
def common_names() -> dict[str, list[Entry]]:
    """The lists `surnames`, `men` and `women`, roughly the commonest first."""
    return {title: _entries(text) for title, text in _read("names.toml").items()}


def kanji_readings() -> list[Entry]:
    return _entries(_read("kanji.toml")["readings"])


@functools.cache
def kanji_variants() -> dict[int, str]:
    """For `str.translate`: each unusual form, to the usual one."""
    groups = _read("kanji.toml")["variants"].split()
    return {ord(form): group[0] for group in groups for form in group[1:]}


def _entries(text: str) -> list[Entry]:
    pairs = (each.split(":") for each in text.split())
    return [Entry(written, each) for written, readings in pairs for each in readings.split(",")]


def _read(name: str) -> dict[str, str]:
    return tomllib.loads((RESOURCES / "roster" / name).read_text(encoding="utf-8"))
