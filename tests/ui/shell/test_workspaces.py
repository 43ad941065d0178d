"""Each job's arrangement of the window, on a small laptop's screen."""

import pytest

from console.ui.features.medical.dispatch.panel import DispatchPanel
from console.ui.features.roads.panel import RoadsPanel
from console.ui.kit import workspaces
from tests.reports import hospital, put
from tests.ui.looks import clipped_in


def tabs_of(tabs):
    return [tabs.tab_at(n).title for n in range(tabs.count()) if tabs.isTabVisible(n)]


@pytest.mark.parametrize("language", ["ja", "en"])
def test_every_workspace_is_one_key_away_and_fits(open_console, drill, language, monkeypatch):
    staff = open_console(drill, language=language)
    monkeypatch.setattr(DispatchPanel, "seconds", 0.1)
    window = staff.window
    assert window.map.width() * window.map.height() >= 1366 * 768 / 2
    assert window.inspector.leading.strip.tiles["dead"].total.value > 0
    staff.activate()
    for number, workspace in enumerate(workspaces.ALL, 1):
        staff.keys(f"Ctrl+{number}")
        areas = [dock.widget() for dock in window.docks if dock.isVisible()]
        overflow = [
            a.verticalScrollBar().maximum() + a.horizontalScrollBar().maximum() for a in areas
        ]
        assert (window.workspace, clipped_in(window), overflow) == (workspace, set(), [0, 0])
        assert len(tabs_of(window.bottom)) <= 7
        if workspace is workspaces.MEDICAL:
            patients = window.findChild(DispatchPanel).patients
            assert patients.viewport().height() >= 15 * patients.sizeHintForRow(0) > 0


def test_a_workspace_keeps_its_own_layers_and_is_remembered(open_console, store):
    put(store, hospital("a"))
    staff = open_console(store)
    staff.click(staff.window.rail.buttons[workspaces.SHELTERS])
    assert "hospital" in staff.session.hidden
    staff.session.set_visible("outage", True)
    staff.session.set_visible("shelter", False)
    staff.menu("HQ")
    assert {"hospital", "shelter"}.isdisjoint(staff.session.hidden)
    staff.menu("Shelters")
    staff.menu("Dark colours")
    assert staff.window.workspace is workspaces.SHELTERS
    assert ("outage" in staff.session.hidden, "shelter" in staff.session.hidden) == (False, True)


def test_another_jobs_panel_visits_until_the_workspace_changes(open_console, store):
    staff = open_console(store)
    staff.session.route_requested.emit(None, None)
    assert staff.window.findChild(RoadsPanel).isVisible()
    assert tabs_of(staff.window.side) == ["Details", "Roads"]
    staff.menu("Shelters")
    assert tabs_of(staff.window.side) == ["Details"]


def test_the_welcome_card_can_be_dismissed(open_console, store):
    staff = open_console(store)
    staff.click(staff.window.welcome.dismiss)
    staff.refresh()
    assert not staff.window.welcome.isVisible()


def test_a_panel_is_made_when_first_opened_and_outlives_a_change_of_colours(open_console, store):
    staff = open_console(store)
    assert staff.window.findChild(DispatchPanel) is None
    staff.menu("Dispatch")
    staff.click(staff.window.findChild(DispatchPanel).margins)
    staff.menu("Hospital evacuation")
    staff.menu("Dark colours")
    assert staff.window.bottom.front.title == "Hospital evacuation"
    assert not staff.window.findChild(DispatchPanel).margins.isChecked()
