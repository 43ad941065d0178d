"""A fictional harbour town, as vector tiles in three schemas and as an OpenStreetMap extract."""

import gzip
import itertools
import struct
from xml.sax.saxutils import quoteattr

import numpy as np
import shapely

from console.geo import mercator
from console.tiles.grid import Tile

HOME = Tile(14, 14531, 6457)  # inland, west of Tokyo
EXTENT = 4096
ROAD = shapely.LineString([(0, 2000), (4096, 2000)])
LAKE = shapely.box(2300, 2300, 2900, 2900) - shapely.box(2500, 2500, 2700, 2700)
HALL, STATION, SCHOOL = (
    shapely.box(1500, 1500, 1800, 1800),
    shapely.Point(2400, 1700),
    shapely.Point(1600, 2400),
)

TOWN = {
    "openmaptiles": {
        "transportation": [(ROAD, {"class": "trunk"})],
        "transportation_name": [(ROAD, {"class": "trunk", "name": "架空街道", "ref": "999"})],
        "water": [(LAKE, {"class": "lake"})],
        "building": [(HALL, {"render_height": 3.5})],
        "poi": [
            (STATION, {"class": "railway", "name": "架空", "name:en": "Kakuu"}),
            (SCHOOL, {"class": "school", "subclass": "school", "name": "市立架空小学校"}),
        ],
    },
    "experimental": {
        "road": [(ROAD, {"ftCode": 2701, "rdCtg": 0, "rnkWidth": 2})],
        "transp": [(shapely.Point(2000, 2000), {"ftCode": 2901, "nRNo": 999})],
        "waterarea": [(LAKE, {"ftCode": 5000})],
        "building": [
            (HALL, {"ftCode": 3101}),
            (shapely.LineString(HALL.exterior), {"ftCode": 3101}),
        ],
        "label": [
            (STATION, {"annoCtg": 422, "knj": "空", "annoChar": "架空駅"}),
            (SCHOOL, {"annoCtg": 885, "knj": "市立架空小学校"}),
        ],
    },
    "optimal": {
        "RdCL": [(ROAD, {"vt_code": 2701, "vt_rdctg": "国道", "vt_rnkwidth": "5.5m-13m未満"})],
        "WA": [(LAKE, {"vt_code": 5200})],
        "BldA": [(HALL, {"vt_code": 3101})],
        "Anno": [
            (shapely.Point(2000, 2000), {"vt_code": 2901, "vt_text": "999"}),
            (STATION, {"vt_code": 422, "vt_text": "架空駅"}),
            (SCHOOL, {"vt_code": 885, "vt_text": "市立架空小学校"}),
        ],
    },
}


def lon_lat(x, y, tile=HOME):
    west, south, _east, north = tile.bounds
    side = (north - south) / EXTENT
    return tuple(mercator.unproject(np.array([(west + x * side, north - y * side)]))[0].tolist())


def town_tiles(schema):
    return {HOME: gzip.compress(vector_tile(TOWN[schema]))}


def vector_tile(layers):
    return b"".join(_field(3, _layer(name, features)) for name, features in layers.items())


def _varint(number):
    return bytes([number & 127 | 128]) + _varint(number >> 7) if number > 127 else bytes([number])


def _field(number, value):
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value)
    return _varint(number << 3 | 2) + _varint(len(value)) + value


def _value(value):
    if isinstance(value, float):
        return b"\x19" + struct.pack("<d", value)
    return (
        _field(1, value.encode()) if isinstance(value, str) else _field(6, value << 1 ^ value >> 63)
    )


def _layer(name, features):
    keys, values, body = {}, {}, b""
    for shape, properties in features:
        tags = [
            number
            for key, value in properties.items()
            for number in (keys.setdefault(key, len(keys)), values.setdefault(value, len(values)))
        ]
        packed = (b"".join(map(_varint, words)) for words in (tags, _commands(shape)))
        kind = _field(3, int(shapely.get_dimensions(shape)) + 1)
        body += _field(2, _field(2, next(packed)) + kind + _field(4, next(packed)))
    body += b"".join(_field(3, key.encode()) for key in keys)
    body += b"".join(_field(4, _value(value)) for value in values)
    return _field(15, 2) + _field(1, name.encode()) + body + _field(5, EXTENT)


def _commands(shape):
    words, cursor = [], np.zeros(2, int)
    is_area = shape.area > 0
    parts = shapely.get_parts(shapely.orient_polygons(shape) if is_area else shape)
    for part in shapely.get_rings(parts) if is_area else parts:
        xy = shapely.get_coordinates(part).astype(int)[: -1 if is_area else None]
        steps, cursor = np.diff(xy, axis=0, prepend=[cursor]).ravel(), xy[-1]
        steps = (steps << 1 ^ steps >> 63).tolist()
        words += (
            [9, *steps[:2]] + [len(xy) - 1 << 3 | 2, *steps[2:]] * (len(xy) > 1) + [15] * is_area
        )
    return words


def write_extract(path, nodes=(), ways=(), relations=()):
    """Nodes are a position and tags, ways positions and tags, and relations roles by way and tags."""
    ids, counter = {}, itertools.count(1)

    def tagged(tags):
        return "".join(
            f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items()
        )

    points = [(next(counter), position, tags) for position, tags in nodes]
    for position in (position for positions, _tags in ways for position in positions):
        if position not in ids:
            ids[position] = next(counter)
            points.append((ids[position], position, {}))
    text = [
        f'<node id="{n}" lon="{x:.7f}" lat="{y:.7f}">{tagged(tags)}</node>'
        for n, (x, y), tags in points
    ]
    for number, (positions, tags) in enumerate(ways):
        refs = "".join(f'<nd ref="{ids[position]}"/>' for position in positions)
        text.append(f'<way id="{number + 1}">{refs}{tagged(tags)}</way>')
    for number, (roles, tags) in enumerate(relations):
        members = "".join(
            f'<member type="way" ref="{way + 1}" role="{role}"/>' for way, role in roles.items()
        )
        text.append(f'<relation id="{number + 1}">{members}{tagged(tags)}</relation>')
    path.write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(text)}</osm>', "utf-8")
    return path


def town_extract(path):
    def on_earth(points):
        return [lon_lat(*point) for point in points]

    shore, national = (
        list(LAKE.exterior.coords),
        {"highway": "trunk", "name": "架空街道", "ref": "999"},
    )
    nodes = [
        (lon_lat(2400, 1700), {"railway": "station", "name": "架空", "name:en": "Kakuu"}),
        (lon_lat(1600, 2400), {"amenity": "school", "name": "市立架空小学校"}),
        (lon_lat(1000, 2000), {"highway": "traffic_signals", "name": "架空一"}),
    ]
    ways = [
        (on_earth(shore[:3]), {}),
        (on_earth(shore[2:]), {}),
        (on_earth(LAKE.interiors[0].coords), {}),
        (on_earth(HALL.exterior.coords), {"building": "yes"}),
        (on_earth([(0, 2000), (1000, 2000), (3000, 2000)]), national),
        (
            on_earth([(3000, 2000), (3200, 2000)]),
            national | {"bridge": "yes", "bridge:name": "架空大橋"},
        ),
        (on_earth([(3200, 2000), (4096, 2000)]), national),
        (on_earth([(1000, 2000), (1000, 3500)]), {"highway": "residential"}),
    ]
    lake = ({0: "outer", 1: "outer", 2: "inner"}, {"type": "multipolygon", "natural": "water"})
    return write_extract(path, nodes, ways, [lake])
