"""Outages that are reported for an area, and again for its parts, are counted once."""

import re
from collections import Counter
from collections.abc import Mapping

from console.geo.boundaries import city_of_ward, full_name, japan, jis_code
from console.layers.subject import Subject
from console.text import fold


def subtract_subareas(households: Mapping[Subject, int]) -> dict[Subject, int]:
    """Return the households that each outage of one utility adds to the total.

    A prefecture or a municipality adds only what its parts' figures do not explain.
    """
    explained, added = Counter[str](), {}
    for outage in sorted(households, key=lambda outage: (-len(_areas(outage)), outage.id)):
        own, *wholes = _areas(outage)
        repeated = min(households[outage], explained[own])
        explained[own] -= repeated
        added[outage] = households[outage] - repeated
        explained.update(dict.fromkeys(wholes, added[outage]))
    return added


def _areas(outage: Subject) -> list[str]:
    """Return the code of the outage's area, then of each area that this lies in."""
    code = jis_code(outage.values.get("areaCode", ""))[:5]
    if code[2:] in ("", "000"):
        return [code[:2]]
    district = f"{code}/{outage.id}" if _is_a_district(outage, code) else ""
    return [area for area in (district, code, city_of_ward(code), code[:2]) if area]


def _is_a_district(outage: Subject, code: str) -> bool:
    """Return whether an outage names only a part of its municipality."""
    name = re.sub(r"\(?(内?全域|全体|内|[合総]?計)\)?$", "", fold(outage.values.get("name", "")))
    region = japan().by_code(code)
    return (
        bool(name and region)
        and japan().by_name(name) != region
        and not full_name(code).endswith(name)
    )
