"""Keeps geometries in an atlas, so that one can be read without reading the rest."""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from console import ragged
from console.atlas.file import Atlas
from console.atlas.writer import AtlasWriter


def write_shapes(writer: AtlasWriter, name: str, encoded: list[bytes]) -> None:
    """Add geometries, given as WKB, as one section."""
    writer.add_array(name, np.frombuffer(b"".join(encoded), np.uint8))
    writer.add_array(f"{name}.offsets", ragged.offsets_of([len(wkb) for wkb in encoded]))


def read_shapes(atlas: Atlas, name: str, indexes: Iterable[int]) -> list[BaseGeometry]:
    """Return some of a section's geometries."""
    data, offsets = atlas.array(name), atlas.array(f"{name}.offsets")
    return [shapely.from_wkb(data[offsets[i] : offsets[i + 1]].tobytes()) for i in indexes]
