"""Tells whether two spellings name the same road, as 国道8号線 and a road numbered 8 do."""

import functools
import re

from console.text import fold

_CLASS = re.compile(r"^(一般|主要)?(国道|[都道府県市町村区]道|地方道)|^.{2,3}[都道府県]道(?=\d)")
_NUMBER = re.compile(r"^第?(\d+)号線?")


@functools.lru_cache(maxsize=4096)
def name_keys(name: str, number: str = "") -> frozenset[str]:
    """Return a road's route numbers and bare names. Two roads that share one are the same."""
    keys = set(re.findall(r"\w+", number.lower()))
    for written in map(fold, name.split(";")):
        bare = _CLASS.sub("", written)
        if numbered := _NUMBER.match(bare):
            keys.add(numbered[1])
        keys.add(_NUMBER.sub("", bare).removesuffix("線"))
    return frozenset(keys - {""})
