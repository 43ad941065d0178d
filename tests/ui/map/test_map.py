import dataclasses
import itertools
import math
import random
import subprocess
import sys

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QPainter
from PySide6.QtWidgets import QApplication, QMenu
from shapely import LineString, Point, box

from console import times
from console.geo import mercator
from console.geo.boundaries import japan
from console.layers import picture as picture_module
from console.layers.kinds.road import RoadLayer
from console.layers.kinds.road_damage import RoadDamageLayer
from console.layers.subject import RED, Doubt, State, Subject
from console.layers.view import LayerView
from console.ui.kit import jobs, symbols, theme
from console.ui.kit.startup import qt_application
from console.ui.map import pens
from console.ui.map.frames import make_frame
from console.ui.map.scene import Scene
from console.ui.map.viewport import Viewport
from console.ui.shell.table.model import SubjectTable, TableOrder, arrange
from tests.reports import at, hospital, put, road, status

VIEW = Viewport(width=400, height=300).fitting((139.3, 35.5, 139.4, 35.6))


@pytest.fixture(autouse=True)
def _fonts(qapp):
    qt_application("light")


def any_subject(dice, layer, name):
    x, y = dice.uniform(139.3, 139.4), dice.uniform(35.5, 35.6)
    line = LineString([(x, y), (x + 0.01, y), (x + 0.01, y + 0.01)])
    shapes = [line, None] if layer.kind == "road" else [Point(x, y)] * 5 + [None]
    values = dice.choice([{}, {"roadName": dice.choice("abc")}])
    doubts = dice.choice([(), (), (Doubt.STALE,), (Doubt.CONFLICT,)])
    state, shape = dice.choice(layer.states), dice.choice(shapes)
    return Subject(layer.kind, name, name, state, shape, None, values, (), doubts)


def changing_views(layer, steps):
    dice = random.Random(1)
    view = LayerView(layer, tuple(any_subject(dice, layer, str(n)) for n in range(80)))
    for _step in range(steps):
        ids = {str(dice.randrange(100)) for _each in range(3)}
        view = view.replacing(
            ids, [any_subject(dice, layer, n) for n in sorted(ids) if dice.random() < 0.7]
        )
        yield view


def scene_of(*views, ratio=1):
    return Scene(japan(), views, (), theme.LIGHT, VIEW, ratio)


def marks(frame):
    return [(*marker[:4], marker.members) for marker in frame.markers], frame.labels.images


def test_a_mended_frame_is_the_one_that_would_be_drawn_afresh():
    frame = None
    for views in zip(
        changing_views(RoadDamageLayer(), 12), changing_views(RoadLayer(), 12), strict=True
    ):
        frame, fresh = make_frame(scene_of(*views), frame), make_frame(scene_of(*views))
        assert marks(frame) == marks(fresh)
        # Where two lines of one colour cross, the order of drawing can change the rounding.
        ours, theirs = (
            np.array(drawn.backdrop.image.constBits(), dtype=int) for drawn in (frame, fresh)
        )
        assert abs(ours - theirs).max() <= 3


def test_a_marker_that_changes_leaves_the_backdrop_alone():
    roads, (first, second) = (
        next(changing_views(RoadLayer(), 1)),
        changing_views(RoadDamageLayer(), 2),
    )
    before = make_frame(scene_of(first, roads))
    assert make_frame(scene_of(second, roads), before).backdrop is before.backdrop


@pytest.mark.parametrize(
    "order",
    [
        TableOrder("", 1, False),
        TableOrder("", 3, True),
        TableOrder("1", 0, False),
        TableOrder("Damaged", 2, True),
    ],
)
def test_a_mended_table_is_the_one_that_would_be_sorted_afresh(order):
    table = None
    for view in changing_views(RoadDamageLayer(), 40):
        table = arrange(view, at("09:00"), order, table)
        assert table.rows == arrange(view, at("09:00"), order, None).rows


def test_clusters_lose_nobody_keep_apart_and_show_their_worst():
    *_earlier, view = changing_views(RoadDamageLayer(), 3)
    markers = make_frame(scene_of(view)).markers
    members = [member.id for marker in markers for member in marker.members]
    assert sorted(members) == sorted(subject.id for subject in view.subjects if subject.geometry)
    assert any(len(marker.members) > 2 for marker in markers)
    for marker in markers:
        worst = marker.members[0]
        assert worst.state.severity == max(member.state.severity for member in marker.members)
        assert mercator.projected(worst.geometry).coords[0] == pytest.approx(marker[:2])
    gaps = (math.dist(a[:2], b[:2]) * VIEW.scale for a, b in itertools.combinations(markers, 2))
    assert min(gaps) > 16


def test_a_crowd_of_lines_covers_what_smooth_ones_would(monkeypatch):
    lines = np.array(
        [
            mercator.projected(LineString([(139.3, y), (139.35, y + 0.01), (139.4, y)]))
            for y in (35.52, 35.55)
        ]
    )

    def inked():
        image = symbols.blank_image(VIEW.width, VIEW.height, 1)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            pens.stroke(painter, VIEW, lines, pens.pen(RED, 2))
        return np.array(image.constBits())[3::4] > 128

    smooth = inked()
    monkeypatch.setattr(pens, "_MOST_ROUNDED", 0)
    assert (smooth ^ inked()).sum() < 0.1 * smooth.sum()


@pytest.mark.parametrize("ratio", [1, 2])
def test_what_is_simulated_is_not_filled_like_what_was_seen(ratio):
    def middle(state):
        area = Subject(
            "road-damage", "a", "a", state, box(139.32, 35.52, 139.38, 35.58), None, {}, ()
        )
        image = make_frame(
            scene_of(LayerView(RoadDamageLayer(), (area,)), ratio=ratio)
        ).backdrop.image
        assert image.width() == ratio * VIEW.width
        colour = image.pixelColor(image.width() // 2, image.height() // 2)
        return colour.red() - colour.green() > 30

    seen = State("fire", "Fire", RED, "patch")
    assert (middle(seen), middle(dataclasses.replace(seen, dashed=True))) == (True, False)


def test_what_is_not_drawn_yet_does_not_look_like_sea(open_console, store):
    put(store, hospital("a"))
    view = open_console(store).window.map
    view.viewport = view.viewport.panned(3000, 0)
    assert view.grab().toImage().pixelColor(50, 50) == QColor(theme.LIGHT.window)


def test_a_write_shows_without_waiting_for_the_poll_and_roads_follow_markers(
    open_console, store, monkeypatch
):
    monkeypatch.setattr(picture_module, "_QUICK_CHANGES", 1)
    staff, seen = open_console(store), []
    session = staff.session
    session._timer.stop()
    session.picture_changed.connect(
        lambda: seen.append([len(session.picture.views[k].subjects) for k in ("hospital", "road")])
    )
    put(store, hospital("a"), *(road(name, (139, 35), (139, 35.1)) for name in "rs"))
    staff.wait_until(lambda: len(seen) == 2)
    assert seen == [[1, 0], [1, 2]]


def test_the_keyboard_visits_markers_selects_and_opens_the_menu(open_console, store, qtbot):
    put(store, hospital("west", 139.45), hospital("middle", 139.5), hospital("east", 139.55))
    put(
        store,
        status("east", "needs-support", times.now()),
        status("west", "operating", times.now()),
    )
    staff, names = open_console(store), []
    view = staff.window.map
    view.move_to(view.viewport.fitting((139.51, 35.5) * 2, closest=10.5))
    for key in (Qt.Key.Key_PageDown, Qt.Key.Key_PageUp, Qt.Key.Key_PageUp):
        jobs.settle()
        qtbot.keyClick(view, key)
        qtbot.keyClick(view, Qt.Key.Key_Return)
        names.append(staff.session.selection.name)
    assert (names, view.has_crosshair) == (["east", "middle", "west"], True)
    before = staff.pixel(139.45, 35.5)
    qtbot.keyClick(view, Qt.Key.Key_Left, Qt.KeyboardModifier.ShiftModifier)
    assert staff.pixel(139.45, 35.5) - before == QPoint(6, 0)
    asked = []
    view.menu_requested.connect(lambda _at, _point, subject: asked.append(subject.name))
    QApplication.sendEvent(
        view, QContextMenuEvent(QContextMenuEvent.Reason.Keyboard, QPoint(), QPoint())
    )
    assert asked == ["west"]
    for menu in staff.window.findChildren(QMenu):
        menu.close()


def test_the_window_opens_without_the_slow_libraries():
    slow = {
        "cheroot",
        "console.dispatch.solver",
        "console.importers",
        "folium",
        "highspy",
        "keyring",
        "openpyxl",
        "pyogrio",
        "pyqtgraph",
        "qtawesome",
        "typer",
        "requests",
        "scipy",
        "zeroconf",
    }
    code = "import sys, console.cli, console.ui.shell.application; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert slow & set(loaded.stdout.split()) == set()


def test_the_model_follows_rows_that_come_and_go(qtmodeltester):
    model, table = SubjectTable(), None
    qtmodeltester.check(model)
    for view in changing_views(RoadDamageLayer(), 8):
        table = arrange(view, at("09:00"), TableOrder("1", 0, False), table)
        model.show(table.columns, table.rows)
        assert [model.index(n, 0).data() for n in range(model.rowCount())] == [
            e.name for e in table.rows
        ]
