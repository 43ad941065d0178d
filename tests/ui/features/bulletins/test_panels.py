from pathlib import Path

import pytest
from lxml import etree
from PySide6.QtGui import QDesktopServices

from console import times
from console.drill import shaking
from console.importers import import_file
from console.settings import Settings
from console.ui.features.bulletins.panel import BulletinsPanel
from console.ui.features.bulletins.strip import BulletinStrip
from console.ui.kit import jobs


def rows(view):
    return [
        [view.topLevelItem(r).text(c) for c in range(view.columnCount())]
        for r in range(view.topLevelItemCount())
    ]


def tsunami(hours, name, code):
    return etree.tostring(shaking._tsunami(("相模湾・三浦半島", "330"), hours, name, code))


def test_each_alarm_stays_and_sounds_until_it_is_acknowledged(open_console, drill):
    staff = open_console(drill, sound=True)
    strip, seen = staff.window.findChild(BulletinStrip), []
    while strip.alarm.isVisible():
        assert strip.sound.isActive()
        seen.append(strip.alarm.message.text())
        staff.click(strip.acknowledge)
    assert ["M7.0" in seen[0], "M6.2" in seen[1], len(seen)] == [True, True, 2]
    assert (strip.sound.isActive(), len(Settings.load().acknowledged), len(strip.chips)) == (
        False,
        2,
        2,
    )


def test_an_exercise_raises_no_alarm_in_a_real_store(open_console, store, tmp_path):
    (path := tmp_path / "t.xml").write_bytes(tsunami(0, "大津波警報", "52"))
    import_file(store, path)
    strip = open_console(store).window.findChild(BulletinStrip)
    assert (strip.alarm.isVisible(), strip.chips) == (False, [])


def test_a_watched_folder_raises_the_alarm_even_during_a_replay(open_console, drill, tmp_path):
    staff = open_console(drill)
    (folder := tmp_path / "inbox").mkdir()
    (folder / "torn.xml").write_bytes(b"<Report")
    (folder / "t.xml").write_bytes(tsunami(11.9, "大津波警報", "52"))
    staff.session.set_time(shaking.hour(5))
    staff.menu("Bulletin feeds…")
    staff.dialog.location.setText(str(folder))
    staff.click(staff.dialog.add)

    def has_arrived():
        staff.session.retry_now()
        return (
            "tsunami" in staff.window.findChild(BulletinStrip).alarm.message.text().lower()
            and "torn.xml" in staff.dialog.problems.text()
        )

    staff.wait_until(has_arrived)
    assert "Bulletins may be missing" in staff.window.notices.feeds.message.text()
    staff.choose_row(staff.dialog.sources, 0)
    staff.click(staff.dialog.switch)
    assert rows(staff.dialog.sources)[0][1] == "Switched off"


def test_a_bulletin_lists_its_areas_and_whom_to_ring_first(open_console, drill, monkeypatch):
    staff = open_console(drill)
    staff.click(staff.window.findChild(BulletinStrip).chips[0])
    panel = staff.window.findChild(BulletinsPanel)
    assert rows(panel.areas)[0][1] == "Intensity 7"
    silent = [row[2] == "No report since it began" for row in rows(panel.inside)]
    facilities = [
        subject
        for kind in ("hospital", "shelter")
        for subject in staff.session.picture.subjects(kind)
    ]
    quiet = sum(
        facility.state.key == "not-reported" for facility in facilities
    )  # all of Kanagawa shook
    assert silent == [True] * quiet + [False] * (len(facilities) - quiet)
    assert f"{sum(silent)} have not reported" in panel.count.text()

    staff.choose_row(panel.events, 2)
    staff.choose_row(panel.areas, 0)
    assert [row[0][-5:] for row in rows(panel.history)] == ["08:40", "05:43"]
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    staff.click(panel.page)
    page = Path(opened[0].toLocalFile())
    assert "相模湾・三浦半島" in page.read_text(encoding="utf-8")
    page.unlink()


@pytest.mark.corpus
def test_noto_at_16_25_and_after_the_lifting(open_console, store, corpus):
    for path in (corpus / "bulletins" / "jma" / "noto2024").iterdir():
        import_file(store, path)
    staff = open_console(store)

    def drawn(time):
        staff.session.set_time(times.parse_iso(time))
        jobs.settle()
        return {patch.state.label for patch in staff.window.map.frame.scene.patches}

    assert {"Intensity 7", "Major tsunami warning"} <= drawn("2024-01-01T16:25")
    assert not {key for key in drawn("2024-01-02T10:01") if "warning" in key or "advisory" in key}
