"""The picture: one module for each layer, which turns reports into subjects with a state."""

from console.layers.aid_station import AidStationLayer
from console.layers.ambulance import AmbulanceLayer
from console.layers.area import AreaLayer
from console.layers.bulletin import BulletinLayer
from console.layers.heliport import HeliportLayer
from console.layers.hospital import HospitalLayer, HospitalStatusLayer
from console.layers.layer import Layer
from console.layers.outage import OutageLayer
from console.layers.patient import PatientLayer
from console.layers.registered import RegisteredLayer
from console.layers.road import RoadLayer
from console.layers.road_damage import RoadDamageLayer
from console.layers.road_regulation import RoadRegulationLayer
from console.layers.road_traffic import RoadTrafficLayer
from console.layers.shelter import ShelterLayer
from console.layers.transport import TransportLayer
from console.misp.catalogue import Catalogue

# In the order of the layer list. The first is drawn on top.
BUILT_IN: tuple[Layer, ...] = (
    HospitalLayer(),
    AidStationLayer(),
    RoadRegulationLayer(),
    RoadDamageLayer(),
    OutageLayer(),
    BulletinLayer(),
    RoadTrafficLayer(),
    ShelterLayer(),
    AmbulanceLayer(),
    HeliportLayer(),
    PatientLayer(),
    TransportLayer(),
    RoadLayer(),
    HospitalStatusLayer(),
    AreaLayer(),
)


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
