import pytest

from console.osm import driving


def tags(text):
    return dict(word.split("=") for word in text.split())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("access=private", True),
        ("access=no", False),
        ("access=no motorcar=yes", True),
        ("motor_vehicle=no emergency=designated", True),
        ("motorcar=yes emergency=no", False),
        ("vehicle=no motor_vehicle=destination", True),
        ("vehicle=no access=yes", False),
        ("motor_vehicle=agricultural;forestry", False),
        ("access=no emergency=fire_hydrant", False),
        ("smoothness=impassable", False),
        ("maxheight=2.3", False),
        ("maxheight=2.5", True),
        ("maxheight=7'6\"", False),
        ("maxheight=default", True),
        ("maxwidth=1.7m", False),
        ("width=1,5", False),
        ("maxweight=2t", False),
        ("highway=footway,steps", False),
        ("highway=['residential','steps']", False),
        ("highway=residential;unclassified", True),
        ("highway=pedestrian emergency=yes", True),
        ("highway=footway access=yes", False),
        ("highway=steps emergency=yes", False),
        ("highway= width=1", True),
    ],
)
def test_ways(text, expected):
    assert driving.is_drivable({"highway": "residential"} | tags(text)) is expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("barrier=bollard", True),
        ("barrier=bollard access=private", True),
        ("barrier=bollard access=no emergency=yes", False),
        ("barrier=bollard bollard=rising", False),
        ("barrier=cycle_barrier", True),
        ("barrier=something_new", True),
        ("barrier=gate", False),
        ("barrier=gate access=private", False),
        ("barrier=gate locked=yes", True),
        ("barrier=lift_gate motorcar=no", True),
        ("barrier=toll_booth", False),
        ("barrier=height_restrictor maxheight=2.1", True),
        ("barrier=kerb kerb=lowered", False),
        ("highway=traffic_signals", False),
    ],
)
def test_nodes(text, expected):
    assert driving.is_blocking(tags(text)) is expected
