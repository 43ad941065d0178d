"""A feature that is filled into a template is the very one that an element would give."""

import random
from datetime import UTC, datetime

import pytest
import shapely

from console import safe_xml
from console.misp import compose as composing
from console.misp.catalogue import built_in
from console.misp.feature import read_feature
from console.misp.protocol import MispError

TEXTS = [
    "東町",
    " a ",
    "<&>\"'",
    "{0}{",
    "a\r\nb",
    "\x00",
    "",
    "\ue0001\ue001",
    "2024-01-09T09:00:00Z",
]
SHAPES = [
    shapely.Point(139.123456789, 35),
    shapely.Point(139, 35, 12),
    shapely.Point(200, 35),
    shapely.LineString([(139, 35), (139.00000001, 35)]),
    shapely.LineString([(139, 35), (139.1, 35.123456789), (139.2, 35)]),
    shapely.box(139, 35, 140, 36),
]


def by_element(feature_type, values):
    return read_feature(feature_type, composing._element(feature_type, values))


def outcome(make, *arguments):
    try:
        return make(*arguments)
    except MispError as error:
        return str(error)


def test_every_feature_is_what_its_element_reads_as():
    dice, shelter = random.Random(1), built_in("shelter")
    for _row in range(1500):
        values = {
            "shelterId": dice.choice(TEXTS[:7]),
            "observedAt": datetime(2024, 1, dice.randint(1, 9), tzinfo=UTC),
            "place/geometry": dice.choice(SHAPES),
            "evacuees": dice.choice([0, 7, 7, 7, -1]),
            "opening": dice.choice(["開設中", "開設中", "閉鎖", "?"]),
            "opens": {"fuzzy": dice.choice(TEXTS)},
            "sourceColumn": [{"heading": "h", "value": dice.choice(TEXTS)}] * dice.randint(0, 2),
        }
        made = outcome(composing.compose, shelter, values)
        assert made == outcome(by_element, shelter, values)
        if not isinstance(made, str):
            assert read_feature(shelter, safe_xml.parse(made.xml)).id == made.id
    assert any(feature_type is shelter for feature_type, _shape in composing._templates)


def test_a_value_of_the_wrong_sort_is_refused_however_often_its_shape_was_used():
    for number in range(5):
        composing.compose("shelter", {"shelterId": "a", "evacuees": str(number)})
    with pytest.raises(MispError, match="evacuees must be an integer"):
        composing.compose("shelter", {"shelterId": "a", "evacuees": "many"})
