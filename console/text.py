"""Comparing text the way a reader would."""

import unicodedata

_SPELLINGS = str.maketrans("ヶヵ髙﨑", "ケカ高崎")


def fold(text: str) -> str:
    """Drop the differences of width, case, spacing and common variant spellings."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).translate(_SPELLINGS)
