from urllib.parse import urlsplit

import requests

from console.server.config import ServerConfig
from console.server.manager import ServerManager
from console.ui.features.inbox.panel import InboxPanel
from tests.phones import arrive, photo, post


def inbox_in(staff):
    staff.refresh()
    return staff.window.findChild(InboxPanel)


def states(panel):
    rows = panel.rows
    return [rows.topLevelItem(index).text(0) for index in range(rows.topLevelItemCount())]


def test_the_desk_invites_a_phone_and_corrects_and_accepts_its_report(
    open_console, store, monkeypatch
):
    loopback = ServerConfig("127.0.0.1", 0, 0, require_token=True, tls=False, announce=False)
    monkeypatch.setattr(ServerManager, "choice_for", lambda *_arguments: loopback)
    staff = open_console(store)
    staff.menu("Let phones report…")
    dialog = staff.dialog
    assert "no phone can reach it" in dialog.advice.text()
    dialog.name.setText("shelters")
    staff.click(dialog.issue)
    assert not dialog.code.pixmap().isNull()
    scanned = urlsplit(dialog.address.text())
    staff.press("Close", dialog)
    token = {"Authorization": f"Bearer {scanned.fragment.removeprefix('token=')}"}
    sent = post("shelter", {"shelter/evacuees": 1200, "note": "<b>x</b>"}, [photo((80, 60))])
    assert requests.post(scanned.geturl(), sent, headers=token).status_code == 201

    panel = inbox_in(staff)
    assert staff.session.picture.subjects("shelter") == ()
    staff.wait_until(
        lambda: [alert.type.code for alert in staff.session.alerts] == ["field-report"]
    )
    staff.choose_row(panel.rows, 0)
    assert all(words in panel.details.text() for words in ("1,200", "<b>x</b>", "090-0000-1234"))
    assert panel.gallery.grid.count() == 1
    staff.click(panel.correct)
    assert not [path for path in staff.dialog.editors if path.startswith("closure/")]
    staff.dialog.editors["shelter/evacuees"].show_values({"shelter/evacuees": 120})
    staff.sign()
    staff.wait_until(lambda: "Evacuees: 120," in panel.details.text())
    staff.click(panel.accept)
    assert "adds one" in staff.dialog.cautions.text()
    staff.sign()
    staff.wait_until(lambda: states(panel) == ["Accepted by the desk"] and not staff.session.alerts)
    (shelter,) = staff.session.picture.subjects("shelter")
    assert (shelter.values["evacuees"], shelter.values["requested"]) == (120, "毛布 50枚")
    assert b"base64" in store.xml(shelter.reports[0])
    assert not panel.accept.isEnabled()
    staff.window.hosting.stop(store)


def test_the_urgent_comes_first_and_rejecting_goes_on_to_the_next(open_console, store):
    closure = arrive(store, "closure")
    arrive(store, "damage", {"damage/trapped": 1})
    staff = open_console(store)
    panel = inbox_in(staff)
    assert states(panel) == ["Unconfirmed, urgent", "Not yet confirmed"]
    staff.choose_row(panel.rows, 0)
    assert staff.session.overlays["field-report"].pins[0].text == "Unconfirmed, urgent"
    staff.click(panel.reject)
    staff.dialog.reason.setText("already known")
    staff.sign()
    staff.wait_until(lambda: states(panel) == ["Not yet confirmed", "Rejected by the desk"])
    assert panel.chosen.id == closure
    assert staff.session.picture.subjects("facility-damage") == ()
