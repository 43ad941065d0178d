"""Subjects as flat records, for GeoJSON and tables."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

import shapely

from console import times
from console.i18n import _
from console.layers.layer import Layer
from console.layers.subject import Doubt, Subject
from console.misp.catalogue import built_in
from console.store import Report


def record(layer: Layer, subject: Subject) -> dict[str, Any]:
    """As JSON can hold it, and with all that the layer and the imported file had to say."""
    others = layer.extras(subject) | {"otherColumns": dict(source_columns(subject))}
    return {name: _plain(value) for name, value in (values_of(layer, subject) | others).items()}


def values_of(layer: Layer, subject: Subject, reserved: Collection[str] = ()) -> dict[str, Any]:
    """Unknown is None. The common keys win over a registered type's property of the same name."""
    common = {
        "id": subject.id,
        "name": subject.name,
        "status": subject.state.key,
        "observedAt": subject.observed,
        "doubts": [doubt.name.lower() for doubt in subject.doubts],
        "source": subject.reports[0].source,
        "precision": precision_of(subject),
    }
    return common | {
        f"_{name}" if (name := each.name) in common or name in reserved else name: each.value(
            subject
        )
        for each in layer.fields
    }


def source_of(report: Report) -> str:
    """The organisation that sent it, or else the file, link or desk that it came by."""
    return report.values.get("message/organisation") or report.source


def placing_reports(subject: Subject) -> list[Report]:
    """Those that say where it is, and then those that could. A hospital's are in the register."""
    own = (r for r in subject.reports if r.type.geometries and r.type.kind in ("", subject.kind))
    return sorted(own, key=lambda each: each.geometry is None)


def precision_of(subject: Subject) -> str | None:
    """As the schemas spell it, or `approximate` for a position that a layer has worked out."""
    if subject.geometry is None:
        return None
    for report in placing_reports(subject)[:1]:
        if report.type.precision and report.type.is_approximate(report.values):
            return str(report.values[report.type.precision.path])
    return "approximate" if Doubt.APPROXIMATE in subject.doubts else "exact"


def precision_text(subject: Subject) -> str:
    if precision := precision_of(subject):
        return precision_word(precision)
    return "" if subject.is_on_the_map else _("Not on the map")


def precision_word(precision: str) -> str:
    words = built_in("hospital").properties["place/precision"].choices
    return _(words.get(precision, Doubt.APPROXIMATE.value))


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
