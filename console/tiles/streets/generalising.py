"""Reduces a tile's shapes to what can be seen at some scale."""

import numpy as np

from console.ragged import Integers, offsets_of, ranges
from console.tiles.streets.shapes import StreetTile

_ROUNDS = 6  # of simplifying, each of which can drop every second position


def chained(tile: StreetTile) -> StreetTile:
    """Join the lines of one kind and level that meet end to end. The tile must have only lines.

    Publishers cut a road at every junction, and pieces of two positions cannot be simplified.
    """
    count, sizes = len(tile.parts), tile.parts["size"]
    # End 2n is where part n starts, and 2n + 1 is where it stops.
    positions = np.column_stack([tile.starts, tile.starts + sizes - 1]).ravel()
    lasts, distances = _follow(_mates(tile, positions))
    entries = np.flatnonzero(lasts < lasts[np.arange(2 * count) ^ 1])  # one of the two directions
    entries = entries[np.argsort(lasts[entries] * count - distances[entries])]
    is_first = np.diff(lasts[entries], prepend=-1) != 0
    taken, directions = sizes[entries // 2] - ~is_first, 1 - 2 * (entries % 2)
    steps = ranges((~is_first).astype(int), taken) * directions.repeat(taken)
    firsts = entries[is_first] // 2
    parts = tile.parts.take(firsts)
    parts["size"] = np.add.reduceat(taken, np.flatnonzero(is_first))
    xy = tile.xy.take(positions[entries].repeat(taken) + steps, axis=0)
    return StreetTile(parts, xy, tile.names.take(firsts, axis=0))


def _mates(tile: StreetTile, positions: Integers) -> Integers:
    """Return for each end of a line one other end that lies on it, or -1."""
    keys = tile.xy.take(positions, axis=0).view(np.int64).ravel()
    ends = np.argsort(keys, kind="stable")  # so those of one kind and level stay together
    keys, styles = keys[ends], tile.styles[ends // 2]
    is_same = (keys[:-1] == keys[1:]) & (styles[:-1] == styles[1:])
    places = np.arange(len(is_same))
    run_starts = np.maximum.accumulate((places + 1) * ~is_same)
    pairs = np.flatnonzero(is_same & ((places - run_starts) % 2 == 0))
    mates = np.full(len(positions), -1)
    mates[ends[pairs]], mates[ends[pairs + 1]] = ends[pairs + 1], ends[pairs]
    return mates


def _follow(mates: Integers) -> tuple[Integers, Integers]:
    """Going in by each end, return the end by which the chain's last part is entered, and how far on."""
    ends = np.arange(len(mates))
    onward = mates[ends ^ 1]
    lasts, distances = np.where(onward < 0, ends, onward), (onward >= 0).astype(int)
    for _doubling in range(len(mates).bit_length()):
        if not (further := distances[lasts]).any():
            break
        lasts, distances = lasts[lasts], distances + further
    is_loop = onward[lasts] >= 0  # it has no last part, and stays in pieces
    return np.where(is_loop, ends, lasts), distances * ~is_loop


def simplified(tile: StreetTile, tolerance: float) -> StreetTile:
    """Drop the positions that lie within about `tolerance` of a line between their neighbours.

    GEOS does this more exactly, but making its objects takes longer than drawing them.
    """
    points = np.ascontiguousarray(tile.xy).view(np.complex64).ravel()
    is_end = np.zeros(len(points), dtype=bool)
    is_end[tile.starts] = is_end[tile.starts - 1] = True
    strayed = np.zeros(len(points), np.float32)  # by the line that leaves each position
    for turn in range(_ROUNDS):
        if len(points) < 3:
            break
        before, tried, after = (slice(turn % 2 + n, len(points) - 2 + n, 2) for n in range(3))
        chord, offset = points[after] - points[before], points[tried] - points[before]
        length = np.abs(chord) + np.float32(1e-12)
        turned = offset * chord.conj()  # along the chord and across it, times its length
        beyond = np.maximum(-turned.real, turned.real - length * length)
        error = np.maximum(
            np.maximum(np.abs(turned.imag), beyond) / length, np.abs(offset) - length
        )
        error += np.maximum(strayed[before], strayed[tried]) / 2
        is_kept = np.ones(len(points), dtype=bool)
        is_kept[tried] = is_end[tried] | (error > tolerance)
        strayed[before] = np.where(is_kept[tried], strayed[before], error)
        kept = np.flatnonzero(is_kept)
        points, is_end, strayed = points[kept], is_end[kept], strayed[kept]
    parts = tile.parts.copy()
    ends = np.flatnonzero(is_end)
    parts["size"] = np.diff(ends[offsets_of(np.minimum(parts["size"], 2))[1:] - 1], prepend=-1)
    return StreetTile(parts, points.view(np.float32).reshape(-1, 2), tile.names)
