"""Tells a road that was laid for one disaster from those that last."""

import re
from collections.abc import Mapping
from typing import Any

_LAID = "仮設(?!住宅|団地)|仮橋|仮道|(応急|緊急)(復旧|組立)|temporary"
_IN_A_NAME = re.compile(f"{_LAID}|[迂う]回路|detour", re.IGNORECASE)
# A remark may only mention one, as 仮橋は撤去済み does, so a cell must say nothing else.
_AS_A_CELL = re.compile(f"({_LAID})(道路?|橋| road| bridge)?", re.IGNORECASE)
_YES = frozenset({"1", "true", "yes", "はい", "○", "〇", "該当"})


def is_temporary_road(name: str) -> bool:
    """Return whether a road's name says that it is temporary, as 国道249号 迂回路 does."""
    return bool(_IN_A_NAME.search(name))


def says_temporary(values: Mapping[str, Any]) -> bool:
    """Return whether a road's report says so: in a name, its class, a cell or a ticked column."""
    names = (values.get(path, "") for path in ("roadName", "bridgeName", "roadClassification"))
    headings, cells = values.get("sourceColumn/heading", ()), values.get("sourceColumn/value", ())
    ticked = (h for h, cell in zip(headings, cells, strict=False) if str(cell).lower() in _YES)
    words = filter(None, (values.get("note"), *cells, *ticked))
    return any(map(is_temporary_road, names)) or any(map(_AS_A_CELL.fullmatch, words))
