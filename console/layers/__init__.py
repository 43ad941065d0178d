"""The picture: layers turn reports into subjects with a state. Each layer is a module in `kinds`."""

import importlib
import inspect
import pkgutil

from console.layers import kinds
from console.layers.layer import Layer
from console.layers.registered import RegisteredLayer
from console.misp.catalogue import Catalogue

# The first is drawn on top. A kind that is not named here lies under the rest, on the roads.
_ORDER = """
    call hospital care-home aid-station scu road-regulation road-damage isolated-area casualty
    facility-damage landslide river-damage lifeline-damage river-level team instruction response
    shelter-request outage evacuation-order alert-posture bulletin road-traffic shelter ambulance heliport
    patient support-point transport vehicle-track evacuation-route bus-route fire-spread road-risk
    weather *
    affected-area road-passable road
""".split()  # noqa: SIM905


def _discover() -> tuple[Layer, ...]:
    """Return an instance of every built-in layer class, in drawing order.

    Only modules that are named after a kind are searched.
    """
    known = {feature_type.kind for feature_type in Catalogue()}
    found = {
        member
        for module in pkgutil.iter_modules(kinds.__path__)
        if module.name.replace("_", "-") in known
        for name, member in inspect.getmembers(
            importlib.import_module(f"{kinds.__name__}.{module.name}"), inspect.isclass
        )
        if issubclass(member, Layer) and "kind" in vars(member) and not name.startswith("_")
    }
    rank = {kind: number for number, kind in enumerate(_ORDER)}
    return tuple(
        layer_class()
        for layer_class in sorted(found, key=lambda c: (rank.get(c.kind, rank["*"]), c.kind))
    )


BUILT_IN = _discover()


def all_layers(catalogue: Catalogue) -> list[Layer]:
    """Return the built-in layers, then one for each type registered at run time."""
    return [
        *BUILT_IN,
        *(RegisteredLayer(feature_type) for feature_type in catalogue if not feature_type.kind),
    ]


def find_layer(catalogue: Catalogue, kind: str) -> Layer:
    """Return the layer for a kind or for a feature type's name."""
    for layer in BUILT_IN:
        if layer.kind == kind:
            return layer
    feature_type = catalogue.find(kind)
    return (
        find_layer(catalogue, feature_type.kind)
        if feature_type.kind
        else RegisteredLayer(feature_type)
    )
