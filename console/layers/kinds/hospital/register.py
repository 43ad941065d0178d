"""Who and where a hospital is, from the registers that list it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from shapely import Point

from console.geo.distance import metres_between
from console.layers.layer import Layer, LoadContext
from console.layers.subject import Doubt, State, Subject
from console.store import Report

_FAR_APART_METRES = 600
_DATUM_TOLERANCE = 0.0015  # in degrees; the Tokyo datum is about three times as far off


def register(
    latest: Mapping[str, list[Report]], moment: LoadContext, state: State
) -> dict[str, Subject]:
    """Return each register entry as a subject in the given state, by id."""
    layer, entries = Layer(), {}
    layer.kind, layer.states = "hospital", (state,)
    for name, reports in latest.items():
        # An entry that says where the hospital is beats one that does not.
        placed = [report for report in reports if report.geometry] if len(reports) > 1 else None
        entry = layer.build_subject(placed or reports, moment)
        if len(reports) > 1:
            editions = [report.values for report in sorted(reports, key=lambda report: report.id)]
            entry = replace(entry, values=_combined([entry.values, *editions], entry.values))
        if entry.doubts:  # two editions may differ in trifles; only positions put it in doubt
            has_moved = len({report.geometry for report in entry.reports}) > 1
            is_vague = has_moved or Doubt.APPROXIMATE in entry.doubts
            entry = replace(entry, doubts=(Doubt.APPROXIMATE,) * is_vague)
        entries[name] = entry
    return entries


def merge_entries(entries: list[Subject]) -> Subject | None:
    """Merge one hospital's entries, at the best position.

    The first one's values win; the others fill its gaps.
    """
    if len(entries) < 2:
        return entries[0] if entries else None
    best, is_vague = _best_placed(entries)
    values = _combined([entry.values for entry in entries], best.values)
    values["alsoListedAs"] = [f"{entry.name} ({entry.id})" for entry in entries[1:]]
    return replace(
        entries[0],
        geometry=best.geometry,
        values=values,
        reports=tuple(report for entry in entries for report in entry.reports),
        doubts=(Doubt.APPROXIMATE,) * is_vague,
    )


def _combined(sources: list[Mapping[str, Any]], placed: Mapping[str, Any]) -> dict[str, Any]:
    """Merge values, the first source winning. The position is that of `placed` alone."""
    values = {path: value for source in reversed(sources) for path, value in source.items()}
    for path in ("place/geometry", "place/precision"):
        values.pop(path, None)
        values |= {path: placed[path]} if path in placed else {}
    return values


def _best_placed(entries: list[Subject]) -> tuple[Subject, bool]:
    """Return the entry with the best position, and whether that is in doubt.

    Exact beats approximate, and one that staff placed beats the lists.
    """
    placed = [entry for entry in entries if entry.geometry is not None] or entries[:1]
    if len(exact := [entry for entry in placed if not entry.doubts] or placed[:1]) == 1:
        return exact[0], bool(exact[0].doubts)
    if dated := [(entry.observed, entry) for entry in exact if entry.observed]:
        return max(dated, key=lambda pair: pair[0])[1], False
    best, *others = exact
    is_disputed = False
    for other in others:
        if not (isinstance(best.geometry, Point) and isinstance(other.geometry, Point)):
            continue
        metres = metres_between(best.geometry, other.geometry)
        is_disputed |= metres > _FAR_APART_METRES
        if metres > _FAR_APART_METRES / 3 and is_on_the_tokyo_datum(best.geometry, other.geometry):
            best = other
    return best, is_disputed


def is_on_the_tokyo_datum(old: Point, true: Point) -> bool:
    """Return whether `old` is `true` as it was written before 2002.

    National lists hold hundreds of those.
    """
    lon, lat = old.x, old.y
    converted = (
        lon - 0.000046038 * lat - 0.000083043 * lon + 0.010040,
        lat - 0.00010695 * lat + 0.000017464 * lon + 0.0046017,
    )
    return math.dist(converted, (true.x, true.y)) < _DATUM_TOLERANCE
