"""Sync, conflicts and serving the room, from the window."""

from datetime import timedelta

import pytest
from PySide6.QtWidgets import QMessageBox

from console import times
from console.misp.client import Client
from console.misp.transport import UnreachableError
from console.server import Server
from console.server.access import Grant, Tokens
from console.server.config import ServerConfig
from console.server.room import RoomServer
from console.store import Store
from console.ui.features.alerts.panel import AlertsPanel
from console.ui.features.network.links import LinksDialog
from tests.reports import (
    RIVER_SCHEMA,
    gauge,
    hospital,
    insert,
    must,
    put,
    register_gauges,
    request,
    status,
)


@pytest.fixture
def remote(make_store):
    return make_store("hq")


def states(staff):
    return {
        hospital.id: hospital.state.key for hospital in staff.session.picture.subjects("hospital")
    }


def question(staff):
    (box,) = [child for child in staff.window.findChildren(QMessageBox) if child.isVisible()]
    return box


def serve(staff):
    staff.menu("Serve the room…")
    dialog = staff.dialog
    dialog.host.setCurrentText("This computer only")
    dialog.port.setValue(0)
    dialog.tcp_port.setValue(0)
    staff.press("Start serving")
    return dialog, staff.window.hosting.server_of(staff.session.store)


def test_work_goes_on_through_an_outage_and_is_sent_afterwards(open_console, store, remote):
    with Server(remote, port=0, tcp_port=0) as server:
        store.links.add(server.http_url, "hq")
    staff = open_console(store)
    put(store, hospital("a"), status("a", "needs-support", times.now()))
    staff.wait_until(lambda: "Disconnected · 2 unsent" in staff.window.top_bar.chips[0].text())
    staff.menu("Unsent and refused reports…")
    outbox = staff.dialog
    assert [outbox.reports.topLevelItem(n).text(5) for n in range(2)] == ["Unsent"] * 2
    with Server(remote, port=server.port, tcp_port=0):
        staff.press("Send again now")
        staff.wait_until(lambda: outbox.reports.topLevelItemCount() == 0)
    assert remote.latest("hospital-status")[0].values["status"] == "needs-support"


def test_a_refusal_is_shown_with_the_servers_reason(open_console, store, remote):
    register_gauges(store)
    must(store, insert(gauge("<b>half</b>", level=1.5)))
    must(remote, request("RegisterFeatureType", RIVER_SCHEMA.replace("xsd:double", "xsd:integer")))
    with Server(remote, port=0, tcp_port=0) as server:
        store.links.add(server.http_url, "hq")
        staff = open_console(store)
        staff.wait_until(
            lambda: any(
                "1 report(s) were refused" in label.text()
                for label in staff.window.notices.findChildren(type(staff.window.top_bar.clock))
            )
        )
        staff.press("Show")
        assert "level must be" in staff.dialog.reports.topLevelItem(0).text(5)


def test_a_server_is_found_trusted_and_opened_with_its_token(open_console, store, remote):
    put(remote, hospital("a"))
    token = Tokens(remote).issue(Grant("desk", write=True))
    serving = ServerConfig(
        port=0, tcp_port=0, tls=True, require_token=True, announce=True, name="HQ of this test"
    )
    with RoomServer(remote, serving) as server:
        staff = open_console(store)
        staff.menu("Servers…")
        dialog = staff.window.findChild(LinksDialog)
        staff.press("Find in this room")
        dialog.found.setCurrentText(f"HQ of this test  {server.origins[0]}/misp  ")
        dialog.token.setText("mistyped")
        staff.press("Connect")
        assert server.fingerprint.upper() in "".join(question(staff).text().split())
        staff.press("They are the same")
        staff.wait_until(lambda: "does not accept this token" in dialog.problems.text())
        staff.choose_row(dialog.sources, 0)
        staff.press("Change")
        dialog.token.setText(token)
        staff.press("Save")
        staff.wait_until(lambda: states(staff) == {"a": "not-reported"})
    assert store.links.get("HQ of this test").url == server.http_url


def test_a_conflict_is_shown_and_settled(open_console, store):
    now = times.now()
    put(
        store,
        hospital("a"),
        status("a", "needs-support", now),
        status("a", "operating", now, acceptable_severe=4),
    )
    staff = open_console(store, operator="desk 1")
    assert states(staff) == {"a": "needs-support"}
    staff.press("Show the alerts")
    alerts = staff.window.findChild(AlertsPanel)
    staff.choose_row(alerts.rows, 0)
    staff.press("Settle which is right…", alerts)
    versions = staff.dialog.versions
    (right,) = [n for n in range(2) if versions.item(0, n).text() == "Operating"]
    assert [versions.item(versions.rowCount() - 1, n).text() for n in (right, 1 - right)] == [
        "4",
        "unknown",
    ]
    staff.choose(versions, versions.model().index(0, right))
    staff.press("The selected report is right")
    assert (states(staff), staff.dialog.advice.text()) == (
        {"a": "operating"},
        "No reports disagree.",
    )


def test_a_stick_is_synced_from_the_menu(open_console, store, tmp_path):
    with Store(tmp_path / "stick.honbu", carried=True) as stick:
        put(stick, hospital("theirs"))
    put(store, hospital("ours"))
    staff = open_console(store)
    staff.menu("Sync with a USB stick…")
    staff.dialog.path.setText(str(tmp_path / "unplugged" / "stick.honbu"))
    staff.press("Sync")
    assert "no folder" in staff.dialog.error.text()
    staff.dialog.path.setText(str(stick.path))
    staff.press("Sync")
    assert "1 change(s) received, 1 sent" in staff.dialog.outcome.text()
    assert states(staff).keys() == {"ours", "theirs"}


def test_settling_asks_about_a_clock_that_has_gone_back(open_console, store, monkeypatch):
    now = times.now()
    put(store, hospital("a"), status("a", "needs-support", now))
    monkeypatch.setattr(times, "now", lambda: now - timedelta(days=1))
    staff = open_console(store, operator="desk 1")
    staff.menu("Reports that disagree…")
    versions = staff.dialog.versions
    staff.choose(versions, versions.model().index(0, 0))
    for answer, dated in (("Cancel", now), ("The clock is right", times.now())):
        staff.press("The selected report is right")
        staff.press(answer, question(staff))
        assert [report.observed for report in store.latest("hospital-status")] == [dated]


def test_a_console_becomes_the_rooms_server(open_console, store):
    staff = open_console(store)
    dialog, server = serve(staff)
    dialog.tokens.name.setText("town hall")
    staff.press("Issue a token")
    assert dialog.tokens.code.isVisible()
    client = Client(server.http_url, token=dialog.tokens.token.text())
    assert (client.capabilities().store_id, client.capabilities().may_write) == (store.id, False)
    staff.choose_row(dialog.tokens.grants, 0)
    staff.press("Revoke…")
    staff.press("Revoke")
    with pytest.raises(UnreachableError, match="token"):
        client.capabilities()
    staff.press("Stop serving")
    with pytest.raises(UnreachableError, match="no server is running"):
        client.capabilities()


def test_servers_run_side_by_side_and_resume_after_a_restart(open_console, store, make_store):
    staff = open_console(store, was_asked_for_area=True)
    servers = []
    for profile in ("normal", "disaster"):
        staff.console.switch_to(profile)
        staff.wait_until(lambda profile=profile: staff.window.profile == profile)
        dialog, server = serve(staff)
        dialog.close()
        servers.append(server)
    assert len({Client(server.http_url).capabilities().store_id for server in servers}) == 2
    put(upstream := make_store(), hospital("news"))
    with Server(
        upstream, port=0, tcp_port=0
    ) as above:  # the store that is not on show keeps in sync
        servers[0].store.links.add(above.http_url)
        staff.wait_until(lambda: servers[0].store.latest("hospital"))
    staff.menu("Quit")
    assert "Others lose it" in question(staff).text()
    staff.press("Quit")
    assert staff.window is None
    again = open_console(Store(servers[1].store.path))
    assert (
        Client(again.window.hosting.server_of(again.session.store).http_url).capabilities().store_id
        == servers[1].store.id
    )
