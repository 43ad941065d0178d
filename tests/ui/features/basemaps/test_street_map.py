import itertools
import random
import subprocess

import numpy as np
import pytest
import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from console.atlas.build import build_atlas
from console.atlas.library import current_atlas
from console.geo import mercator
from console.tiles.choice import FILE, OUTLINES, BaseMapChoice
from console.tiles.streets.kinds import TileKind
from console.ui.kit import jobs, theme
from console.ui.map import decorations, painting
from console.ui.map.streets import style
from console.ui.shell.search import SearchBox
from tests.pdf import pdf_pages
from tests.reports import hospital, put
from tests.street_maps import HOME, TOWN, lon_lat, town_extract, town_tiles, vector_tile
from tests.tile_sources import write_mbtiles

CENTRE = lon_lat(2100, 2100)


@pytest.fixture
def staff(open_console, store):
    put(store, hospital("a", *lon_lat(1200, 1200)))
    return open_console(store)


@pytest.fixture
def town(tmp_path):
    return town_extract(tmp_path / "town.osm")


def look(staff, at=CENTRE, zoom=16):
    view = staff.window.map
    view.move_to(view.viewport.fitting(at * 2, closest=zoom))
    jobs.settle()


def choose(staff, source, path=""):
    staff.menu("Base map…")
    staff.dialog.source.setCurrentIndex(staff.dialog.source.findData(source))
    staff.dialog.path.setText(str(path))
    staff.click(staff.dialog.use)


def colour_at(staff, lon, lat):
    frame = staff.window.map.frame
    x, y = frame.scene.viewport.to_screen(mercator.project(np.array([(lon, lat)])))[0]
    return frame.backdrop.image.pixelColor(int(x), int(y)).name()


def notes(staff):
    return " ".join(staff.window.map.notes(staff.window.map.frame))


def assert_shows_the_town(staff):
    look(staff)
    colours = theme.current()
    expected = {
        (2000, 2000): style.pick(style.LINES[TileKind.NATIONAL_ROAD].colour, colours),
        (1650, 1650): style.pick(style.AREAS[TileKind.BUILDING].fill, colours),
        (2400, 2400): colours.sea,
        (2600, 2600): colours.land,
    }
    assert {at: colour_at(staff, *lon_lat(*at)) for at in expected} == expected
    assert (notes(staff), len(staff.window.map.frame.labels.images) >= 5) == ("", True)


@pytest.mark.parametrize("schema", TOWN)
def test_vector_tiles_are_drawn_and_credited(staff, tmp_path, schema):
    choose(
        staff, FILE, write_mbtiles(tmp_path / "a.mbtiles", town_tiles(schema), attribution="Town")
    )
    assert_shows_the_town(staff)
    assert "Base map: Town" in decorations.credits_of(staff.window.map.frame.scene)


def test_a_new_atlas_appears_by_itself_in_light_and_dark_and_says_where_it_ends(staff, town):
    choose(staff, OUTLINES)
    build_atlas([town])
    staff.session.atlas_changed.emit()
    assert_shows_the_town(staff)
    staff.menu("Dark colours")
    assert_shows_the_town(staff)
    look(staff, (139.6, 35.9))
    assert "little or no detail here" in notes(staff)
    choose(staff, OUTLINES)
    look(staff)
    assert colour_at(staff, *lon_lat(2400, 2400)) == theme.DARK.land


def test_a_tint_colours_the_ground_and_leaves_roads_and_water_legible(town, open_console, drill):
    build_atlas([town])
    look(staff := open_console(drill))
    assert colour_at(staff, *lon_lat(2600, 2600)) != theme.LIGHT.land  # the drill's earthquake
    assert colour_at(staff, *lon_lat(2400, 2400)) == theme.LIGHT.sea


def test_search_lists_a_bridge_and_goes_to_it_at_street_level(town, open_console, store):
    build_atlas([town])
    staff = open_console(store)
    box = staff.window.findChild(SearchBox)
    box.text.setText("架空大橋")
    staff.qtbot.keyClick(box.text, Qt.Key.Key_Return)
    staff.wait_until(lambda: box.results.topLevelItemCount())
    view = staff.window.map.viewport
    assert box.results.topLevelItem(0).text(0).startswith("架空大橋 (Bridge or viaduct, ")
    centre = view.lon_lat(view.width / 2, view.height / 2).coords[0]
    assert (centre, view.zoom) == (pytest.approx(lon_lat(3100, 2000), abs=1e-5), 16)


def test_a_damaged_atlas_says_so_and_leaves_the_reports_on_the_map(town, open_console, store):
    atlas = build_atlas([town]).atlas
    section = atlas.sections["streets/tiles"]
    with atlas.path.open("r+b") as file:
        file.seek(section["offset"])
        file.write(bytes(section["bytes"]))
    put(store, hospital("a", *CENTRE))
    look(staff := open_console(store))
    assert ("street map is damaged" in notes(staff), len(staff.window.map.frame.markers)) == (
        True,
        1,
    )


def test_no_two_labels_share_a_pixel_however_crowded_the_town(staff, tmp_path):
    dice = random.Random(1)

    def spot():
        return dice.randrange(4096), dice.randrange(4096)

    layers = {
        "poi": [
            (shapely.Point(spot()), {"class": "school", "name": f"第{n}小学校"}) for n in range(400)
        ],
        "transportation": [],
        "transportation_name": [
            (
                shapely.LineString([spot(), spot()]),
                {"class": "trunk", "name": f"第{n}街道", "ref": str(n)},
            )
            for n in range(25)
        ],
    }
    choose(staff, FILE, write_mbtiles(tmp_path / "a.mbtiles", {HOME: vector_tile(layers)}))
    look(staff)
    frame, inked = staff.window.map.frame, []
    corners = painting.on_screen(frame.labels.places, frame.scene.viewport).round().astype(int)
    for image, corner in zip(frame.labels.images, corners, strict=True):
        pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)
        is_ink = (pixels[..., 3] > 200) & (pixels[..., :3].max(axis=2) < 190)
        inked.append(set(map(tuple, (np.argwhere(is_ink)[:, ::-1] + corner).tolist())))
    assert len(inked) > 80
    assert not any(one & other for one, other in itertools.combinations(inked, 2))


def test_streets_are_in_snapshots_and_printed_maps(town, honbu, store, tmp_path):
    put(store, hospital("a", *lon_lat(1200, 1200)))
    atlas = build_atlas([town], tmp_path / "town.atlas").atlas
    assert current_atlas() is None
    bounds = ",".join(map(str, (*lon_lat(1000, 3000), *lon_lat(3000, 1000))))
    options = ("--store", store.path, "--bounds", bounds, "--atlas", atlas.path)
    honbu("snapshot", tmp_path / "a.png", *options)
    honbu("export", tmp_path / "a.pdf", *options, "--language", "en")
    assert "Base map: © OpenStreetMap contributors" in " ".join(
        pdf_pages(tmp_path / "a.pdf")[0].split()
    )
    subprocess.run(["pdftoppm", "-png", "-singlefile", "a.pdf", "page"], cwd=tmp_path, check=True)
    road = np.array([*bytes.fromhex(style.LINES[TileKind.NATIONAL_ROAD].colour[0][1:])][::-1])
    for name in ("a.png", "page.png"):
        image = QImage(str(tmp_path / name)).convertToFormat(QImage.Format.Format_RGB32)
        pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3]
        assert (abs(pixels - road).max(axis=1) < 8).sum() > 1000


def test_a_printed_map_says_when_its_base_map_has_gone(honbu, store, tmp_path):
    put(store, hospital("a", *CENTRE))
    BaseMapChoice(FILE, str(tmp_path / "gone.mbtiles")).save()
    honbu("export", tmp_path / "a.pdf", "--store", store.path, "--language", "en")
    assert "no such file" in pdf_pages(tmp_path / "a.pdf")[0]
