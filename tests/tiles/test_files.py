import math
import random

import numpy as np
import pytest
from pmtiles.tile import TileType

from console.geo import mercator
from console.tiles.files import open_file
from console.tiles.grid import Tile, TileBlock
from console.tiles.source import TileError
from tests.tile_sources import png, write_mbtiles, write_pmtiles

WRITERS = [write_mbtiles, write_pmtiles]


def test_a_place_is_in_the_tile_that_web_maps_put_it_in():
    dice = random.Random(1)
    for _case in range(200):
        lon, lat, z = dice.uniform(122, 154), dice.uniform(20, 46), dice.randrange(19)
        sine = math.sin(math.radians(lat))
        down = 0.5 - math.log((1 + sine) / (1 - sine)) / (4 * math.pi)
        x, y = mercator.project(np.array([[lon, lat]]))[0]
        (tile,) = TileBlock((x, y, x, y), z)
        assert tile == (z, int((lon + 180) / 360 * 2**z), int(down * 2**z))
        west, south, east, north = tile.bounds
        assert (west <= x < east, south < y <= north) == (True, True)


@pytest.mark.parametrize("write", WRITERS)
def test_a_file_gives_back_its_tiles_and_credit_whatever_its_name(tmp_path, write):
    tiles = {Tile(z, x, y): png(z, x, y) for z in (2, 3) for x in range(4) for y in range(3)}
    credit = '<a href="x">&copy; Town  office</a>'
    source = open_file(write(tmp_path / "地図 #1%20.bin", tiles, attribution=credit))
    assert {tile: source.read(tile) for tile in tiles} == tiles
    assert (source.read(Tile(2, 0, 3)), source.zooms, source.credit) == (
        None,
        range(2, 4),
        "© Town office",
    )
    source.close()


def test_a_large_archive_is_read_through_its_leaf_directories(tmp_path):
    dice = random.Random(1)
    tiles = {
        Tile(14, dice.randrange(2**14), dice.randrange(2**14)): b"\x89PNG%d" % n
        for n in range(9000)
    }
    source = open_file(write_pmtiles(tmp_path / "a", tiles))
    assert all(source.read(tile) == tiles[tile] for tile in list(tiles)[::90])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda p: write_mbtiles(p, {(0, 0, 0): b"x"}, format="pbf"), "neither PNG, JPEG or WebP"),
        (lambda p: write_pmtiles(p, {(0, 0, 0): b"x"}, TileType.AVIF), "neither PNG, JPEG or WebP"),
        (lambda p: write_mbtiles(p, {}), "no tiles"),
        (lambda p: p.write_bytes(b"PM\x02\x00"), "version 3"),
        (lambda p: p.write_text("<html>"), "neither MBTiles nor PMTiles"),
        (lambda p: None, "no such file"),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, make, cause):
    make(tmp_path / "a")
    with pytest.raises(TileError, match=cause):
        open_file(tmp_path / "a")


@pytest.mark.parametrize("write", WRITERS)
def test_a_file_cut_short_is_refused(tmp_path, write):
    whole = write(tmp_path / "a", {(1, 1, 0): png(1, 2, 3)}).read_bytes()
    for size in (20, 130, len(whole) // 2):
        (tmp_path / "b").write_bytes(whole[:size])
        with pytest.raises(TileError, match="damaged or incomplete"):
            open_file(tmp_path / "b")


@pytest.mark.corpus
def test_the_corpus(corpus):
    for name, deepest in (("plain_1.mbtiles", 4), ("stamen_toner_z3.pmtiles", 3)):
        source = open_file(corpus / "tiles" / name)
        assert (source.zooms[-1], source.read(Tile(3, 7, 3))[:4]) == (deepest, b"\x89PNG")
        source.close()
    assert open_file(corpus / "tiles" / "jica.pmtiles").is_vector
