"""Random filters go through XML and SQL, and must agree with a naive evaluator."""

import itertools
import operator
import random
import re
from datetime import UTC, timedelta

import pyproj
import pytest
import shapely
from lxml import etree

from console.misp import filters as f
from console.misp.compose import compose
from console.misp.filters.writer import E, write_query
from console.misp.requests import read_request
from tests.reports import RIVER, at, put, register_gauges

TYPE = f"{{{RIVER}}}Gauge"
WORDS = ["a", "A", "ab", "b", "10", "9", "川", "a*", "[a]", "a'; --", "%", "Ä", "ä"]
NUMBERS = [-2, 0, 0.1, 0.5, 1, 2, 9, 10]
TIMES = [at("09:00") + timedelta(minutes=n) for n in range(4)]
TEXTS = ["station", "site/bank", "tag"]
COMPARE = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
CALCULATE = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
RELATIONS = [
    "Equals",
    "Disjoint",
    "Touches",
    "Within",
    "Overlaps",
    "Crosses",
    "Intersects",
    "Contains",
]


def position(dice):
    return 139 + dice.randrange(5) / 8, 35 + dice.randrange(5) / 8


def shape(dice):
    hull = shapely.MultiPoint(
        [position(dice) for _corner in range(dice.choice([1, 1, 2, 3]))]
    ).convex_hull
    return hull.envelope if hull.area and dice.random() < 0.5 else hull


def row(dice):
    values = {
        "station": dice.choice(WORDS),
        "time": dice.choice(TIMES),
        "level": dice.choice(NUMBERS),
        "gates": dice.randrange(-1, 4),
        "tag": dice.sample(WORDS, dice.randint(1, 3)),
        "site/bank": dice.choice(WORDS),
        "site/shape": shape(dice),
        "alarm": dice.random() < 0.5,
    }
    return {path: value for path, value in values.items() if dice.random() < 0.85}


def number(dice, depth=2):
    if depth and dice.random() < 0.3:
        return f.Arithmetic(
            dice.choice(list(CALCULATE)), number(dice, depth - 1), number(dice, depth - 1)
        )
    return dice.choice(
        [f.PropertyName("level"), f.PropertyName("gates"), f.Literal(str(dice.choice(NUMBERS)))]
    )


def condition(dice, depth=3):
    def operands():
        return tuple(condition(dice, depth - 1) for _operand in range(dice.randint(2, 3)))

    def compared(left, right, match_case=True):
        return f.Comparison(dice.choice(list(COMPARE)), *dice.sample([left, right], 2), match_case)

    def pattern():
        return "".join(
            dice.choices(["a", "A", "b", "ä", "%", "_", "!%", "*", "[", "川"], k=dice.randint(1, 3))
        )

    leaves = [
        lambda: compared(number(dice), number(dice)),
        lambda: compared(
            f.PropertyName(dice.choice(TEXTS)), f.Literal(dice.choice(WORDS)), dice.random() < 0.7
        ),
        lambda: compared(f.PropertyName("station"), f.PropertyName("tag")),
        lambda: compared(
            f.PropertyName("time"), f.Literal(dice.choice(TIMES).astimezone(UTC).isoformat())
        ),
        lambda: compared(f.PropertyName("alarm"), f.Literal(dice.choice(["true", "false"]))),
        lambda: f.Between(number(dice), number(dice), number(dice)),
        lambda: f.Like(dice.choice(TEXTS), pattern(), "%", "_", "!", dice.random() < 0.7),
        lambda: f.IsNull(dice.choice([*TEXTS, "level", "site/shape"])),
        lambda: f.Spatial(dice.choice(RELATIONS), dice.choice(["site/shape", None]), shape(dice)),
        lambda: f.Distance(
            "site/shape",
            shapely.Point(position(dice)),
            dice.choice([500, 12_500, 30_000]),
            dice.random() < 0.5,
        ),
        lambda: f.Extreme(
            dice.choice(["time", "level"]),
            tuple(dice.sample(["station", "gates"], dice.randint(0, 2))),
            dice.random() < 0.5,
        ),
    ]
    branches = [
        lambda: f.And(operands()),
        lambda: f.Or(operands()),
        lambda: f.Not(condition(dice, depth - 1)),
    ]
    return dice.choice(branches if depth and dice.random() < 0.5 else leaves)()


def values_of(node, values, beside=()):
    match node:
        case f.PropertyName(path):
            found = values.get(path, [])
            return found if isinstance(found, list) else [found]
        case f.Arithmetic(symbol, left, right):
            pairs = itertools.product(values_of(left, values), values_of(right, values))
            return [CALCULATE[symbol](a, b) for a, b in pairs if b or symbol != "/"]
    paths = {term.path for term in beside if isinstance(term, f.PropertyName)}
    if "time" in paths:
        return [TIMES[0].fromisoformat(node.text)]
    return [
        node.text
        if paths & {*TEXTS}
        else node.text == "true"
        if "alarm" in paths
        else float(node.text)
    ]


def metres(geometry, point):
    if geometry.intersects(point):
        return 0
    lon, lat = shapely.get_coordinates(geometry.segmentize(0.001)).T.tolist()
    return min(
        pyproj.Geod(ellps="WGS84").inv(lon, lat, [point.x] * len(lon), [point.y] * len(lon))[2]
    )


def holds(node, values, rows):
    geometry = values.get("site/shape")
    match node:
        case f.And(operands) | f.Or(operands):
            return (all if isinstance(node, f.And) else any)(
                holds(child, values, rows) for child in operands
            )
        case f.Not(operand):
            return not holds(operand, values, rows)
        case f.Comparison(symbol, left, right, match_case):
            pairs = itertools.product(
                values_of(left, values, [right]), values_of(right, values, [left])
            )
            return any(
                COMPARE[symbol](*(pair if match_case else map(str.lower, pair))) for pair in pairs
            )
        case f.Between(value, lower, upper):
            return any(
                b <= a <= c
                for a, b, c in itertools.product(
                    *(values_of(x, values) for x in (value, lower, upper))
                )
            )
        case f.Like(path, pattern):
            expression = "".join(
                {"%": ".*", "_": ".", "!%": "%"}.get(t, re.escape(t))
                for t in re.findall("!%|.", pattern)
            )
            return any(
                re.fullmatch(expression, t, 0 if node.match_case else re.I)
                for t in values_of(f.PropertyName(path), values)
            )
        case f.IsNull(path):
            return path not in values
        case f.Spatial(relation, _path, other):
            return geometry is not None and getattr(geometry, relation.lower())(other)
        case f.Distance(_path, point, limit, beyond):
            return geometry is not None and (metres(geometry, point) > limit) == beyond
        case f.Extreme(path, keys, largest):
            peers = [
                r[path] for r in rows if path in r and all(r.get(k) == values.get(k) for k in keys)
            ]
            return path in values and values[path] == (max if largest else min)(peers)


def in_order(pairs, keys):
    for key in reversed(keys):
        known = sorted(
            (p for p in pairs if key.path in p[1]),
            key=lambda p: p[1][key.path],
            reverse=key.descending,
        )
        pairs = known + [p for p in pairs if key.path not in p[1]]
    return pairs


@pytest.mark.parametrize("seed", range(6))
def test_sql_agrees_with_the_naive_evaluator(store, seed):
    dice = random.Random(seed)
    register_gauges(store)
    rows = [row(dice) for _row in range(50)]
    features = [compose(store.catalogue.find(TYPE), row) for row in rows]
    put(store, *features)
    with store.writing("test") as writer:
        writer.delete(TYPE, f.Ids(tuple(feature.public_id for feature in features[:8])))
    standing = [
        (feature.id, values) for feature, values in zip(features[8:], rows[8:], strict=True)
    ]
    partial_answers = 0
    for _case in range(150):
        keys = tuple(
            f.SortKey(p, dice.random() < 0.5)
            for p in dice.sample(["level", "station", "time"], dice.randint(0, 2))
        )
        query = f.Query(TYPE, condition(dice), keys)
        sent = (
            read_request(etree.fromstring(etree.tostring(E.GetFeature(write_query(query)))))
            .selections[0]
            .query
        )
        skip, limit = dice.choice([(0, 100), (2, 5)])
        passing = [pair for pair in standing if holds(query.filter, pair[1], rows[8:])]
        expected = [name for name, _values in in_order(passing, keys)][skip : skip + limit]
        assert [report.id for report in store.select(sent, skip, limit)] == expected, query
        partial_answers += 0 < len(passing) < len(standing)
    assert partial_answers > 75
