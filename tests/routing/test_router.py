import math

import pytest
from shapely import LineString, Point, box

from console.routing.links import RoadLink, Trait
from console.routing.network import RoadNetwork
from console.routing.obstructions import Effect, Obstruction
from console.routing.router import Router

METRE = 1 / 110_941  # of latitude, at 35°N


def p(east, north):
    """Metres from a fixed corner."""
    return Point(139 + east * METRE * 1.2153, 35 + north * METRE)


def link(key, *corners, **options):
    return RoadLink(key, LineString([p(*corner) for corner in corners]), **({"kmh": 60} | options))


def closure(geometry, effect=Effect.CLOSED, **options):
    return Obstruction("x", "x", effect, geometry, **options)


def minutes(links, start, end, *obstructions):
    """At 60 km/h, so also kilometres."""
    return round(
        Router(RoadNetwork.of_links(links), obstructions).reach(p(*start)).travel(p(*end)).minutes,
        1,
    )


RING = [link("south", (0, 0), (4000, 0)), link("round", (0, 0), (0, 3000), (4000, 3000), (4000, 0))]


def test_a_closure_blocks_its_own_spot_and_not_the_whole_link():
    blocked = closure(p(2000, 30))
    assert minutes(RING, (0, 0), (1900, 0), blocked) == 1.9
    assert minutes(RING, (0, 0), (2100, 0), blocked) == 11.9
    assert minutes(RING, (500, 0), (1500, 0), blocked) == 1


def test_between_two_closures_is_unreachable_and_never_estimated():
    router = Router(RoadNetwork.of_links(RING), [closure(p(1000, 0)), closure(p(3000, 0))])
    travel = router.reach(p(0, 0)).travel(p(2000, 0))
    assert (travel.reachable, travel.estimated, travel.route()) == (False, False, None)
    assert router.are_cut_off([p(2000, 0), p(500, 0), p(3500, 0), p(90_000, 0)]) == [
        True,
        False,
        False,
        False,
    ]


def test_a_report_beyond_the_tolerance_is_listed():
    router = Router(
        RoadNetwork.of_links(RING), [far := closure(p(2000, 70)), lost := closure(None)]
    )
    assert router.unmatched == [far, lost]


def test_doubtful_damage_is_avoided_where_possible_and_named_where_not():
    doubtful = closure(p(2000, 0), Effect.AVOIDED)
    assert minutes(RING, (0, 0), (4000, 0), doubtful) == 10
    travel = Router(RoadNetwork.of_links(RING[:1]), [doubtful]).reach(p(0, 0)).travel(p(4000, 0))
    assert (round(travel.minutes), travel.risky, travel.route().risks) == (4, True, (doubtful,))


def test_congestion_slows_its_own_stretch():
    assert (
        minutes(
            RING,
            (0, 0),
            (4000, 0),
            closure(LineString([p(1000, 0), p(2000, 0)]), Effect.SLOWED, factor=4),
        )
        == 7
    )


def test_both_carriageways_close_but_not_the_next_street():
    options = {"joins": "ends", "one_way": True, "name": "main"}
    links = [
        link("east", (0, 0), (100, 10), (1900, 10), (2000, 0), **options),
        link("west", (2000, 0), (1900, -10), (100, -10), (0, 0), **options),
        link("lane", (0, 0), (100, 35), (1900, 35), (2000, 0), joins="ends", kmh=20, name="lane"),
    ]
    assert minutes(links, (2000, 0), (0, 0)) == 2
    assert minutes(links, (2000, 0), (0, 0), closure(p(1000, 12))) == 6


def test_a_closed_section_leaves_crossing_roads_open_and_an_area_does_not():
    cross = [
        link("a", (0, 0), (1000, 0), (2000, 0)),
        link("b", (1000, -1000), (1000, 0), (1000, 1000)),
    ]
    section = closure(LineString([p(500, 5), p(1500, 5)]))
    assert minutes(cross, (1000, -1000), (1000, 1000), section) == 2
    assert minutes(cross, (0, 0), (2000, 0), section) == math.inf
    assert (
        minutes(
            cross,
            (1000, -1000),
            (1000, 1000),
            closure(box(*p(900, -90).coords[0], *p(1100, 90).coords[0])),
        )
        == math.inf
    )


@pytest.mark.parametrize(
    ("joins", "gap", "expected"),
    [
        ("nearby", 6, 2),
        ("nearby", 30, math.inf),
        ("vertices", 0, 2),
        ("vertices", 6, math.inf),
        ("ends", 0, math.inf),
    ],
)
def test_lines_meet_as_their_source_means_them_to(joins, gap, expected):
    links = [
        link("a", (-3000, 0), (1000, 0), (3000, 0), joins=joins),
        link("b", (1000, -3000), (1000, gap), (1000, 3000), joins=joins),
    ]
    assert minutes(links, (0, 0), (1000, 1000)) == expected


def test_closely_drawn_twin_lines_keep_their_length_and_close_together():
    twins = [link(str(n), *((x, n) for x in range(0, 3001, 5))) for n in (0, 3)]
    assert minutes(twins, (0, 0), (3000, 0)) == 3
    assert minutes(twins, (0, 0), (3000, 0), closure(p(1502, 0))) == math.inf


def test_node_ids_join_near_ends_but_not_those_of_another_source():
    near = [
        link("a", (0, 0), (3000, 0), joins="ends", nodes=("1", "2")),
        link("b", (3020, 0), (6000, 0), joins="ends", nodes=("2", "3")),
    ]
    far = link("c", (0, 9000), (3000, 9000), joins="ends", nodes=("3", "4"))
    assert [minutes([*near, far], (0, 0), end) for end in [(6000, 0), (3000, 9000)]] == [
        6,
        math.inf,
    ]


def test_a_place_is_not_entered_from_the_expressway_beside_it():
    links = [
        link("fast", (0, 0), (6000, 0), limited_access=True),
        link("street", (0, 0), (0, 200), (6000, 200), kmh=30),
    ]
    assert minutes(links, (0, 0), (3000, 40)) == pytest.approx(6.8)


def test_a_straight_line_is_used_only_where_there_is_no_network():
    for router in (Router(None), Router(RoadNetwork.of_links(RING))):
        travel = router.reach(p(90_000, 0)).travel(p(100_000, 0))
        assert (round(travel.minutes), travel.estimated) == (24, True)
    trapped = Router(RoadNetwork.of_links(RING), [closure(p(1000, 0)), closure(p(3000, 0))])
    assert not trapped.reach(p(2000, 0)).travel(p(90_000, 0)).reachable


def test_a_long_straight_leg_to_the_road_makes_the_time_an_estimate():
    reach = Router(RoadNetwork.of_links([link("a", (0, 0), (6000, 0))])).reach(p(0, 0))
    assert [reach.travel(p(6000, north)).estimated for north in (800, 2500)] == [False, True]


def test_a_side_road_that_ends_between_vertices_is_joined():
    links = [link("main", (-3000, 0), (3000, 0)), link("side", (1000, 3000), (1000, 4))]
    assert minutes(links, (0, 0), (1000, 1000)) == 2


def test_a_gap_in_the_data_is_told_from_a_closure():
    apart = Router(
        RoadNetwork.of_links([link("a", (0, 0), (3000, 0)), link("b", (0, 900), (3000, 900))])
    )
    closed = Router(RoadNetwork.of_links(RING[:1]), [closure(p(1000, 0))])
    assert [
        router.reach(p(0, 0)).travel(p(2000, y)).unconnected
        for router, y in [(apart, 900), (closed, 0)]
    ] == [True, False]


def test_a_place_beyond_the_roads_is_not_cut_off_by_the_nearest_closure():
    spur = link("spur", (4000, 0), (6000, 0))
    router = Router(RoadNetwork.of_links([*RING, spur]), [closure(p(5000, 0))])
    trip = router.reach(p(0, 0)).travel(p(90_000, 0))
    assert (trip.reachable, trip.unconnected) == (False, True)
    trapped = Router(RoadNetwork.of_links(RING), [closure(p(1000, 0)), closure(p(3000, 0))])
    assert not trapped.reach(p(2000, 0)).travel(p(90_000, 0)).unconnected


def test_a_closed_line_that_names_its_road_spares_the_one_beside_it():
    links = [
        link(key, (0, 0), (100, y), (1900, y), (2000, 0), joins="ends", name=key)
        for key, y in [("a", 0), ("b", 20)]
    ]
    assert (
        minutes(
            links,
            (0, 0),
            (2000, 0),
            closure(LineString([p(500, 0), p(1500, 0)]), road=links[0].geometry),
        )
        == 2
    )


def test_a_click_from_afar_means_the_greater_road():
    network = RoadNetwork.of_links(
        [
            link("trunk", (0, 0), (4000, 0), name="trunk", traits=Trait.MAJOR),
            link("lane", (0, 100), (4000, 100), name="lane", traits=Trait.MINOR),
        ]
    )
    assert [network.nearest_road(p(2000, 90), aim).name for aim in (0, 20, 300)] == [
        "lane",
        "lane",
        "trunk",
    ]
