"""The parts of an atlas besides its roads, in the order in which they are offered a file."""

from console.atlas.collector import Collector


def collector_types() -> list[type[Collector]]:
    """Return the class that collects each part."""
    return []
