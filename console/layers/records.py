"""Subjects as flat records, for GeoJSON and tables."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

import shapely

from console import times
from console.i18n import _
from console.layers.layer import Layer
from console.layers.subject import Doubt, Subject
from console.lists import stateless
from console.misp.catalogue import built_in
from console.store import Report


def record(layer: Layer, subject: Subject) -> dict[str, Any]:
    """Return a subject as a JSON-ready record, with extras and unmapped columns."""
    others = layer.extras(subject) | {"otherColumns": dict(source_columns(subject))}
    return {name: _plain(value) for name, value in (values_of(layer, subject) | others).items()}


def values_of(layer: Layer, subject: Subject, reserved: Collection[str] = ()) -> dict[str, Any]:
    """Return a subject's values by export key; unknown is None.

    The common keys win over a registered type's property of the same name.
    """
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
        f"_{name}" if (name := field.name) in common or name in reserved else name: field.value(
            subject
        )
        for field in layer.fields
    }


def source_of(report: Report) -> str:
    """Return the organisation that sent a report, or else its file, link or desk."""
    return report.values.get("message/organisation") or report.source


def placing_reports(subject: Subject) -> list[Report]:
    """Return the reports that give a subject's position, then those that could.

    A hospital's are in the register.
    """
    own = (r for r in subject.reports if r.type.geometries and r.type.kind in ("", subject.kind))
    return sorted(own, key=lambda report: report.geometry is None)


def precision_of(subject: Subject) -> str | None:
    """Return the position's precision as the schemas spell it.

    It is `approximate` for a position that a layer has worked out.
    """
    if subject.geometry is None:
        return None
    for report in placing_reports(subject)[:1]:
        if report.type.precision and report.type.is_approximate(report.values):
            return str(report.values[report.type.precision.path])
    return "approximate" if Doubt.APPROXIMATE in subject.doubts else "exact"


def precision_text(subject: Subject) -> str:
    """Return the position's precision as staff read it."""
    if precision := precision_of(subject):
        return precision_word(precision)
    return "" if subject.is_on_the_map else _("Not on the map")


def precision_word(precision: str) -> str:
    """Translate a precision key."""
    words = built_in("hospital").properties["place/precision"].choices
    return _(words.get(precision, Doubt.APPROXIMATE.value))


def source_columns(subject: Subject) -> list[tuple[str, str]]:
    """Return the (heading, value) of imported columns that no mapping knows."""
    columns = (column for report in subject.reports for column in report.group("sourceColumn"))
    return list(
        dict.fromkeys(
            (column.get("heading") or "", column.get("value") or "")
            for column in columns
            if column.get("heading") != stateless.HEADING
        )
    )


def feature_collection(layer: Layer, subjects: Sequence[Subject]) -> dict[str, Any]:
    """Return subjects as a GeoJSON FeatureCollection."""
    features = [
        {
            "type": "Feature",
            "geometry": None
            if subject.geometry is None
            else shapely.geometry.mapping(subject.geometry),
            "properties": record(layer, subject),
        }
        for subject in subjects
    ]
    return {"type": "FeatureCollection", "features": features}


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return times.to_iso(value) if isinstance(value, datetime) else value
