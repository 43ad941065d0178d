"""A newcomer's first morning: from an empty store to a printed report, through an outage."""

import json

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from console.i18n import _
from console.server import Server
from console.ui.features.medical.transfer_panel import TransferPanel
from console.ui.kit import jobs
from tests.pdf import pdf_pages
from tests.ui.forms.filling import fill
from tests.ui.looks import clipped_in

HOSPITALS = "医療機関名,緯度,経度\n架空東病院,35.5,139.52\n架空北病院,35.53,139.5\n"
START = (139.5, 35.5)
ROADS = {"東通り": (139.52, 35.5), "北通り": (139.5, 35.53)}


def choose_file(staff, path):
    (chooser,) = [dialog for dialog in staff.window.findChildren(QFileDialog) if dialog.isVisible()]
    chooser.setDirectory(str(path.parent))
    chooser.focusWidget().setText(path.name)
    chooser.accept()
    jobs.settle()


def import_text(staff, path, text):
    path.write_text(text, encoding="utf-8")
    staff.menu(_("Import files…"))
    choose_file(staff, path)
    dialog = staff.dialog
    staff.click(dialog.start)
    staff.click(dialog.leave)
    staff.refresh()


def road_file():
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "highway": "primary"},
            "geometry": {"type": "LineString", "coordinates": [START, end]},
        }
        for name, end in ROADS.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize("language", ["en", "ja"])
def test_from_an_empty_store_to_a_report(open_console, store, make_store, tmp_path, language):
    staff = open_console(store, language=language)
    window, remote = staff.window, make_store("hq")
    assert window.welcome.isVisible()

    import_text(staff, tmp_path / "hospitals.csv", HOSPITALS)
    import_text(staff, tmp_path / "roads.geojson", road_file())
    assert not window.welcome.isVisible()
    assert window.map.rect().contains(staff.pixel(139.52, 35.5))

    window.map.fit((139.48, 35.48, 139.54, 35.55))
    jobs.settle()
    spot = staff.pixel(139.51, 35.5), window.map.geometry()
    staff.menu(_("Close a road…"))
    assert (staff.pixel(139.51, 35.5), window.map.geometry()) == spot  # the prompt moves nothing
    staff.click_map(139.51, 35.5)
    staff.sign()

    with Server(remote, port=0, tcp_port=0) as server:
        port = server.port  # only a port that was named can be taken again straight after use
    with Server(remote, port=port, tcp_port=0) as server:
        staff.menu(_("Servers…"))
        dialog = staff.dialog
        staff.qtbot.keyClicks(dialog.focusWidget(), server.http_url)
        staff.press(_("Connect"))
        staff.press(_("Close"), dialog)
        staff.wait_until(lambda: remote.latest("road-regulation"))
    staff.session.retry_now()
    staff.wait_until(window.notices.offline.isVisible)

    staff.menu(_("Transfer"))
    staff.click(window.findChild(TransferPanel).origin.pick)
    staff.click_map(*START)
    ranking, offered = (
        window.findChild(TransferPanel).ranking,
        window.findChild(TransferPanel).tabs.currentWidget(),
    )
    assert [option.receiver.name for option in offered.options] == ["架空北病院"]
    assert [option.receiver.name for option in ranking.excluded] == [
        "架空東病院"
    ]  # behind the closure
    staff.choose_row(offered, 0)
    staff.click(window.findChild(TransferPanel).confirm)
    staff.sign()

    window.search.text.setText("架空北")
    staff.qtbot.keyClick(window.search.text, Qt.Key.Key_Return)
    jobs.settle()
    staff.menu(_("Report a change to the selection…"))
    fill(staff, status=_("Needs support"))
    staff.sign()
    assert clipped_in(window) == set()
    assert remote.latest("transport") == []

    with Server(remote, port=port, tcp_port=0):
        staff.press(_("Try again"))
        staff.wait_until(lambda: remote.latest("transport") and remote.latest("hospital-status"))
        staff.wait_until(window.notices.offline.isHidden)

    staff.menu(_("Print or export a hand-out…"))
    dialog = staff.dialog
    staff.click(dialog.save)
    choose_file(staff, tmp_path / "report.pdf")
    assert dialog.show_file.isVisible()
    text = "".join("".join(pdf_pages(tmp_path / "report.pdf")).split())
    assert f"{_('Needs support')}:架空北病院".replace(" ", "") in text
    assert "東通り" in text
