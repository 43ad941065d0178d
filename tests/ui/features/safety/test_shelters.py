from PySide6.QtWidgets import QDialog
from shapely import Point

from console.exports import rosters
from console.misp.compose import compose
from console.operations.safety.replica import StoreReplica
from console.roster.exchange import RosterExchange
from console.roster.frames import unpack
from console.roster.listener import RosterListener
from console.store import Store
from console.ui.kit import jobs
from tests.reports import put
from tests.rosters import PASSPHRASE, Radio, people, register
from tests.ui.dialogs import choose_file

HER = {"postal_code": "7530831", "block": "123-4", "birth_date": "1980-11-05"}


def shown(staff, name):
    (found,) = [
        d for d in staff.window.findChildren(QDialog) if d.isVisible() and type(d).__name__ == name
    ]
    return found


def sign(staff, dialog):
    dialog.operator.setText("desk 1")
    staff.click(dialog.confirm)
    staff.refresh()


def names(listing):
    return [listing.topLevelItem(index).text(0) for index in range(listing.topLevelItemCount())]


def test_staff_register_find_and_join_someone_and_undo_it(open_console, store):
    register(store, name="Takedarieko", shelter="<b>甲</b>", **HER)
    staff = open_console(store)
    staff.menu("Safety records…")
    dialog = staff.dialog
    staff.press("Register a person…", dialog)
    form = shown(staff, "ReportForm")
    for path, text in {
        "name": "たけだ りえこ",
        "kanjiName": "竹田 里絵子",
        "birthDate": "S55.11.5",
    }.items():
        form.editors[path].input.setText(text)
    sign(staff, form)
    staff.qtbot.keyClicks(dialog.people.text, "rieko takeda")
    jobs.settle()
    assert names(dialog.people.list) == ["たけだ りえこ", "Takedarieko"]

    dialog.tabs.setCurrentWidget(dialog.twice)
    jobs.settle()
    assert dialog.tabs.tabText(1) == "Registered twice (1)"
    dialog.twice.operator.clear()
    staff.press("They are the same", dialog)
    assert "Enter your name" in dialog.twice.error.text()
    dialog.twice.operator.setText("desk 1")
    staff.press("They are the same", dialog)
    dialog.tabs.setCurrentWidget(dialog.people)
    jobs.settle()
    assert names(dialog.people.list) == ["たけだ りえこ"]

    staff.choose_row(dialog.people.list, 0)
    staff.press("Separate…", dialog)
    sign(staff, shown(staff, "DecisionDialog"))
    assert len(names(dialog.people.list)) == 2
    dialog.people.text.setText("山口")
    jobs.settle()
    assert "may be safe" in dialog.people.summary.text()
    assert "1 record(s) have no kanji" in dialog.people.summary.text()


def test_staff_exchange_by_file_and_over_a_link_both_ways(open_console, store, tmp_path):
    (table := tmp_path / "roster.csv").write_text("氏名,性別\nたけだ,女\n,男\n", encoding="cp932")
    staff = open_console(store)
    staff.menu("Exchange safety records…")
    dialog = staff.dialog
    panel = dialog.exchange
    staff.press("Take in a roster…", dialog)
    choose_file(table)
    assert panel.outcome.text() == "roster.csv: 1 new, 0 already held\n1 row(s) have no name"

    with Store(tmp_path / "other.honbu") as other:
        (theirs := StoreReplica(other, "test")).take(people(40))
        rosters.save_listing(theirs, tmp_path / "their.held")
        staff.press("Answer their list…", dialog)
        choose_file(tmp_path / "their.held")
        choose_file(answer := tmp_path / "answer.roster")
        assert [person.name for person in unpack(answer.read_bytes()).people] == ["たけだ"]

        panel.passphrase.setText(PASSPHRASE)
        with (
            RosterListener(theirs, ("127.0.0.1", 0), PASSPHRASE) as listener,
            Radio(listener.address[1], lifetime=lambda: 500) as radio,
        ):
            panel.address.setText(f"127.0.0.1:{radio.address[1]}")
            staff.press("Exchange now", dialog)
        assert panel.outcome.text().endswith("40 received, 1 sent")

        panel.port.setValue(0)
        staff.press("Wait for calls", dialog)
        dialog.close()
        theirs.take(people(2, seed=2))
        RosterExchange(theirs, panel._listener.address, PASSPHRASE).run()
    staff.refresh()
    assert "at 127.0.0.1:" in panel.banner.message.text()
    assert "2 received" in panel.banner.message.text()
    staff.click(panel.banner.action)
    assert (panel.banner.isVisible(), len(store.latest("safety"))) == (False, 43)


def test_a_request_is_recorded_from_its_shelter(open_console, store):
    put(
        store,
        compose(
            "shelter", {"shelterId": "s", "name": "school", "place/geometry": Point(139.5, 35.5)}
        ),
    )
    staff = open_console(store)
    staff.session.reveal(staff.session.picture.subjects("shelter")[0])
    jobs.settle()
    staff.press("Record a request…")
    staff.dialog.editors["title"].input.setText("water")
    sign(staff, staff.dialog)
    assert staff.session.picture.find(("shelter", "s")).values["requested"] == "water"


def test_a_doubtful_hospital_is_asked_about_and_the_answer_undone(open_console, store):
    for code, name in (("a", "乙病院"), ("b", "乙記念病院")):
        values = {"hospitalId": code, "name": name, "place/geometry": Point(139.5, 35.5)}
        with store.writing(f"{code}.csv") as writer:
            writer.insert(compose("hospital", values))
    staff = open_console(store, operator="desk 1")
    staff.press("Compare them…")
    staff.press("They are the same")
    assert len(staff.session.picture.subjects("hospital")) == 1
    staff.dialog.close()

    staff.session.reveal(staff.session.picture.subjects("hospital")[0])
    jobs.settle()
    staff.press("Separate its entries…")
    staff.press("Take the answer back")
    assert len(staff.session.picture.subjects("hospital")) == 2
    staff.press("Later")
