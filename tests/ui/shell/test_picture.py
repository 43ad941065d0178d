from datetime import timedelta

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QColor, QDragEnterEvent, QDropEvent, QImage
from PySide6.QtWidgets import QApplication, QLabel, QMenu

from console import i18n, times
from console.layers.kinds.outage import OutageLayer
from console.layers.subject import RED
from console.server import Server
from console.settings import Settings, profile_store
from console.store import Store
from console.ui.features.bulletins.panel import BulletinsPanel
from console.ui.features.medical.transfer_panel import TransferPanel
from console.ui.features.roads.panel import RoadsPanel
from console.ui.kit import jobs
from console.ui.kit.deferred_panel import DeferredPanel
from console.ui.map.painting import on_screen
from tests.reports import at, gauge, hospital, insert, must, put, register_gauges, status


@pytest.fixture
def staff(open_console, store):
    put(store, hospital("east", 139.7), hospital("west", 139.3), hospital("silent", 139.5, 35.4))
    put(
        store,
        status("east", "operating", "09:00", acceptable_severe=4),
        status("west", "operating", "09:30", acceptable_severe=2),
    )
    put(store, status("east", "needs-support", "10:00", acceptable_severe=0))
    return open_console(store)


def table_column(staff, column=0):
    model = staff.window.table.model
    return [model.index(row, column).data() for row in range(model.rowCount())]


def legend(staff, kind):
    top = staff.window.layers.rows[kind]
    return {item.text(0): item.text(1) for item in (top, *map(top.child, range(top.childCount())))}


def colours_near(image, point):
    return {
        image.pixelColor(point + QPoint(x, y)).name()
        for x in range(-12, 13)
        for y in range(-12, 13)
    }


def test_map_table_and_inspector_share_one_selection(staff):
    staff.click_map(139.7, 35.5)
    inspector, table = staff.window.inspector, staff.window.table
    assert (inspector.name.text(), table.view.currentIndex().siblingAtColumn(0).data()) == (
        "east",
        "east",
    )
    assert (inspector.history.reports.topLevelItemCount(), inspector.history.plot.isVisible()) == (
        2,
        True,
    )
    assert "Old information" in inspector.caution.text()
    staff.choose_row(table.view, table_column(staff).index("west"))
    assert inspector.name.text() == "west"


def test_the_table_sorts_unknown_last_and_filters(staff, qtbot):
    table = staff.window.table
    assert table_column(staff) == ["east", "silent", "west"]  # the worst first
    table.view.horizontalHeader().setSortIndicator(4, Qt.SortOrder.DescendingOrder)
    jobs.settle()
    assert table_column(staff, 4) == ["2", "0", "unknown"]
    qtbot.keyClicks(table.filter, "WES")
    jobs.settle()
    assert (table_column(staff), table.count.text()) == (["west"], "1 of 3")


def test_the_legend_counts_filters_and_hides(staff):
    assert legend(staff, "hospital") == {
        "Hospitals": "3",
        "Needs support": "1",
        "Not reported": "1",
        "Operating": "1",
        "Old information": "2",
    }
    assert legend(staff, "outage") == {"Outages": "no data"}
    layers = staff.window.layers
    staff.click(staff.window.rail.layers)
    assert (layers.rows["outage"].isHidden(), layers.empty.isExpanded()) == (True, False)
    assert "Outages" in [layers.empty.child(n).text(0) for n in range(layers.empty.childCount())]
    staff.choose(layers.tree, layers.tree.indexFromItem(layers.rows["hospital"].child(1)))
    assert table_column(staff) == ["silent"]
    layers.rows["hospital"].setCheckState(0, Qt.CheckState.Unchecked)
    jobs.settle()
    assert staff.window.map.frame.markers == ()


def test_replay_is_unmistakable_and_leads_back(staff, qtbot):
    timeline, banner = staff.window.timeline, staff.window.notices.replay
    assert not banner.isVisible()
    timeline.slider.setValue(16)
    jobs.settle()
    assert (staff.session.at, "REPLAY" in banner.message.text()) == (at("09:15"), True)
    assert legend(staff, "hospital") == {"Hospitals": "3", "Not reported": "2", "Operating": "1"}
    staff.press("Back to live")
    assert (banner.isVisible(), "Needs support" in legend(staff, "hospital")) == (False, True)
    staff.click(timeline.play)
    staff.wait_until(lambda: staff.session.at > at("08:59"))


def test_a_cluster_shows_its_worst_member_and_opens(open_console, store):
    put(
        store,
        *map(hospital, "abc"),
        *(
            status(n, s, times.now())
            for n, s in zip("ab", ["operating", "needs-support"], strict=True)
        ),
    )
    staff = open_console(store)
    assert RED in colours_near(staff.window.map.grab().toImage(), staff.pixel(139.5, 35.5))
    assert "Needs support: 1" in staff.window.map.tip_at(QPointF(staff.pixel(139.5, 35.5)))
    staff.click_map(139.5, 35.5)
    (menu,) = staff.window.map.findChildren(QMenu)
    menu.actions()[1].trigger()
    menu.close()
    assert staff.session.selected == ("hospital", "c")


def test_labels_keep_clear_of_each_other(open_console, drill):
    view = open_console(drill).window.map
    boxes = []
    labels = view.frame.labels
    for image, (x, y) in zip(labels.images, on_screen(labels.places, view.viewport), strict=True):
        boxes.append(image.rect().translated(round(x), round(y)).adjusted(4, 4, -4, -5))
    assert len(boxes) > 20
    assert not any(a.intersects(b) for index, a in enumerate(boxes) for b in boxes[:index])


def test_dragging_and_the_keyboard_move_the_map(staff, qtbot):
    view, before = staff.window.map, staff.pixel(139.7, 35.5)
    qtbot.mousePress(view, Qt.MouseButton.LeftButton, pos=QPoint(100, 100))
    qtbot.mouseMove(view, QPoint(160, 120))
    qtbot.mouseRelease(view, Qt.MouseButton.LeftButton, pos=QPoint(160, 120))
    assert staff.pixel(139.7, 35.5) - before == QPoint(60, 20)
    zoom = view.viewport.zoom
    qtbot.keyClick(view, Qt.Key.Key_Plus)
    assert view.viewport.zoom == zoom + 1
    qtbot.keyClick(view, Qt.Key.Key_Home)
    assert staff.pixel(139.7, 35.5) == before


@pytest.mark.parametrize(
    ("text", "lon", "lat"),
    [("west", 139.3, 35.5), ("780-0850", 133.53, 33.56), ("37.39,136.9", 136.9, 37.39)],
)
def test_search_goes_there(staff, qtbot, text, lon, lat):
    qtbot.keyClicks(staff.window.search.text, text)
    qtbot.keyClick(staff.window.search.text, Qt.Key.Key_Return)
    jobs.settle()
    view = staff.window.map.viewport
    centre = view.lon_lat(view.width / 2, view.height / 2)
    assert (centre.x, centre.y) == pytest.approx((lon, lat), abs=0.01)


def test_a_name_stays_text(open_console, store):
    name = "<h1>a&b</h1>"
    put(store, hospital(name), status(name, "operating", "09:00"))
    staff = open_console(store)
    staff.click_map(139.5, 35.5)
    showing = [label for label in staff.window.findChildren(QLabel) if name in label.text()]
    assert {label.textFormat() for label in showing} == {Qt.TextFormat.PlainText}
    assert "&lt;h1&gt;" in staff.window.map.tip_at(QPointF(staff.pixel(139.5, 35.5)))


def test_could_not_load_never_looks_like_nothing_there(open_console, store, monkeypatch):
    monkeypatch.setattr(OutageLayer, "load", lambda *_arguments: 1 / 0)
    staff = open_console(store)
    assert legend(staff, "outage")["Outages"] == "could not load"
    assert "Could not load Outages" in staff.window.notices.failure.message.text()


def test_a_store_that_fails_later_keeps_its_picture_under_a_warning(staff):
    staff.session.store.close()
    staff.refresh()
    assert "NOT being updated" in staff.window.notices.failure.message.text()
    assert len(table_column(staff)) == 3


def test_a_type_registered_while_the_window_is_open_appears(staff, store):
    register_gauges(store)
    must(
        store,
        insert(
            gauge(
                "weir",
                more="<site><shape><gml:Point><gml:pos>139.5 35.5</gml:pos></gml:Point></shape></site>",
            )
        ),
    )
    staff.wait_until(lambda: any("Gauge" in kind for kind in staff.window.layers.rows))
    staff.click_map(139.5, 35.5)
    assert staff.window.inspector.name.text() == "weir"


def test_dropped_files_are_imported_and_an_unknown_kind_is_asked_for(open_console, store, tmp_path):
    files = {
        "list.csv": "コード,医療機関名,緯度,経度\n1,a,33.5,133.5\n,b,33,133\n",
        "points.csv": "name,lat,lon\nx,33.5,133.6\n",
    }
    data = QMimeData()
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    data.setUrls([QUrl.fromLocalFile(tmp_path / name) for name in files])
    staff = open_console(store)
    assert staff.window.welcome.isVisible()
    details = (
        Qt.DropAction.CopyAction,
        data,
        Qt.MouseButton.LeftButton,
        Qt.KeyboardModifier.NoModifier,
    )
    for event in (
        QDragEnterEvent(QPointF(600, 400), *details),
        QDropEvent(QPointF(600, 400), *details),
    ):
        QApplication.sendEvent(staff.window, event)
    dialog = staff.dialog
    staff.click(dialog.start)
    assert [dialog.files.topLevelItem(0).text(n) for n in range(1, 6)] == [
        "Hospitals",
        "1",
        "0",
        "0",
        "1",
    ]
    assert "row 3: コード is empty" in dialog.details.toPlainText()
    assert dialog.files.topLevelItem(1).text(1) == "Not imported"
    dialog.kind.setCurrentText("Road damage")
    dialog.observed.setText("2024/5/1 9:00")
    staff.click(dialog.start)
    staff.click(dialog.leave)
    assert (store.latest("road-damage")[0].observed, staff.window.welcome.isVisible()) == (
        at("09:00"),
        False,
    )
    assert staff.window.map.viewport.shows((133.6, 33.5, 133.6, 33.5))


@pytest.mark.parametrize("scheme", ["http_url", "tcp_url"])
def test_a_link_fills_an_empty_console_and_the_picture_outlives_the_server(
    open_console, store, tmp_path, qtbot, scheme
):
    staff = open_console(store)
    with Store(tmp_path / "hq.honbu") as remote, Server(remote, port=0, tcp_port=0) as server:
        put(remote, hospital("a"), status("a", "needs-support", times.now() - timedelta(minutes=5)))
        staff.press("Connect to a server…")
        qtbot.keyClicks(staff.dialog.url, "nonsense")
        staff.click(staff.dialog.add)
        assert "not a server address" in staff.dialog.error.text()
        staff.dialog.url.setText(getattr(server, scheme))
        staff.click(staff.dialog.add)
        staff.press("Close", staff.dialog)
        staff.wait_until(
            lambda: (
                table_column(staff, 1) == ["Needs support"]
                and "Connected" in staff.window.top_bar.chips[0].text()
            )
        )
    staff.session.retry_now()
    staff.wait_until(staff.window.notices.offline.isVisible)
    assert "last contact just now" in staff.window.notices.offline.message.text()
    assert table_column(staff, 1) == ["Needs support"]
    staff.click(staff.window.top_bar.chips[0])
    staff.choose_row(staff.dialog.sources, 0)
    staff.click(staff.dialog.remove)
    assert (store.links.all(), table_column(staff)) == ([], ["a"])


def test_the_drill_opens_in_its_own_store_and_is_not_the_next_mornings_profile(open_console, store):
    staff = open_console(store)
    staff.click(staff.window.welcome.drill)
    staff.wait_until(lambda: len(table_column(staff)) == 60)
    assert staff.session.store.path == profile_store("drill")
    staff.window.close()
    assert Settings.load().profile == "normal"


def test_language_theme_and_docks_are_switched_and_remembered(staff):
    staff.menu("Layers")
    staff.menu("Dark colours")
    staff.menu("日本語")
    assert (i18n.language(), table_column(staff, 1)[0]) == ("ja", "要支援")
    assert staff.window.docks[0].isVisible()
    assert staff.window.map.grab().toImage().pixelColor(5, 5).lightness() < 80
    assert (Settings.load().language, Settings.load().theme) == ("ja", "dark")


@pytest.mark.parametrize("language", ["ja", "en"])
def test_every_panel_fits_a_small_screen(open_console, drill, language):
    window = open_console(drill, language=language).window
    for panel in (
        window.findChild(TransferPanel),
        window.findChild(RoadsPanel),
        window.findChild(DeferredPanel, "dispatch").panel(),
        window.findChild(BulletinsPanel),
    ):
        window.show_panel(panel)
        jobs.settle()
        assert not panel.failure.isVisible(), panel.failure.text()
        assert [dock.widget().verticalScrollBar().maximum() for dock in window.docks] == [0, 0, 0]
    # 1920 by 1080 at 200%, less the task bar.
    needed = window.minimumSizeHint()
    assert (needed.width() <= 960, needed.height() <= 500) == (True, True), needed


@pytest.mark.parametrize("options", [[], ["--window"]])
def test_a_snapshot_shows_the_chosen_moment(honbu, qapp, store, tmp_path, options):
    put(
        store,
        hospital("a"),
        status("a", "operating", "09:00"),
        status("a", "needs-support", "10:00"),
    )

    def reds(clock):
        out = tmp_path / "out.png"
        assert (
            honbu(
                "snapshot", out, "--at", at(clock).isoformat(), "--store", store.path, *options
            ).code
            == 0
        )
        image = QImage(out).copy(500, 200, 600, 400)
        return sum(
            image.pixelColor(x, y) == QColor(RED)
            for x in range(0, 600, 2)
            for y in range(0, 400, 2)
        )

    assert (reds("09:30"), reds("10:30") > 10) == (0, True)


def test_ages_go_on_while_nothing_is_reported(open_console, store, monkeypatch):
    now = at("09:10")
    monkeypatch.setattr(store, "now", lambda: now)
    put(store, hospital("a"), status("a", "operating", "09:00"))
    staff = open_console(store)
    staff.choose_row(staff.window.table.view, 0)
    now = at("09:25")
    staff.refresh()
    model = staff.window.table.model
    assert "25 min" in staff.window.inspector.age.text()
    assert "25 min" in model.index(0, 2).data()
