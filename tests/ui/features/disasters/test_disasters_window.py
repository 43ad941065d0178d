import pytest

from console import times
from console.geo.home_area import find_area, set_home_area
from console.misp.compose import compose
from console.operations.profiles.disasters import begin_disaster, resume_disaster
from console.settings import Settings, profile_store
from console.store import Store
from console.store.disaster import Disaster
from console.sync.once import sync_once
from console.ui.kit import jobs
from console.ui.kit.widgets import Banner
from tests.reports import at, hospital, put, status


def ids(staff, kind):
    picture = staff.session.picture
    return picture and [subject.id for subject in picture.subjects(kind)]


def warnings(staff):
    shown = (banner for banner in staff.window.findChildren(Banner) if banner.isVisible())
    return [banner for banner in shown if "went into a past" in banner.toolTip()]


@pytest.fixture
def staff(open_console, store):
    """At a console that was prepared in normal times, and still holds an old disaster."""
    with Store(profile_store("normal")) as normal, Store(profile_store("disaster")) as last:
        put(normal, hospital("h", 136.96, 37.04), status("h", "needs-support", "09:00"))
        put(last, compose("casualty", {"casualtyId": "old", "observedAt": at("10:00")}))
    set_home_area(find_area("七尾市"))
    staff = open_console(store)
    staff.console.switch_to("disaster")
    staff.wait_until(lambda: ids(staff, "hospital") == ["h"])
    return staff


def test_staff_begin_a_disaster_and_look_back_at_the_last(staff):
    assert staff.session.picture.subjects("hospital")[0].state.key == "not-reported"
    assert Settings.load().profile == "disaster"
    staff.press("Begin a new disaster…")  # the banner's, since the last report is old
    dialog = staff.dialog
    staff.click(dialog.confirm)
    staff.press("Leave the reports behind")  # they were entered just now, and the time is blank
    assert "name" in dialog.outcome.text()
    dialog.name.setText("Heavy rain")
    staff.click(dialog.confirm)
    staff.press("Leave the reports behind")
    staff.wait_until(lambda: ids(staff, "casualty") == [])
    assert ids(staff, "hospital") == ["h"]
    assert staff.window.top_bar.profile.text().strip() == "Disaster · Heavy rain"

    staff.menu("Past disasters…")
    staff.click(staff.dialog.open_it)
    staff.wait_until(lambda: ids(staff, "casualty") == ["old"])
    assert not warnings(staff)
    put(staff.session.store, compose("casualty", {"casualtyId": "late", "observedAt": at("11:00")}))
    staff.wait_until(lambda: warnings(staff))
    staff.press("Back to the present", *warnings(staff))
    staff.wait_until(lambda: ids(staff, "casualty") == [])
    put(staff.session.store, compose("casualty", {"casualtyId": "new", "observedAt": times.now()}))

    staff.menu("Past disasters…")
    staff.click(staff.dialog.resume)
    staff.press("Take the reports along")
    staff.wait_until(lambda: sorted(ids(staff, "casualty") or ()) == ["late", "new", "old"])
    assert staff.window.profile == "disaster"


def test_a_console_follows_another_into_a_disaster_and_back(staff, tmp_path):
    with Store(path := tmp_path / "other.honbu") as other:
        put(other, hospital("theirs"))
        before = begin_disaster(other, Disaster("Heavy rain", times.now()))
    sync_once(staff.session.store, str(path))
    staff.refresh()
    staff.press("Join it…")
    assert staff.dialog.name.text() == "Heavy rain"
    staff.click(staff.dialog.confirm)
    staff.wait_until(lambda: ids(staff, "casualty") == [])

    with Store(path) as other:
        resume_disaster(other, before)
    sync_once(staff.session.store, str(path))
    before.unlink()  # in life it is on the other computer
    staff.refresh()
    staff.press("Join it…")
    staff.press("Carry on with it")
    staff.wait_until(lambda: ids(staff, "casualty") == ["old"])


def test_the_drill_strikes_where_staff_click(staff):
    staff.menu("New drill on home ground…")
    dialog = staff.dialog
    staff.click(dialog.pick)
    assert not dialog.isVisible()
    staff.click_map(136.98, 37.09)
    staff.click(dialog.confirm)
    staff.wait_until(lambda: staff.window.profile == "drill" and ids(staff, "bulletin"))
    jobs.settle()
    bulletins = staff.session.picture.subjects("bulletin")
    (shock,) = [bulletin for bulletin in bulletins if bulletin.values.get("magnitude") == 7]
    assert shock.geometry.coords[0] == pytest.approx((136.98, 37.09), abs=0.005)
    assert "h" in ids(staff, "hospital")


def test_closures_of_normal_times_are_offered_on_switching_and_on_beginning(open_console, store):
    winter = {"roadRegulationId": "winter", "regulationClassification": "全面通行止め"}
    with Store(profile_store("normal")) as normal:
        put(normal, compose("road-regulation", winter | {"observedAt": times.now()}))
    staff = open_console(store)
    staff.console.switch_to("disaster")
    staff.wait_until(lambda: staff.window.profile == "disaster" and staff.session.picture)
    jobs.settle()
    staff.press("Bring them here")
    staff.wait_until(lambda: ids(staff, "road-regulation") == ["winter"])
    staff.menu("Begin a new disaster…")
    dialog, window = staff.dialog, staff.window
    dialog.name.setText("Heavy rain")
    assert " 1 " in dialog.keep_closures.text()
    staff.click(dialog.keep_closures)
    staff.click(dialog.confirm)
    staff.press("Leave the reports behind")
    staff.wait_until(lambda: staff.window is not window and staff.session.picture)
    assert ids(staff, "road-regulation") == ["winter"]
