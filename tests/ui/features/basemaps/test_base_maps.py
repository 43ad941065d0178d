import pytest
from PySide6.QtGui import QColor, QImage

from console import times
from console.layers.subject import RED
from console.tiles import online, saving
from console.tiles.choice import FILE, OWN_SERVER, BaseMapChoice
from console.tiles.grid import TileBlock
from console.ui.kit import jobs, theme
from console.ui.map import decorations
from console.ui.map.viewport import Viewport
from tests.reports import hospital, put, status
from tests.tile_sources import png, tile_server, write_mbtiles

INLAND = (139.3, 35.6)
AROUND = Viewport().fitting((139, 35.3, 139.6, 35.9)).grown(400).bounds


@pytest.fixture
def staff(open_console, store):
    put(store, hospital("a", 139.32, 35.6), status("a", "needs-support", times.now()))
    made = open_console(store)
    look(made, 11)
    return made


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(online, "VIEWED_PER_SECOND", 1000)
    monkeypatch.setattr(saving, "SAVED_PER_SECOND", 1000)
    with tile_server() as running:
        yield running


def look(staff, zoom):
    view = staff.window.map
    view.move_to(view.viewport.fitting(INLAND * 2, closest=zoom))
    jobs.settle()


def ground(staff):
    """magenta or yellow for tiles, or else the commonest colour in the middle of the map."""
    image = staff.window.map.frame.backdrop.image
    colours = [
        image.pixelColor(image.width() // 2 + n, image.height() // 2).name() for n in range(-30, 30)
    ]
    colour = QColor(max(colours, key=colours.count))
    if colour.red() - colour.green() > 50:
        return "magenta"
    return "yellow" if colour.red() - colour.blue() > 50 else colour.name()


def choose(staff, source, **typed):
    staff.menu("Base map…")
    dialog = staff.dialog
    dialog.source.setCurrentIndex(dialog.source.findData(source))
    for name, text in typed.items():
        getattr(dialog, name).setText(str(text))
    staff.click(dialog.use)


def notes(staff):
    return " ".join(staff.window.map.notes(staff.window.map.frame))


@pytest.fixture
def map_file(tmp_path):
    tiles = dict.fromkeys(TileBlock(AROUND, 9), png(255, 255, 0))
    tiles |= dict.fromkeys(TileBlock(AROUND, 10), png(255, 0, 255))
    tiles |= dict.fromkeys(TileBlock(AROUND, 11), b"\x89PNG, but damaged")
    return write_mbtiles(tmp_path / "town.mbtiles", tiles, attribution="Town office")


def test_a_missing_tile_gives_way_to_a_coarser_one_and_then_to_plain_land(staff, map_file):
    choose(staff, FILE, path=map_file)
    seen = []
    for zoom in (9, 10, 11, 13, 14):
        look(staff, zoom)
        seen.append(ground(staff))
    assert seen == ["yellow", "magenta", "magenta", "magenta", theme.LIGHT.land]
    assert "nothing here at this zoom" in notes(staff)
    assert "Base map: Town office" in decorations.credits_of(staff.window.map.frame.scene)


def test_reports_stay_on_top_and_the_choice_outlasts_a_change_of_colours(staff, map_file):
    choose(staff, FILE, path=map_file)
    staff.menu("Dark colours")
    image, marker = staff.window.map.grab().toImage(), staff.pixel(139.32, 35.6)
    assert RED in {image.pixelColor(marker.x() + n, marker.y() + 6).name() for n in range(-9, 9)}
    assert (ground(staff), image.pixelColor(5, 5).lightness() < 90) == ("magenta", True)


def test_a_file_that_cannot_be_used_says_why(staff, open_console, store, tmp_path):
    choose(staff, FILE, path=write_mbtiles(tmp_path / "v", {(0, 0, 0): b"\x1a\x03\x0a\x01a"}))
    assert "none of the schemas" in staff.dialog.error.text()
    staff.press("Cancel", staff.dialog)
    BaseMapChoice(FILE, str(tmp_path / "gone.mbtiles")).save()
    staff.menu("Dark colours")
    assert "no such file" in notes(staff)


def test_a_server_is_contacted_only_once_it_is_switched_on(staff, server):
    staff.menu("Base map…")
    staff.dialog.source.setCurrentIndex(staff.dialog.source.findData(OWN_SERVER))
    staff.dialog.template.setText(server.template)
    jobs.settle()
    assert server.asked == []
    staff.click(staff.dialog.use)
    staff.wait_until(lambda: ground(staff) == "magenta")
    server.answer = lambda _tile: (503, b"")
    look(staff, 12)
    staff.wait_until(lambda: "HTTP 503" in notes(staff))
    assert ground(staff) == "magenta"


def test_an_area_is_counted_saved_resumed_and_shown_without_the_server(
    staff, server, honbu, store, tmp_path, monkeypatch
):
    monkeypatch.setattr(saving, "_PAUSES_SECONDS", ())
    monkeypatch.setattr(online.OnlineTiles, "follow", lambda *_arguments: None)
    choose(staff, OWN_SERVER, template=server.template, credit="Town office")
    staff.menu("Save this area for offline use…")
    staff.dialog.detail.setCurrentIndex(18)
    assert (
        "the limit is 10,000" in staff.dialog.estimate.text(),
        staff.dialog.start.isEnabled(),
    ) == (True, False)
    staff.dialog.detail.setCurrentIndex(11)
    count = int(staff.dialog.estimate.text().split()[3])
    server.answer = lambda tile: (500, b"") if tile.z == 11 else (200, png(255, 0, 255))
    staff.click(staff.dialog.start)
    assert "Not finished: the server answered HTTP 500" in staff.dialog.outcome.text()
    staff.press("Close", staff.dialog)
    look(staff, 7)
    server.answer = lambda _tile: (200, png(255, 0, 255))
    staff.qtbot.wait(10)
    staff.menu("Save this area for offline use…")
    assert "left unfinished" in staff.dialog.detail.currentText()
    staff.click(staff.dialog.start)
    assert (staff.dialog.outcome.text(), len(server.asked)) == (f"Tiles saved: {count}.", count + 1)
    staff.press("Close", staff.dialog)
    look(staff, 11)
    assert ground(staff) == "magenta"
    staff.menu("Save this area for offline use…")
    staff.click((dialog := staff.dialog).delete)
    staff.press("Delete", dialog)
    assert ground(staff) != "magenta"


def test_a_snapshot_shows_the_base_map_and_contacts_nothing(
    honbu, qapp, store, server, map_file, tmp_path
):
    put(store, hospital("a", *INLAND), hospital("b", 139.5, 35.7))
    for choice, is_shown in (
        (BaseMapChoice(FILE, str(map_file)), True),
        (BaseMapChoice(OWN_SERVER, template=server.template), False),
    ):
        choice.save()
        assert honbu("snapshot", tmp_path / "out.png", "--store", store.path).code == 0
        corner = QImage(str(tmp_path / "out.png")).pixelColor(700, 500)
        assert (corner.red() - corner.green() > 50) == is_shown
    assert server.asked == []


def test_a_map_file_brought_like_any_other_is_offered_as_the_base_map(staff, map_file):
    staff.window.import_files([map_file])
    staff.click(staff.dialog.use)
    assert ground(staff) == "magenta"
