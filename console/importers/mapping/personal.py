"""Tells the columns that hold personal data, however their headings are cut or extended."""

import functools
import re
from collections.abc import Sequence

from console.importers.mapping.headings import spaced, truncated_stem, without_notes
from console.importers.mapping.vocabulary import heading_key, vocabulary

_CONTACT = re.compile("連絡先|contact")


def columns_of_people(headings: Sequence[str]) -> list[str]:
    """Return the headings that show a table to list people."""
    return [heading for heading in headings if _is_among(heading, vocabulary().people)]


@functools.lru_cache(maxsize=2**12)
def is_personal(heading: str) -> bool:
    """Return whether a column is about a person, such as 氏名 or 担当者携帯."""
    words = vocabulary()
    return _is_among(heading, words.people | words.personal) or any(
        re.search(pattern, text)
        for pattern in words.personal_words
        for text in (heading_key(heading), spaced(heading))
    )


def personal_columns(headings: Sequence[str]) -> list[str]:
    """Return the personal columns, and the contact details that stand beside them."""
    has_a_person = any(map(is_personal, headings))
    return [
        heading
        for heading in headings
        if is_personal(heading) or (has_a_person and _CONTACT.search(heading_key(heading)))
    ]


def _is_among(heading: str, keys: frozenset[str]) -> bool:
    if {heading_key(heading), re.sub(r"#?\d+$", "", heading_key(without_notes(heading)))} & keys:
        return True
    stem = heading_key(truncated_stem(heading))
    return len(stem) > 4 and any(key.startswith(stem) for key in keys)
