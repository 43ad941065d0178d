"""Joins the rows that are parts of one area or section into one row."""

from collections.abc import Iterable
from dataclasses import replace

import shapely

from console.importers.mapping.derived import OWN_ID
from console.importers.outcome import RowOutcome
from console.importers.source import RowDraft
from console.lists.sites import LOCAL_NUMBER, SITE_RULES
from console.misp.feature_type import FeatureType


def with_parts_joined(
    drafts: Iterable[RowDraft | RowOutcome], feature_type: FeatureType
) -> Iterable[RowDraft | RowOutcome]:
    """Return the rows, with those that differ only in their shapes as one.

    Areas are joined if they have a name or an id, and lines only if they have an id: a road has
    many sections of one name.
    """
    if (rule := SITE_RULES.get(feature_type.kind)) is None or feature_type.subject is None:
        return drafts
    ids = (feature_type.subject.path, "_number")
    groups: dict[object, list[RowDraft]] = {}
    rows: list[list[RowDraft] | RowOutcome] = []
    for draft in drafts:
        if isinstance(draft, RowOutcome):
            rows.append(draft)
            continue
        key: object = len(rows)
        if draft.geometry is not None and not isinstance(draft.geometry, shapely.Point):
            dimension = shapely.get_dimensions(draft.geometry)
            if any(map(draft.values.get, ids + (rule.name,) * bool(dimension == 2))):
                key = dimension, _said(draft)
        if key not in groups:
            rows.append(groups.setdefault(key, []))
        groups[key].append(draft)
    return [row if isinstance(row, RowOutcome) else _joined(row) for row in rows]


def _said(draft: RowDraft) -> str:
    """Return what a row says, without the number that a GIS gives each of its parts."""
    values = {
        path: value
        for path, value in draft.values.items()
        if path != OWN_ID or not LOCAL_NUMBER.fullmatch(value)
    }
    return repr((values, draft.history, sorted(draft.others.items())))


def _joined(parts: list[RowDraft]) -> RowDraft:
    if len(parts) == 1:
        return parts[0]
    whole = shapely.union_all(shapely.make_valid([part.geometry for part in parts]))
    return replace(parts[0], geometry=whole, rows=sum(part.rows for part in parts))
