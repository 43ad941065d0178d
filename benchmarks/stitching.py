"""Makes a large OpenStreetMap extract by stitching copies of a small real one together."""

import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import osmium

_JOINS_ON_A_SIDE = 24  # about as many streets as cross the side of a real 5 km square
_JOINING = {"trunk", "primary", "secondary", "tertiary", "unclassified", "residential"}


class Stitcher:
    """Copies of an Overpass JSON extract, laid in a square, with streets across every seam."""

    def __init__(self, sample: Path) -> None:
        elements = json.loads(sample.read_bytes())["elements"]
        nodes = {element["id"]: element for element in elements if element["type"] == "node"}
        number = {node: position for position, node in enumerate(nodes, 1)}
        ways = [element for element in elements if element["type"] == "way" and "tags" in element]
        self._xy = np.array([(node["lon"], node["lat"]) for node in nodes.values()])
        self._node_tags = [_opl_tags(node.get("tags", {})) for node in nodes.values()]
        self._ways = [
            (_opl_tags(way["tags"]), [number[ref] for ref in way["nodes"]]) for way in ways
        ]
        streets = (way["nodes"] for way in ways if way["tags"].get("highway") in _JOINING)
        self._on_streets = np.unique([number[ref] for refs in streets for ref in refs])
        self._corner, far = np.percentile(self._xy, [0.5, 99.5], axis=0)
        self._step = far - self._corner

    def move_to(self, west: float, south: float) -> None:
        """Put the first copy's south-west corner somewhere else."""
        self._xy += (west, south) - self._corner
        self._corner = np.array([west, south])

    def bounds(self, side: int) -> tuple[float, ...]:
        """Return the box of the first `side` by `side` copies."""
        return (*self._corner.tolist(), *(self._corner + side * self._step).tolist())

    def write(self, side: int, path: Path) -> None:
        """Write `side` by `side` copies as a PBF file."""
        text = path.with_suffix(".opl")
        with text.open("w", encoding="utf-8") as file:
            file.writelines(self._lines(side))
        with osmium.SimpleWriter(path, overwrite=True) as writer:
            osmium.apply(str(text), writer)
        text.unlink()

    def _lines(self, side: int) -> Iterator[str]:
        count, way_ids = len(self._xy), itertools.count(1)
        copies = list(itertools.product(range(side), repeat=2))
        for copy, place in enumerate(copies):
            moved = zip((self._xy + self._step * place).tolist(), self._node_tags, strict=True)
            for node, ((x, y), tags) in enumerate(moved, copy * count + 1):
                yield f"n{node} T{tags} x{x:.7f} y{y:.7f}\n"
        seams = [self._seam(axis) for axis in (0, 1)]
        for copy, place in enumerate(copies):
            ways = list(self._ways)
            for axis, further in ((0, side * count), (1, count)):
                if place[axis] < side - 1:
                    ways += [
                        ("highway=tertiary", [near, far + further]) for near, far in seams[axis]
                    ]
            for tags, refs in ways:
                listed = ",".join([f"n{copy * count + ref}" for ref in refs])
                yield f"w{next(way_ids)} T{tags} N{listed}\n"

    def _seam(self, axis: int) -> list[tuple[int, int]]:
        """Return pairs of a street's node on this copy's far side, and one on the next's near side."""
        within = (self._xy[self._on_streets - 1] - self._corner) / self._step
        pairs = []
        for along in np.linspace(0.02, 0.98, _JOINS_ON_A_SIDE):
            spots = ((edge, along) if axis == 0 else (along, edge) for edge in (1, 0))
            near, far = (self._on_streets[np.hypot(*(within - spot).T).argmin()] for spot in spots)
            pairs.append((int(near), int(far)))
        return pairs


def _opl_tags(tags: dict[str, str]) -> str:
    def escaped(word: str) -> str:
        return re.sub(r"[^\w:;.-]", lambda found: f"%{ord(found[0]):x}%", word)

    return ",".join(f"{escaped(key)}={escaped(value)}" for key, value in tags.items())
