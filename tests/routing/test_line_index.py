import numpy as np
import pytest
import shapely

from console.routing.lines import LineIndex, PackedLines


@pytest.mark.parametrize("seed", range(3))
def test_a_point_beside_a_sparse_road_finds_that_road(seed):
    dice = np.random.default_rng(seed)
    starts = dice.uniform(0, 3, (400, 2))
    shapes = shapely.linestrings(np.stack([starts, starts + 0.01], axis=1))
    points = starts + dice.uniform(-0.02, 0.02, starts.shape)
    index = LineIndex(PackedLines.of_shapes(shapes), np.arange(len(shapes)))
    _rows, away = index.nearest(points)
    assert away == pytest.approx(shapely.distance(shapely.points(points)[:, None], shapes).min(1))
