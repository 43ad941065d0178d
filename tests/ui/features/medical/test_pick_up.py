"""What follows from recording a pick-up."""

from PySide6.QtWidgets import QLabel

from console.layers.kinds.transport import PICKED_UP
from console.operations.medical.outgoing import patients_to_send
from console.operations.medical.schedule import due_at, duration_of
from console.operations.places.origins import Origin
from console.ui.features.medical import decisions
from console.ui.features.medical.destination_dialog import redirect
from tests.medical import demand, send
from tests.reports import at, hospital, picture, put, status


def test_those_who_left_before_a_new_count_are_not_subtracted_again(open_console, noon):
    put(noon, hospital("hit"), status("hit", "needs-support", "11:00", toSend_moderate=30))
    put(noon, hospital("a", 139.9), status("a", "operating", "11:00", acceptable_moderate=20))
    origin = Origin.of(picture(noon).find(("hospital", "hit")))
    trip = send(noon, "a", demand("moderate"), 20, origin)
    noon.set_drill_clock(at("12:50"))
    put(noon, status("hit", "needs-support", "12:40", toSend_moderate=10))
    staff = open_console(noon)
    decisions.advance(staff.window, staff.session, trip, PICKED_UP)
    for refused in ("", "+30", "13:30"):
        staff.dialog.time.setText(refused)
        staff.sign()
        assert staff.dialog.error.text()
    staff.dialog.time.setText("12:15")
    staff.sign()
    now = picture(noon)
    left = patients_to_send(now.find(("hospital", "hit")), now.subjects("transport"))
    assert sum(left.groups.values()) == 10
    assert due_at(now.find(trip.key)) == at("12:15") + duration_of(trip)


def test_redirecting_a_load_says_that_times_are_from_the_origin(open_console, noon):
    put(noon, hospital("a", 139.9), status("a", "operating", "11:00", acceptable_severe=1))
    trip = send(noon, "a")
    staff = open_console(noon)

    def warns():
        staff.refresh()
        redirect(staff.window, staff.session, staff.session.picture.find(trip.key))
        texts = [label.text() for label in staff.dialog.findChildren(QLabel)]
        staff.dialog.reject()
        return any("from the origin" in text for text in texts)

    assert not warns()
    decisions.advance(staff.window, staff.session, trip, PICKED_UP)
    staff.sign()
    assert warns()
