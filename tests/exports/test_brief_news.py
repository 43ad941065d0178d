from dataclasses import replace

from shapely import Point

from console.exports.brief import changes
from console.exports.handout import HandoutRequest, gather
from console.misp.compose import compose
from tests.reports import at, put

LISTED = {"supportPointId": "w", "service": "water", "place/geometry": Point(139.35, 35.33)}


def test_news_outside_the_main_kinds_is_counted_until_it_has_been_briefed(noon):
    put(noon, compose("support-point", LISTED))
    assert changes(gather(noon, HandoutRequest())) == []

    put(noon, compose("support-point", LISTED | {"observedAt": at("09:00"), "open": False}))
    handout = gather(noon, HandoutRequest())

    def since(clock):
        return changes(replace(handout, totals=replace(handout.totals, briefed_at=at(clock))))

    (line,) = changes(handout)
    assert line.startswith("Support points 1")
    assert since("08:00") == [line]
    assert since("10:00") == []
