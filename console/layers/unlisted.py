"""What it means to end a subject that its list no longer names."""

from datetime import datetime
from typing import Any

_REPAIRED = {"repair": "repaired"}
_ENDINGS: dict[str, dict[str, Any]] = {
    "road-regulation": {},
    "road-damage": {**_REPAIRED, "passable": None},
    "road-traffic": {"congestion": "clear"},
    **dict.fromkeys(("landslide", "river-damage", "lifeline-damage"), _REPAIRED),
    **{kind: {"open": False} for kind in ("aid-station", "heliport", "support-point")},
    "shelter": {"opening": "閉鎖", "evacuees": None, "households": None, "crowding": None},
    "outage": {"households": 0},
    "isolated-area": {"reached": True},
    "affected-area": {"ended": True},
    "ambulance": {"inService": False},
}

ENDED_KINDS = _ENDINGS.keys()
"""The kinds whose subjects can end. Those of any other stay as they are when a list drops them."""


def ending_of(kind: str, now: datetime) -> dict[str, Any]:
    """Return the changes, by path, that end a subject of this kind."""
    # A regulation gets an end and is not lifted, since a lifting would end others under it.
    return {"end/determinate": now} if kind == "road-regulation" else _ENDINGS[kind]
