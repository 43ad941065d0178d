import socket

import pytest
from openpyxl import load_workbook
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QMessageBox

from console.geo.home_area import find_area, set_home_area
from console.ui.features.alerts.panel import AlertsPanel
from console.ui.features.command.board import SummaryBoard
from console.ui.features.command.chronology import ChronologyPanel
from console.ui.features.command.form4.window import Form4Window
from console.ui.features.command.orders import OrdersPanel
from console.ui.kit import jobs
from console.ui.kit.alert_banner import AlertBanner
from console.ui.kit.total_tile import TotalReports
from tests.command import HIRATSUKA, casualty, form, order
from tests.pdf import pdf_pages
from tests.reports import at, hospital, put, status
from tests.ui.dialogs import choose_file, shown
from tests.ui.forms.filling import fill, start


@pytest.fixture
def store(noon):
    return noon


def sign(staff):
    """In a window other than the main one."""
    dialog = shown(QDialog)
    dialog.operator.setText("desk 1")
    staff.click(dialog.confirm)


def save(staff, button, path):
    staff.click(button)
    return choose_file(path)


def lines(tree, *columns):
    items = map(tree.topLevelItem, range(tree.topLevelItemCount()))
    return [tuple(item.text(column) for column in columns) for item in items]


def test_with_no_network_an_operator_reports_instructs_and_prints_form_4(
    open_console, store, tmp_path, monkeypatch
):
    contacted = []
    monkeypatch.setattr(socket.socket, "connect", lambda _self, address: contacted.append(address))
    put(store, hospital("General", 139.35, 35.34))
    staff = open_console(store)

    start(staff, "Road regulation")
    fill(staff, roadName="Route 1", roadPath_roadGeometry="139.34,35.34")
    fill(staff, regulationClassification="Closed")
    staff.sign()
    staff.session.select(staff.session.picture.find(("hospital", "General")))
    jobs.settle()
    staff.press("Enter its status…")
    fill(staff, status="Needs support")
    staff.sign()
    start(staff, "Casualties")
    fill(
        staff, municipality="平塚市", casualtyType="Seriously injured", people="3", confirmed="yes"
    )
    staff.sign()
    states = [
        staff.session.picture.subjects(k)[0].state.key for k in ("road-regulation", "hospital")
    ]
    assert states == ["closed", "needs-support"]

    staff.menu("Issue an instruction…")
    staff.qtbot.keyClicks(staff.dialog.focusWidget(), "Send a team to General")
    staff.dialog.others.setText("Medical, Roads")
    staff.sign()
    staff.menu("Orders and responses")
    orders = shown(OrdersPanel)
    assert lines(orders.tree, 0, 1) == [("Send a team to General", "Response awaited")]
    staff.choose(orders.tree, orders.tree.indexFromItem(orders.tree.topLevelItem(0).child(0)))
    staff.click(orders.respond)
    staff.dialog.response.setCurrentText("Dealt with")
    staff.sign()
    recipients = map(orders.tree.topLevelItem(0).child, range(2))
    assert [(recipient.text(0), recipient.text(1)) for recipient in recipients] == [
        ("Medical", "Dealt with"),
        ("Roads", "Not acknowledged"),
    ]

    staff.menu("Form 4")
    window = shown(Form4Window)
    staff.click(window.issue)
    shown(QDialog).disaster.setText("相模湾の地震")
    shown(QDialog).editors["occurredAt"].setText("5:40")
    sign(staff)
    outline, _figures, annex = pdf_pages(save(staff, window.pdf, tmp_path / "form4.pdf"))
    assert all(
        words in outline for words in ("相模湾の地震", "第1報", "神奈川県", "5時40分", "desk 1")
    )
    (injured,) = [line for line in outline.splitlines() if "重傷" in line]
    assert "重傷人31/33" in injured.replace(" ", "")
    assert "平塚市" in annex
    assert contacted == []


def test_what_is_overdue_shows_unasked_until_it_is_answered(open_console, store):
    put(store, order("<b>Go</b>", "11:00", ["A", "B"]))
    staff = open_console(store)
    banner = shown(AlertBanner)
    assert banner.message.text() == "To decide: Response overdue 1"
    staff.click(banner.action)
    panel = shown(AlertsPanel)
    staff.choose_row(panel.rows, 0)
    assert panel.message.text() == "<b>Go</b>: A, B"
    staff.press("Record a response…", panel)
    staff.sign()
    assert staff.dialog.error.text() == "Choose at least one recipient."
    for key in (Qt.Key.Key_Space, Qt.Key.Key_Down, Qt.Key.Key_Space):
        staff.qtbot.keyClick(staff.dialog.recipients, key)
    staff.sign()
    assert not banner.isVisible()
    staff.session.set_time(at("11:40"))
    jobs.settle()
    assert (banner.isVisible(), panel.sign.isEnabled()) == (True, False)


def test_an_evacuation_order_is_issued_and_its_lifting_must_be_acknowledged(open_console, store):
    staff = open_console(store)
    staff.menu("Issue an evacuation order…")
    fill(staff, orderType="Level 4: evacuation order", municipality="平塚市", recipient="Fire")
    staff.sign()
    staff.session.select(staff.session.picture.subjects("evacuation-order")[0])
    jobs.settle()
    staff.press("Record a response…")
    staff.sign()
    selected = staff.session.selection
    assert (selected.state.key, selected.values["responses"]) == ("evacuate", "1 of 1 answered")
    staff.press("Lift it…")
    staff.sign()
    staff.press("Lift it", shown(QMessageBox))
    staff.wait_until(lambda: staff.session.selection.state.key == "lifted")
    selected = staff.session.selection
    assert (selected.state.key, selected.values["responses"]) == ("lifted", "0 of 1 answered")


def test_the_form_4_that_was_just_issued_is_the_one_to_print(open_console, store):
    set_home_area(find_area("七尾市"))
    staff = open_console(store, operator="desk 1")
    staff.menu("Form 4")
    window = shown(Form4Window)
    for number in (1, 2):
        staff.click(window.issue)
        shown(QDialog).disaster.setText("架空の地震")
        staff.click(shown(QDialog).confirm)
        assert window.edition.currentText().startswith(f"No. {number},")


def test_the_chronology_takes_an_entry_filters_leads_to_subjects_and_exports(
    open_console, store, tmp_path
):
    names = [f"h{number}" for number in range(20)]
    put(store, *map(hospital, names), *(status(name, "operating", "09:00") for name in names))
    staff = open_console(store)
    staff.menu("Show the chronology")
    panel = shown(ChronologyPanel)
    staff.click(panel.add)
    fill(staff, content="The governor arrived")
    staff.sign()
    assert lines(panel.tree, 2) == [("The governor arrived",), ("20 reports",)]
    panel.tree.topLevelItem(1).setExpanded(True)
    assert panel.tree.topLevelItem(1).childCount() == 20
    panel.words.setText("h17")
    jobs.settle()
    staff.choose_row(panel.tree, 0)
    assert staff.session.selected == ("hospital", "h17")
    rows = list(load_workbook(save(staff, panel.save, tmp_path / "c.xlsx")).active.values)
    assert (rows[-2][2], rows[-1][2]) == ("Subject", "h17")
    staff.session.set_time(at("08:00"))
    jobs.settle()
    assert lines(panel.tree, 2) == []


def test_the_board_follows_the_timeline_and_leads_to_whom_to_ring(open_console, store):
    put(store, *map(hospital, "ab"), status("a", "operating", "11:00", acceptable_severe=4))
    put(store, status("a", "operating", "10:00", acceptable_severe=9), casualty("c", "11:00", 2))
    staff = open_console(store)
    staff.menu("Summary board")
    board = shown(SummaryBoard)
    assert board.tiles["evacuees"].accessibleName() == "People in shelters no reports"
    assert board.tiles["dead"].accessibleName() == "Deaths 2 people from 1 of 33 municipalities"
    staff.click(board.tiles["dead"])
    assert lines(shown(TotalReports).reports, 1) == [("2 people",)]
    staff.choose_row(shown(TotalReports).reports, 0)
    assert staff.session.selected == ("casualty", "c")
    board.page.setCurrentText("Hospitals")
    jobs.settle()
    beds = board.tiles["bedsSevere"]
    assert (beds.isVisible(), beds.total.text, beds.total.caveat) == (
        True,
        "4 beds",
        "no figure from 1",
    )
    assert (beds.series[0][1], beds.series[-1][1]) == (9, 4)
    staff.choose_row(board.calls, 0)
    assert staff.session.selected == ("hospital", "b")
    staff.session.set_time(at("09:00"))
    jobs.settle()
    assert (beds.total.text, board.calls.topLevelItemCount()) == ("unknown", 2)


def test_a_figure_leads_to_its_reports_and_is_overridden_with_a_note(open_console, store, tmp_path):
    put(store, casualty("single", "09:00", 1), form("own", "10:00", {"human/dead": 4}))
    staff = open_console(store)
    staff.menu("Form 4")
    window = shown(Form4Window)
    cell = (HIRATSUKA, "human/dead")
    staff.choose(window.table, window.model.find(cell))
    assert lines(window.sources.reports, 1) == [("4",), ("(1: not added)",)]
    window.sources.reports.setCurrentItem(window.sources.reports.topLevelItem(1))
    staff.qtbot.keyClick(window.sources.reports, Qt.Key.Key_Return)
    assert staff.session.selected == ("casualty", "single")

    staff.click(window.override)
    dialog = shown(QDialog)
    for typed, cause in (("-1", "less than zero"), ("1.5", "1.5"), ("５", "Say why")):
        dialog.value.setText(typed)
        sign(staff)
        assert cause in dialog.error.text()
    dialog.reason.setText("=1+1")
    sign(staff)
    assert [window.model.find(key).data() for key in (cell, ("14", cell[1]))] == [
        "＊5",
        "5 (1/33)",
    ]
    assert "=1+1" in window.sources.account.text()
    annex = load_workbook(save(staff, window.xlsx, tmp_path / "draft.xlsx"))["別紙"]
    assert any("報告の集計は 4。修正理由：=1+1" in str(row[0]) for row in annex.values)

    window.scope.as_of.editor.setDateTime(window.scope.as_of.editor.dateTime().addSecs(-9000))
    staff.click(window.scope.as_of.used)
    assert lines(window.sources.reports, 1) == [("(1: not added)",)]
    assert [window.model.find(key).data() for key in (cell, ("14", cell[1]))] == [
        "▲＊5",
        "▲5 (1/33)",
    ]


def test_with_no_reports_staff_choose_the_area_and_enter_a_municipalitys_form(open_console, store):
    staff = open_console(store)
    staff.menu("Form 4")
    window = shown(Form4Window)
    assert not window.issue.isEnabled()
    staff.qtbot.keyClicks(window.scope.prefecture, "Ishikawa")
    jobs.settle()
    assert window.model.areas[0].code == "17"
    staff.menu("Enter a municipality's Form 4…")
    fill(staff, municipality="輪島市", number="22", human_dead="2")
    staff.sign()
    assert window.model.index(0, 0).data() == "2 (1/19)"

    set_home_area(find_area("静岡県"))
    staff.menu("Enter a municipality's Form 4…")
    for place, caution in (("輪島市", "No. 22 is already recorded"), ("浜松市天竜区", "A ward's")):
        fill(staff, municipality=place, number="3", human_dead="5")
        staff.sign()
        assert caution in staff.dialog.error.text()
    fill(staff, municipality="森町")
    assert staff.dialog.known()["municipality"].startswith("静岡県")
