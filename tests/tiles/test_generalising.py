from collections import Counter

import numpy as np
import pytest
import shapely

from console.tiles.streets.generalising import chained, simplified
from console.tiles.streets.kinds import BRIDGE, SURFACE, TileKind
from console.tiles.streets.shapes import StreetTile


def tile_of(lines, levels=None):
    roles = [(TileKind.STREET, level, "", "") for level in levels or [SURFACE] * len(lines)]
    sizes = np.array([len(line) for line in lines], dtype=int)
    xy = np.concatenate([np.empty((0, 2)), *lines])
    return StreetTile.of(np.array(roles, dtype=object).reshape(-1, 4), sizes, xy)


def steps(tile):
    lines = np.split(tile.xy, tile.starts[1:])
    return Counter(
        (level, frozenset(map(tuple, line[at : at + 2].tolist())))
        for level, line in zip(tile.parts["level"].tolist(), lines, strict=True)
        for at in range(len(line) - 1)
    )


def test_pieces_are_joined_whichever_way_they_run_but_not_to_a_bridge():
    pieces = [[(2, 0), (1, 0)], [(2, 0), (3, 0)], [(0, 0), (1, 0)], [(3, 0), (4, 0)]]
    tile = chained(tile_of(pieces, [SURFACE] * 3 + [BRIDGE]))
    assert tile.parts[["level", "size"]].tolist() == [(SURFACE, 4), (BRIDGE, 2)]


@pytest.mark.parametrize("count", [1, 3, 20, 300])
def test_joining_a_tangle_with_loops_neither_adds_nor_loses_a_step(count):
    dice = np.random.default_rng(count)
    lines = [dice.integers(0, 5, (dice.integers(1, 4), 2)) for _ in range(count)]
    tile = tile_of(lines, sorted(dice.integers(0, 3, count).tolist()))
    assert steps(chained(tile)) == steps(tile)
    assert (np.diff(chained(tile).styles) >= 0).all()


def test_simplified_lines_keep_their_ends_and_stay_close():
    dice = np.random.default_rng(1)
    turns = [dice.normal(0, dice.choice([0.1, 2]), dice.integers(2, 200)) for _ in range(100)]
    walks = [np.exp(1j * turn.cumsum()).cumsum().view(float).reshape(-1, 2) for turn in turns]
    tile = tile_of([*walks, [(0, 0), (9, 0), (1, 0)], [(0, 0), (9, 0), (0, 0)]])
    simple = simplified(tile, 0.5)
    assert len(simple.xy) < 0.6 * len(tile.xy)
    for ends in (simple.starts, tile.starts), (simple.starts - 1, tile.starts - 1):
        assert (simple.xy[ends[0]] == tile.xy[ends[1]]).all()
    assert shapely.hausdorff_distance(simple.lines(), tile.lines()).max() < 1


def test_an_empty_tile_stays_empty():
    assert len(simplified(chained(tile_of([])), 1).parts) == 0
