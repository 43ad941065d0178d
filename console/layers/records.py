"""Subjects as flat records, for GeoJSON and tables."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import shapely

from console import times
from console.layers.layer import Layer
from console.layers.subject import Subject


def record(layer: Layer, subject: Subject) -> dict[str, Any]:
    """Unknown is None. The common keys win over a registered type's property of the same name."""
    common = {
        "id": subject.id,
        "name": subject.name,
        "status": subject.state.key,
        "observedAt": subject.observed,
        "doubts": [doubt.name.lower() for doubt in subject.doubts],
        "source": subject.reports[0].source,
    }
    own = {f"_{f.name}" if f.name in common else f.name: f.value(subject) for f in layer.fields}
    others = layer.extras(subject) | {"otherColumns": dict(source_columns(subject))}
    return {name: _plain(value) for name, value in (common | own | others).items()}


def source_columns(subject: Subject) -> list[tuple[str, str]]:
    """The columns of imported files that no mapping knows."""
    columns = (each for report in subject.reports for each in report.group("sourceColumn"))
    return list(
        dict.fromkeys((each.get("heading") or "", each.get("value") or "") for each in columns)
    )


def feature_collection(layer: Layer, subjects: Sequence[Subject]) -> dict[str, Any]:
    features = [
        {
            "type": "Feature",
            "geometry": None if each.geometry is None else shapely.geometry.mapping(each.geometry),
            "properties": record(layer, each),
        }
        for each in subjects
    ]
    return {"type": "FeatureCollection", "features": features}


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return times.to_iso(value) if isinstance(value, datetime) else value
