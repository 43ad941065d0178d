"""The parts of an atlas besides its roads, in the order in which they are offered a file."""

from console.atlas.collector import Collector
from console.atlas.ground.boundaries import BoundaryCollector
from console.atlas.ground.hazards import HazardCollector
from console.atlas.ground.population import PopulationCollector
from console.atlas.streets.collector import StreetCollector


def collector_types() -> list[type[Collector]]:
    """Return the class that collects each part."""
    return [
        PopulationCollector,
        BoundaryCollector,
        HazardCollector,
        StreetCollector,
    ]
