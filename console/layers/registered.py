"""The layer of a type that was registered at run time."""

from shapely.geometry.base import BaseGeometry

from console.geo.crs import is_on_earth
from console.i18n import N_
from console.layers.fields import Field
from console.layers.layer import Layer, LoadContext
from console.layers.subject import BLUE, State
from console.misp.feature_type import FeatureType
from console.misp.values import NUMERIC, TEXTUAL, ValueKind
from console.store import Report

_COLUMNS = 8


class RegisteredLayer(Layer):
    """A generic layer, built from a registered type's schema."""

    states = (State("reported", N_("Reported"), BLUE, "circle", "information-variant"),)
    timeless = True

    def __init__(self, feature_type: FeatureType) -> None:
        self.kind = feature_type.name
        self.title = feature_type.root.label or feature_type.local_name
        shown = [p for p in feature_type.properties.values() if p.kind is not ValueKind.GEOMETRY]
        self.fields = tuple(
            Field.of(
                p,
                column=index < _COLUMNS,
                plotted=p.kind in NUMERIC and not p.many,
                key=p.path,
            )
            for index, p in enumerate(shown)
        )
        named = feature_type.with_role("name")
        texts = [p.path for p in shown if p.kind in TEXTUAL and not p.many]
        self._name_paths = [named.path] if named else sorted(texts, key=lambda path: path != "name")

    def name_of(self, report: Report) -> str:
        """Return the name property, or else the first text that the report has."""
        names = (report.values[path] for path in self._name_paths if path in report.values)
        return str(next(names, self.title))

    def place_of(self, report: Report, moment: LoadContext) -> tuple[BaseGeometry | None, bool]:
        """Return the report's geometry, unless its coordinates are off the Earth."""
        geometry, is_approximate = super().place_of(report, moment)
        is_mappable = geometry is not None and is_on_earth(geometry)
        return geometry if is_mappable else None, is_mappable and is_approximate
