"""What the roads panel says when it cannot be sure."""

from datetime import timedelta

from shapely import Point

from console import times
from console.operations.places.origins import Origin
from console.store import Store
from console.ui.features.roads.panel import RoadsPanel
from tests.reports import damage, hospital, put, regulation, road


def test_what_may_be_cut_off_is_not_shown_as_none(open_console, tmp_path):
    with Store(tmp_path / "roads.honbu") as store:
        put(store, road("east", (139.4, 35.5), (139.5, 35.5)), hospital("near", 139.5))
        put(store, road("west", (139.2, 35.5), (139.4, 35.5)))
        put(
            store, damage("slide", 139.49, 35.5, confirmed=False), regulation("lost", 139.35, 35.52)
        )
        put(store, regulation("far from the route", 139.5, 35.6))
        staff = open_console(store)
        ends = (Origin("", Point(lon, 35.5)) for lon in (139.3, 139.4))
        staff.session.route_requested.emit(*ends)
        panel = staff.window.findChild(RoadsPanel)
        staff.wait_until(panel.answer.text)
        assert "1 closure(s) match no road" in panel.note.text()
        assert panel.cut_off.topLevelItem(0).text(0).endswith("cut off: unknown")
        doubted = panel.cut_off.topLevelItem(3)
        assert doubted.text(0).startswith("May be cut off too")
        assert doubted.child(0).text(0) == "near"


def test_a_place_beyond_the_end_of_a_cut_off_road_is_not_left_out(open_console, tmp_path):
    with Store(tmp_path / "roads.honbu") as store:
        put(store, road("east", (139.4, 35.5), (139.5, 35.5)), regulation("bridge", 139.45, 35.5))
        put(store, road("west", (139.2, 35.5), (139.4, 35.5)))
        put(store, hospital("past the end", 139.55), hospital("open side", 139.15))
        staff = open_console(store)
        staff.session.route_requested.emit(*(Origin("", Point(x, 35.5)) for x in (139.3, 139.4)))
        panel = staff.window.findChild(RoadsPanel)
        staff.wait_until(panel.answer.text)
        doubted = panel.cut_off.topLevelItem(3)
        names = [doubted.child(index).text(0) for index in range(doubted.childCount())]
        assert ("past the end" in names, "open side" in names) == (True, False)


def test_a_route_names_closures_about_to_begin_and_emergency_only_stretches(open_console, tmp_path):
    soon = times.now() + timedelta(minutes=30)
    with Store(tmp_path / "roads.honbu") as store:
        put(store, road("east", (139.2, 35.5), (139.5, 35.5)))
        for name, lon, kind, start in (
            ("tonight", 139.35, "全面通行止め", soon),
            ("winter", 139.36, "全面通行止め", soon + timedelta(days=30)),
            ("further on", 139.45, "全面通行止め", soon),
            ("one lane", 139.37, "片側通行止め", soon),
            ("permits", 139.38, "緊急車両のみ通行可", soon - timedelta(hours=1)),
        ):
            values = {"roadName": name, "start/determinate": start}
            put(store, regulation(name, lon, 35.5, kind, **values))
        staff = open_console(store)
        staff.session.route_requested.emit(*(Origin("", Point(x, 35.5)) for x in (139.3, 139.4)))
        panel = staff.window.findChild(RoadsPanel)
        staff.wait_until(panel.answer.text)
        assert panel.note.text().splitlines() == [
            f"Due to close, on or beside this route: tonight ({times.clock_text(soon)})",
            "Emergency vehicles only, on or beside this route: permits",
        ]
