"""Tells a road that was laid for one disaster from those that last."""

import re

_TEMPORARY = re.compile(
    "仮設|仮橋|仮道|[迂う]回路|(応急|緊急)(復旧|組立)|temporary|detour", re.IGNORECASE
)


def is_temporary_road(name: str) -> bool:
    """Return whether a road's name says that it is temporary, as 国道249号 迂回路 does."""
    return bool(_TEMPORARY.search(name))
