"""Normalising text for comparison and for output."""

import functools
import re
import unicodedata

_SPELLINGS = str.maketrans("ヶヵ髙﨑", "ケカ高崎")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@functools.lru_cache(maxsize=1024)
def fold(text: str) -> str:
    """Drop the differences of width, case, spacing and common variant spellings."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).translate(_SPELLINGS)


def printable(text: str) -> str:
    """Replace with spaces the characters that XML, and so a workbook, cannot hold."""
    return _NOT_IN_XML.sub(" ", text)
