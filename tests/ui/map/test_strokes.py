import numpy as np
import pytest
import shapely
from PySide6.QtGui import QColor, QPainter

from console.ui.kit.symbols import blank_image
from console.ui.map import pens
from console.ui.map.streets import strokes

BLACK = QColor("black")


def ink(draw, ratio=1):
    image = blank_image(200, 200, ratio)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        draw(painter)
    return np.frombuffer(image.constBits(), np.uint8)[3::4].reshape(image.height(), -1) / 255


@pytest.mark.parametrize("ratio", [1, 2])
@pytest.mark.parametrize("width", [1.4, 3, 8, 26])
def test_a_line_covers_what_qts_own_smooth_line_does(qapp, width, ratio):
    line = np.array([(20.3, 20.6), (170, 30), (175, 100.2), (100, 170), (90, 60), (30, 150)])
    joins = np.arange(len(line)) < len(line) - 1
    segments = strokes.Segments.of(strokes.ends_of(line, joins))
    ours = ink(lambda painter: strokes.stroke(painter, segments, BLACK, width), ratio)
    qts = ink(lambda painter: pens.draw_paths(painter, line, joins, pens.pen(BLACK, width)), ratio)
    assert ours.sum() == pytest.approx(qts.sum(), rel=0.1)
    assert (abs(ours - qts) > 0.5).sum() < qts.sum() / 100


@pytest.mark.parametrize("reach", [50, 500_000])  # Qt clips a huge shape in another way
def test_islands_stay_open_and_nothing_shows_between_the_rings(qapp, reach):
    dice = np.random.default_rng(1)
    spots = shapely.buffer(shapely.points(dice.uniform(0, 200, (400, 2))), 2.2, quad_segs=2)
    bay = shapely.Polygon([(100, -reach), (100, reach + 200), (-reach, 77)])
    water = shapely.symmetric_difference(bay, shapely.union_all(spots))
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(water)))
    shape = shapely.get_coordinates(rings), shapely.get_num_coordinates(rings)
    filled = ink(lambda painter: strokes.fill(painter, *shape, ~shapely.is_ccw(rings), BLACK))
    y, x = np.indices(filled.shape) + 0.5
    wrong = filled != shapely.contains_xy(water, x, y)
    assert shapely.dwithin(water.boundary, shapely.points(x[wrong], y[wrong]), 0.1).all()
