"""A city's first morning, in Japanese: from an empty store to the first Form 4 and the brief."""

import io
import re
import zipfile

from PySide6.QtWidgets import QDialog

from console.geo.home_area import find_area, set_home_area
from console.i18n import _
from console.ui.features.calls.panel import CallsPanel
from console.ui.features.command.form4.window import Form4Window
from console.ui.kit import jobs
from tests.pdf import pdf_pages
from tests.ui.calling import CALLER, NUMBER, WORDS, take_call
from tests.ui.dialogs import choose_file, shown
from tests.ui.forms.filling import fill, start

SHELTERS = """避難所名,住所,緯度,経度,収容人数
七尾市立架空小学校,石川県七尾市本府中町,37.04,136.96,400
架空公民館,石川県七尾市和倉町,37.08,136.92,80
"""


def totals(staff, *keys):
    tiles = staff.window.inspector.leading.strip.tiles
    return [(tiles[key].total.value, tiles[key].total.unconfirmed) for key in keys]


def words_in(path):
    if path.suffix == ".pdf":
        return "".join("".join(pdf_pages(path)).split())
    content = path.read_bytes()
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content = b"".join(map(archive.read, archive.namelist()))
    return content.decode(errors="ignore")


def test_from_an_empty_store_to_form_4_and_the_brief(open_console, store, tmp_path, honbu):
    set_home_area(find_area("七尾市"))
    staff = open_console(store, language="ja", operator="総務班")
    window = staff.window
    (listed := tmp_path / "避難所一覧.csv").write_text(SHELTERS, encoding="cp932")
    staff.press(_("Import files…"), window.welcome)
    choose_file(listed)
    staff.click((dialog := staff.dialog).start)
    staff.click(dialog.leave)

    staff.menu(_("Issue an evacuation order…"))
    staff.qtbot.keyClicks(staff.dialog.editors["orderType"].input, "4")
    fill(staff, areaName="和倉町、石崎町", people="3200")
    staff.sign("総務班")
    for evacuees in ("120", "150"):
        start(staff, "避難者")
        fill(staff, name="架空小学校", evacuees=evacuees)
        staff.sign("避難所班")
        staff.wait_until(lambda: staff.session.selection)

    staff.activate()
    take_call(staff)
    staff.wait_until(lambda: "awaiting-rescue" in [a.type.code for a in staff.session.alerts])
    staff.press(_("Give it an owner…"), window.findChild(CallsPanel))
    staff.sign()
    start(staff, "死亡")
    fill(staff, municipality="七尾市", casualtyType="死者", people="1", confirmed=_("yes"))
    staff.sign()
    staff.wait_until(lambda: staff.session.selection and not staff.session.alerts)

    staff.menu(_("HQ"))
    jobs.settle()
    assert totals(staff, "dead", "evacuationOrders", "evacuees") == [(1, 0), (1, 0), (150, 0)]
    assert totals(staff, "injuredUngraded") == [(None, 2)]
    assert sum(filter(None, *totals(staff, "awaitingRescue"))) == 1

    staff.menu(_("Form 4"))
    form4 = shown(Form4Window)
    staff.click(form4.issue)
    shown(QDialog).disaster.setText("架空の地震")
    staff.click(shown(QDialog).confirm)
    staff.click(form4.pdf)
    choose_file(tmp_path / "form4.pdf")
    form4.close()
    form = words_in(tmp_path / "form4.pdf")
    assert [words for words in ("七尾市", "第1報", "避難指示", "和倉町") if words not in form] == []

    staff.menu(_("Print or export a hand-out…"))
    staff.click(staff.dialog.save)
    choose_file(tmp_path / "brief.pdf")
    brief = "".join(pdf_pages(tmp_path / "brief.pdf")[0].split())
    assert re.search(r"死者\D*1人.*避難者数.*150人", brief)

    outputs = [tmp_path / f"out.{end}" for end in ("html", "xlsx", "kml", "geojson", "csv")]
    for path in outputs:
        honbu("export", path, "--store", store.path)
    outputs.append(tmp_path / "chronology.csv")
    honbu("chronology", outputs[-1], "--store", store.path)
    for path in (*outputs, tmp_path / "form4.pdf", tmp_path / "brief.pdf"):
        said = words_in(path)
        assert [secret for secret in (CALLER, NUMBER, WORDS, "和倉町1-2") if secret in said] == []
