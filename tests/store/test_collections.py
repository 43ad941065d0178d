"""Spatial filters on collections of mixed shapes, against the points of a fine grid."""

import random

import shapely

from console.misp import filters as f
from console.misp.compose import compose
from tests.reports import RIVER, put, register_gauges

TYPE = f"{{{RIVER}}}Gauge"
GRID = shapely.points([(139 + x / 2, 35 + y / 2) for x in range(9) for y in range(9)])


def store_shapes(store, shapes):
    register_gauges(store)
    rows = ({"station": str(number), "site/shape": shape} for number, shape in enumerate(shapes))
    put(store, *(compose(store.catalogue.find(TYPE), row) for row in rows))


def chosen(store, relation, shape):
    found = store.select(f.Query(TYPE, f.Spatial(relation, None, shape)))
    return {int(report.values["station"]) for report in found}


def part(dice):
    """Return a point, an upright or level line, or a box, on whole degrees."""
    x, y = 139 + dice.randrange(3), 35 + dice.randrange(3)
    far = (x + dice.choice([0, 1, 2, 2]), y + dice.choice([0, 1, 2, 2]))
    return shapely.MultiPoint([(x, y), (x, far[1]), far, (far[0], y)]).convex_hull


def points_of(shape):
    inside = (shapely.intersects(piece, GRID) for piece in shapely.get_parts(shape))
    return {index for mask in inside for index in mask.nonzero()[0]}


def test_a_square_and_a_far_point_contain_a_part_of_the_square(store):
    square, inner = shapely.box(139, 35, 140, 36), shapely.box(139.2, 35.2, 139.4, 35.4)
    mixed = shapely.GeometryCollection([square, shapely.Point(141, 35)])
    store_shapes(store, [mixed, inner])
    assert chosen(store, "Contains", inner) == chosen(store, "Within", mixed) == {0, 1}
    assert chosen(store, "Overlaps", inner) == set()
    assert chosen(store, "Contains", shapely.Point(141, 35)) == {0}
    assert chosen(store, "Contains", shapely.Point(139, 35.5)) == set()  # on its edge


def test_collections_are_the_points_that_their_parts_cover(store):
    dice = random.Random(1)
    shapes = [part(dice) for _shape in range(15)]
    shapes += [
        shapely.GeometryCollection([part(dice) for _part in range(3)]) for _shape in range(25)
    ]
    store_shapes(store, shapes)
    points, contained = [points_of(shape) for shape in shapes], 0
    for shape, own in zip(shapes[::2], points[::2], strict=True):
        found = {relation: chosen(store, relation, shape) for relation in f.Relation.__args__}
        meeting = {number for number, other in enumerate(points) if own & other}
        covering = {number for number in meeting if own <= points[number]}
        covered = {number for number in meeting if own >= points[number]}
        assert (found["Intersects"], found["Disjoint"]) == (meeting, set(range(40)) - meeting)
        assert found["Equals"] == covering & covered
        assert found["Contains"] == covering - found["Touches"]
        assert found["Within"] == covered - found["Touches"]
        assert not found["Overlaps"] & (covering | covered)
        if shape.area:
            assert found["Contains"] == covering
            contained += len(covering) > 1
    assert contained > 2
