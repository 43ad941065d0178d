import contextlib
import gzip
import random

import numpy as np
import pyogrio.raw
import pytest
import shapely
from pmtiles.tile import TileType

from console.tiles.choice import FILE, BaseMapChoice
from console.tiles.files import open_file
from console.tiles.grid import Tile
from console.tiles.source import TileError
from console.tiles.streets import mvt
from console.tiles.streets.kinds import TileKind
from console.tiles.streets.shapes import StreetTile
from tests.street_maps import EXTENT, HOME, ROAD, TOWN, lon_lat, town_tiles, vector_tile
from tests.tile_sources import write_mbtiles, write_pmtiles

WRITERS = [write_mbtiles, lambda path, tiles: write_pmtiles(path, tiles, TileType.MVT)]


def opened(path):
    return contextlib.closing(BaseMapChoice(FILE, str(path)).open())


def names(tile, kind):
    return tile.names[tile.kinds == kind, 0].tolist()


def decoded(data, name):
    """The parts of each feature, as lists of whole positions."""
    ((_name, layer),) = mvt.layers(data, [name])
    classes, class_of = layer.classes(["n"])
    owners, sizes, xy = layer.outlines(np.arange(len(class_of)))
    parts = [[] for _feature in class_of]
    for owner, points in zip(owners, np.split(xy * EXTENT, np.cumsum(sizes)[:-1]), strict=True):
        parts[owner].append(points.tolist())
    return [classes[index][1] for index in class_of], parts


def test_random_features_come_back_as_they_were_encoded():
    dice = random.Random(1)

    def points(count):
        return [(dice.randrange(-300, 4400), dice.randrange(-300, 4400)) for _ in range(count)]

    makers = (
        lambda: shapely.MultiPoint(points(dice.randint(1, 3))),
        lambda: shapely.MultiLineString([points(dice.choice([2, 3, 200])) for _ in range(2)]),
        lambda: shapely.orient_polygons(shapely.MultiPoint(points(9)).convex_hull),
    )
    values = ("あ" * 60, "", -70_000, 2.5, 0)
    features = [(dice.choice(makers)(), {"other": 1, "n": dice.choice(values)}) for _ in range(300)]
    properties, parts = decoded(vector_tile({"skipped": features[:5], "a": features}), "a")
    assert properties == [{"n": given["n"]} for _shape, given in features]
    assert parts == [
        [shapely.get_coordinates(part).tolist() for part in shapely.get_parts(shape)]
        for shape, _given in features
    ]


@pytest.mark.corpus
@pytest.mark.parametrize(
    ("name", "layer"), [("openmaptiles", "water"), ("gsi_experimental_bvmap", "road")]
)
def test_real_tiles_have_the_positions_that_gdal_reads(corpus, tmp_path, name, layer):
    with contextlib.closing(open_file(corpus / "tiles" / f"{name}_yokohama.mbtiles")) as file:
        (tmp_path / "tile.pbf").write_bytes(data := file.read(Tile(14, 14546, 6465)))
    wkb = pyogrio.raw.read(tmp_path / "tile.pbf", layer=layer, CLIP="NO")[2]
    theirs = [
        {(x, EXTENT - y) for x, y in shapely.get_coordinates(shape)}
        for shape in shapely.from_wkb(wkb)
    ]
    ours = [{tuple(point) for part in parts for point in part} for parts in decoded(data, layer)[1]]
    assert (ours, len(ours) > 5) == (theirs, True)


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("schema", TOWN)
def test_each_schema_gives_the_same_town(tmp_path, schema, write):
    with opened(write(tmp_path / "a", town_tiles(schema))) as streets:
        tile = streets.tile(HOME)
        (station,) = streets.places((0, 0)).search("架空駅", (0, 0), 5)
    counts = [
        (tile.kinds == kind).sum()
        for kind in (TileKind.NATIONAL_ROAD, TileKind.BUILDING, TileKind.WATER)
    ]
    assert (counts, tile.is_hole[tile.kinds == TileKind.WATER].tolist()) == (
        [1, 1, 2],
        [False, True],
    )
    assert (names(tile, TileKind.NATIONAL_NUMBER), names(tile, TileKind.SCHOOL)) == (
        ["999"],
        ["市立架空小学校"],
    )
    assert (station.kind, station.point.coords[0]) == (
        TileKind.STATION,
        pytest.approx(lon_lat(2400, 1700)),
    )


def test_the_empty_part_of_a_regional_files_tile_is_not_land(tmp_path):
    layers = {
        "WA": [(shapely.box(0, 0, 1024, 1024), {})],
        "Anno": [(shapely.Point(4000, 4000), {"vt_code": 345, "vt_text": "湾"})],
    }
    with opened(write_mbtiles(tmp_path / "a", {HOME: vector_tile(layers)})) as streets:
        tile = streets.tile(HOME)
    assert tile.boxes[tile.kinds == TileKind.LAND].tolist() == [[0, 0, 0.25, 0.25]]


def test_a_file_without_any_sea_is_not_trusted_to_say_where_land_is(tmp_path):
    sea = {"water": [(shapely.box(0, 0, 99, 99), {"class": "ocean"})]}
    with_sea = town_tiles("openmaptiles") | {
        HOME.ancestor(6): vector_tile(sea | {"transportation": []})
    }
    for number, (tiles, is_trusted) in enumerate(
        [(town_tiles("openmaptiles"), False), (with_sea, True)]
    ):
        with opened(write_mbtiles(tmp_path / str(number), tiles)) as streets:
            assert (TileKind.LAND in streets.tile(HOME).kinds) == is_trusted


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize(
    ("tiles", "cause"),
    [
        ({HOME: vector_tile({"roads": [(ROAD, {})], "water": []})}, "none of the schemas"),
        ({HOME.ancestor(9): vector_tile(TOWN["optimal"])}, "too far out"),
        ({HOME: vector_tile(TOWN["optimal"])[:30]}, "damaged"),
    ],
)
def test_a_file_that_cannot_be_drawn_is_refused_with_the_cause(tmp_path, write, tiles, cause):
    with pytest.raises(TileError, match=cause):
        opened(write(tmp_path / "a", tiles))


def test_a_damaged_tile_is_missing_or_drawable_and_never_an_exception(tmp_path):
    dice, whole = random.Random(1), vector_tile(TOWN["openmaptiles"])
    tiles = {}
    for number in range(300):
        damaged = bytearray(whole[: dice.choice([None, dice.randrange(1, len(whole))])])
        damaged[dice.randrange(len(damaged))] = dice.randrange(256)
        tiles[HOME._replace(x=number)] = gzip.compress(damaged)
    path = write_mbtiles(
        tmp_path / "a", tiles, json='{"vector_layers": [{"id": "transportation"}]}'
    )
    with opened(path) as streets:
        read = [tile for tile in map(streets.load, tiles) if tile and len(tile.parts)]
    assert 20 < len(read) < 280
    for tile in read:
        assert len(tile.boxes) == len(tile.is_hole) == len(StreetTile.unpack(tile.pack()).parts)
        parts, lines = tile.named_lines(np.ones(256, dtype=bool))
        assert len(parts) == len(lines)
