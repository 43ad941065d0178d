"""Small OpenStreetMap extracts for tests, laid out in metres east and north of a fixed corner."""

import itertools

import osmium
from osmium.osm import mutable
from shapely import Point

METRE = 1 / 110_941  # of latitude, at 35°N


def p(east, north):
    return Point(round(139 + east * METRE * 1.2153, 7), round(35 + north * METRE, 7))


def lon_lat(east, north):
    return "{},{}".format(*p(east, north).coords[0])


class Extract:
    """Ways that pass one position share a node there, unless a corner has a third value."""

    def __init__(self):
        self.nodes, self.node_tags, self.ways, self.relations = {}, {}, {}, []

    def node(self, corner, **tags):
        number = self.nodes.setdefault(corner, len(self.nodes) + 1)
        self.node_tags.setdefault(number, {}).update(tags)
        return number

    def way(self, *corners, number=None, **tags):
        number = number or max(self.ways, default=0) + 1
        self.ways[number] = [self.node(corner) for corner in corners], tags
        return number

    def restrict(self, rule, from_way, via, to_way, **tags):
        members = [("w", from_way, "from"), ("n", self.node(via), "via"), ("w", to_way, "to")]
        self.relations.append((members, {"type": "restriction", "restriction": rule} | tags))

    def write(self, path, form=""):
        with osmium.SimpleWriter(osmium.io.File(str(path), form), overwrite=True) as writer:
            for corner, number in self.nodes.items():
                at = p(*corner[:2]).coords[0]
                writer.add_node(mutable.Node(id=number, location=at, tags=self.node_tags[number]))
            for number, (nodes, tags) in sorted(self.ways.items()):
                writer.add_way(mutable.Way(id=number, nodes=nodes, tags=tags))
            for number, (members, tags) in enumerate(self.relations, 1):
                writer.add_relation(mutable.Relation(id=number, members=members, tags=tags))
        return path


def square(**short_cut):
    """From (0, 0) to (2000, 0): way 1 is a detour of 6 km, and way 2 the short cut."""
    extract = Extract()
    extract.way((0, 0), (0, 2000), (2000, 2000), (2000, 0), highway="primary")
    extract.way((0, 0), (1000, 0), (2000, 0), **({"highway": "residential"} | short_cut))
    return extract


def town(dice, side=9, step=300):
    """A grid with missing, one-way and slow streets, and turn restrictions."""
    extract, at_corner = Extract(), {}
    for x, y in itertools.product(range(0, side * step, step), repeat=2):
        for other in ((x + step, y), (x, y + step)):
            if max(other) < side * step and dice.random() < 0.85:
                corners = dice.sample([(x, y), other], 2)
                one_way = dice.choice(["no", "no", "no", "yes", "-1"])
                speed = str(dice.choice([20, 40, 60]))
                way = extract.way(*corners, highway="tertiary", oneway=one_way, maxspeed=speed)
                for corner in corners:
                    at_corner.setdefault(corner, []).append(way)
    for corner, ways in dice.sample(sorted(at_corner.items()), side * 2):
        extract.restrict(
            dice.choice(["no_left_turn", "only_straight_on"]),
            dice.choice(ways),
            corner,
            dice.choice(ways),
        )
    return extract
