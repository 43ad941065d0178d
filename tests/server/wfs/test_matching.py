"""WFS filters in memory, and MISP in SQL. On the same reports they must agree."""

import random

from console.store import Store
from tests.reports import gauge, get, insert, must, register_gauges
from tests.wfs import Asker

WORDS = ["left", "Left", "right", "a*b", "[x]", "左岸"]
VALUES = {
    "site/bank": WORDS,
    "gates": ["0", "1", "2", "10"],
    "level": ["-1", "0.5", "2", "10"],
    "alarm": ["true", "0"],
    "time": ["2024-05-01T09:00:00+09:00", "2024-05-01T00:00:00Z", "2024-05-01T01:00:00Z"],
}
COMPARATORS = [
    "EqualTo",
    "NotEqualTo",
    "LessThan",
    "LessThanOrEqualTo",
    "GreaterThan",
    "GreaterThanOrEqualTo",
]
RELATIONS = [
    "BBOX",
    "Equals",
    "Disjoint",
    "Touches",
    "Within",
    "Overlaps",
    "Crosses",
    "Intersects",
    "Contains",
]


def tagged(name, content, attributes=""):
    return f"<{name} {attributes}>{content}</{name}>"


def geometry(rng):
    x, y = 139 + rng.randrange(3), 35 + rng.randrange(3)
    corners = f"{x},{y} {x + rng.randint(1, 2)},{y + rng.randint(1, 2)}"
    name, text = rng.choice([("Point", f"{x},{y}"), ("LineString", corners), ("Box", corners)])
    return tagged(f"gml:{name}", tagged("gml:coordinates", text), 'srsName="EPSG:4326"')


def feature(rng, station):
    def maybe(name, content):
        return tagged(name, content) if rng.random() < 0.8 else ""

    site = maybe("bank", rng.choice(WORDS)) + maybe("shape", geometry(rng))
    more = "".join(maybe(name, rng.choice(VALUES[name])) for name in ("gates", "alarm"))
    return gauge(
        station,
        rng.choice(VALUES["time"]),
        rng.choice(VALUES["level"]),
        more + tagged("site", site),
    )


def condition(rng, depth):
    if depth and rng.random() < 0.5:
        name = rng.choice(["And", "Or", "Not"])
        return tagged(
            name, "".join(condition(rng, depth - 1) for _ in range(1 if name == "Not" else 2))
        )
    path = rng.choice(list(VALUES))
    name, case = tagged("PropertyName", path), f'matchCase="{rng.choice(["true", "false"])}"'
    low, high = (tagged("Literal", rng.choice(VALUES[path])) for _ in range(2))
    shape = tagged("PropertyName", "site/shape") + geometry(rng)
    pattern = tagged("Literal", rng.choice(["l*", "?eft", "a\\*b", "[x]", "*岸", "*"]))
    sums = tagged(
        rng.choice(["Add", "Sub", "Mul", "Div"]),
        tagged("PropertyName", "level") + tagged("PropertyName", "gates"),
    )
    return rng.choice(
        [
            tagged(
                f"PropertyIs{rng.choice(COMPARATORS)}", rng.choice([name + low, low + name]), case
            ),
            tagged(f"PropertyIs{rng.choice(COMPARATORS)}", sums + tagged("Literal", "1")),
            tagged(
                "PropertyIsBetween",
                name + tagged("LowerBoundary", low) + tagged("UpperBoundary", high),
            ),
            tagged("PropertyIsNull", name),
            tagged("PropertyIsLike", tagged("PropertyName", "site/bank") + pattern, case),
            tagged(rng.choice(RELATIONS), shape),
            tagged(
                rng.choice(["DWithin", "Beyond"]), shape + tagged("Distance", "100", 'units="km"')
            ),
        ]
    )


def test_random_filters_choose_what_the_store_does(tmp_path):
    rng, sizes = random.Random(5), set()
    with Store(tmp_path / "a.honbu") as store:
        register_gauges(store)
        must(store, insert(*(feature(rng, f"s{number}") for number in range(40))))
        wfs = Asker(store)
        for _round in range(300):
            where = condition(rng, 3)
            found = wfs.features("Gauge", filter=tagged("Filter", where), propertyname="station")
            expected = must(store, get(where)).texts("station")
            assert sorted(record["station"] for record in found.records) == sorted(expected), where
            sizes.add(len(expected))
    assert len(sizes) > 30
