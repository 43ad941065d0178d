import pytest
from PySide6.QtCore import Qt

from console.ui.features.placing import PlacingFeature
from console.ui.kit import jobs
from tests.reports import hospital, put, status


@pytest.fixture
def staff(open_console, store):
    put(store, status("A", "needs-support", "09:00"), hospital("B", 139.4, 35.1))
    put(store, hospital("C", 139.45, 35.1), hospital("D", 139.62, 35.45))
    opened = open_console(store)
    opened.window.activateWindow()
    jobs.settle()
    return opened


def key(staff, which):
    staff.qtbot.keyClick(staff.window.focusWidget(), which)
    jobs.settle()


def test_staff_work_through_the_list(staff):
    feature = staff.window.findChild(PlacingFeature)
    staff.wait_until(feature.banner.isVisible)
    assert feature.banner.message.text() == "Not on the map: 1. Position in doubt: 2."
    staff.press("Check positions")
    panel = feature.panel
    assert (panel.case.subject.name, panel.confirm.isEnabled()) == ("A", False)

    staff.window.map.fit((139.1, 35.2, 139.2, 35.3))
    staff.click_map(139.15, 35.26)
    key(staff, Qt.Key.Key_Return)
    assert "Enter your name" in panel.message.text()
    staff.qtbot.keyClicks(staff.window.focusWidget(), "desk 1")
    key(staff, Qt.Key.Key_Return)
    placed = staff.session.picture.find(("hospital", "A")).geometry
    assert placed.coords[0] == pytest.approx((139.15, 35.26), abs=0.001)
    assert panel.about.text() == "B (Hospitals)\nIt lies in the sea"

    key(staff, Qt.Key.Key_F3)
    assert panel.case.subject.name == "C"
    key(staff, Qt.Key.Key_Return)
    panel.search.setText("小田原市荻窪")
    key(staff, Qt.Key.Key_Return)
    key(staff, Qt.Key.Key_Return)
    assert staff.session.picture.find(("hospital", "C")).values["place/precision"] == "town"

    key(staff, Qt.Key.Key_F4)
    staff.wait_until(lambda: panel.case is None)
    assert (panel.about.text(), staff.session.pick) == ("No position needs checking.", None)
    staff.window.show_panel(staff.window.inspector)
    assert (feature.banner.isVisible(), staff.session.overlays) == (False, {})


def test_any_position_can_be_corrected_and_leaving_gives_the_map_back(staff):
    staff.session.select(staff.session.picture.find(("hospital", "D")))
    jobs.settle()
    staff.press("Correct its position")
    panel = staff.window.findChild(PlacingFeature).panel
    assert panel.about.text() == "D (Hospitals)\nPosition now: exact"
    assert "Click where D is" in staff.session.pick.prompt
    staff.window.show_panel(staff.window.inspector)
    assert staff.session.pick is None
