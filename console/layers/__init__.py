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
    hospital aid-station road-regulation road-damage isolated-area casualty facility-damage
    landslide river-damage lifeline-damage river-level team instruction response shelter-request
    outage evacuation-order alert-posture bulletin road-traffic shelter ambulance heliport patient
    transport vehicle-track evacuation-route bus-route fire-spread road-risk weather * road
""".split()  # noqa: SIM905


def _discover() -> tuple[Layer, ...]:
    """The public classes that name a kind, in the modules that are named after one."""
    known = {each.kind for each in Catalogue()}
    found = {
        each
        for module in pkgutil.iter_modules(kinds.__path__)
        if module.name.replace("_", "-") in known
        for name, each in inspect.getmembers(
            importlib.import_module(f"{kinds.__name__}.{module.name}"), inspect.isclass
        )
        if issubclass(each, Layer) and "kind" in vars(each) and not name.startswith("_")
    }
    rank = {kind: number for number, kind in enumerate(_ORDER)}
    return tuple(
        each() for each in sorted(found, key=lambda c: (rank.get(c.kind, rank["*"]), c.kind))
    )


BUILT_IN = _discover()


def all_layers(catalogue: Catalogue) -> list[Layer]:
    return [*BUILT_IN, *(RegisteredLayer(each) for each in catalogue if not each.kind)]


def find_layer(catalogue: Catalogue, kind: str) -> Layer:
    for layer in BUILT_IN:
        if layer.kind == kind:
            return layer
    feature_type = catalogue.find(kind)
    return (
        find_layer(catalogue, feature_type.kind)
        if feature_type.kind
        else RegisteredLayer(feature_type)
    )
