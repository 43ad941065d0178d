"""The words that mean the same in every file, and how headings are compared."""

import functools
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from console import paths
from console.i18n import _
from console.importers.outcome import FileError
from console.text import fold

_UNIT = re.compile(r"(?<=[数員])\((単位:?)?[百千万]?[戸軒人名床]\)$")
_NOISE = re.compile(
    r"[_\-\u200b\ufeff]|^[#*]|[*※]\d?$|\((人|名|戸|軒|世帯|床|件|棟|度|10進法?|必須|jst)\)"
)


@dataclass(frozen=True)
class Vocabulary:
    """The contents of vocabulary.toml, normalised for comparison."""

    unknown: frozenset[str]
    yes: frozenset[str]
    no: frozenset[str]
    ditto: frozenset[str]
    whole: frozenset[str]
    total: str
    nothing: str
    people: frozenset[str]
    personal: frozenset[str]
    personal_words: list[str]
    neutral: frozenset[str]
    qualifiers: frozenset[str]
    vague: frozenset[str]
    uncounted: frozenset[str]
    guessed: list[str]
    concepts: dict[str, str]  # by spelling
    definitions: list[list[str]]
    remarks: dict[str, str]
    looks: dict[str, str]
    columns: dict[str, list[str]]
    values: dict[str, dict[str, Any]]


@functools.lru_cache(maxsize=2**14)
def heading_key(heading: str) -> str:
    """Normalise a heading's case, width, separators and units, for comparison."""
    return _UNIT.sub("", _NOISE.sub("", fold(heading)))


@functools.cache
def vocabulary() -> Vocabulary:
    """Return the shipped vocabulary, with the user's additions."""
    words = read_toml(paths.RESOURCES / "vocabulary.toml")
    own = paths.home() / "vocabulary.toml"
    try:
        words = merged(words, read_toml(own) if own.exists() else {})
        for name in ("unknown", "yes", "no", "ditto", "whole"):
            words[name] = frozenset(map(fold, words[name]))
        for name in ("people", "personal"):
            words[name] = frozenset(map(heading_key, words[name]))
        for name in ("neutral", "qualifiers", "vague", "uncounted"):
            words[name] = frozenset(words[name])
        words["concepts"] = {
            fold(spelling): concept
            for concept, lines in words["concepts"].items()
            for line in lines
            for spelling in line.split()
        }
        return Vocabulary(**words)
    except (OSError, ValueError, TypeError, AttributeError) as error:
        raise faulty(own, error) from error


def faulty(path: Path, error: Exception) -> FileError:
    """Return the error for a mapping file that cannot be used."""
    return FileError(
        _("the column mapping {path} is faulty: {cause}").format(path=path, cause=error)
    )


def read_toml(path: Path) -> dict[str, Any]:
    """Parse a TOML file, which may have a byte-order mark."""
    return tomllib.loads(path.read_text(encoding="utf-8-sig"))


def merged(base: Any, extra: Any) -> Any:
    """Merge two TOML values: tables by key, and lists of words end to end."""
    if isinstance(base, dict) and isinstance(extra, dict):
        return base | {key: merged(base.get(key), value) for key, value in extra.items()}
    if isinstance(base, list) and isinstance(extra, list):
        are_groups = any(isinstance(item, list) for item in extra)
        return extra if are_groups else [*base, *extra]
    return extra
