"""Keeps the national weather feed to the home prefecture, since all Japan is over 1 GB a year."""

import re

from console.geo.home_area import home_code
from console.store import Store

_SETTING = "feeds", "all-japan"
# JMA names a telegram TIME_0_PRODUCT_OFFICE.xml, and an office's code starts with its prefecture's.
# River floods (VXKO) are not matched: a neighbour's office may issue them.
_WEATHER = re.compile(r"_(?P<product>VP[A-Z]{2}\d\d|VXWW\d\d)_(?P<office>\d{6})\.xml$")
_NATIONAL = "010000"
# Two older spellings of every warning, and an hourly forecast table that is larger than either.
_REDUNDANT = ("VPWW50", "VPWW53", "VPWP50")


def takes_all_japan(store: Store) -> bool:
    """Return whether staff have asked for the weather of the whole country."""
    return bool(store.memos.get(*_SETTING))


def take_all_japan(store: Store, is_wanted: bool) -> None:
    """Ask for the weather of the whole country, or of the home prefecture only."""
    store.memos.put(*_SETTING, is_wanted)


def kept_prefecture(store: Store) -> str:
    """Return the code of the prefecture whose weather is kept, or "" for all."""
    return "" if takes_all_japan(store) else home_code()[:2]


def is_unwanted(link: str, prefecture: str) -> bool:
    """Return whether a link is to a weather telegram that this prefecture has no use for."""
    if not (prefecture and (name := _WEATHER.search(link))):
        return False
    is_ours = name["office"] == _NATIONAL or name["office"].startswith(prefecture)
    return not is_ours or name["product"] in _REDUNDANT
