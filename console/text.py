"""Normalising text for comparison and for output."""

import functools
import re
import unicodedata

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@functools.lru_cache(maxsize=1024)
def fold(text: str) -> str:
    """Drop the differences of width, case, spacing and common variant spellings."""
    plain = "".join(unicodedata.normalize("NFKC", text).casefold().split())
    # Several times as fast as `translate`, which raises an error inside for every other kanji.
    return plain.replace("ヶ", "ケ").replace("ヵ", "カ").replace("髙", "高").replace("﨑", "崎")


def printable(text: str) -> str:
    """Replace with spaces the characters that XML, and so a workbook, cannot hold."""
    return _NOT_IN_XML.sub(" ", text)
