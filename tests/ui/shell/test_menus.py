"""Every menu entry and every form, in both languages, on a small laptop's screen."""

import re
import threading
from collections import Counter

import pytest
from PySide6.QtCore import QEvent, QRect, QSize, Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QShortcut
from PySide6.QtWidgets import QAbstractButton, QApplication, QMenu, QTabWidget

from console import logs, paths
from console.i18n import _
from console.operations.entry.plan import has_form
from console.ui.features.bulletins.strip import BulletinStrip
from console.ui.features.medical.dispatch.panel import DispatchPanel
from console.ui.forms import open_form
from console.ui.kit import fitting, jobs
from console.ui.kit.jobs import Job
from console.ui.kit.keyboard import without_mnemonic
from console.ui.kit.widgets import Banner
from console.ui.shell import excepthook
from tests.reports import hospital, put
from tests.ui.looks import clipped_in, english_in

ROOM = QSize(1366, 768 - 48 - 32)  # less a task bar and a title bar
REPLACE_THE_WINDOW = ("Quit", "Open the drill", "Dark colours", "English", "日本語", "Full screen")
both_languages = pytest.mark.parametrize("language", ["en", "ja"])


def faults_in(window, language):
    for tabs in window.findChildren(QTabWidget) if window.parentWidget() else ():
        tabs.setCurrentIndex(tabs.count() - 1)
    jobs.settle()
    if window.size().boundedTo(ROOM) != window.size():
        yield f"too large: {window.size().toTuple()}"
    yield from (f"clipped: {text}" for text in clipped_in(window))
    yield from (f"English: {text}" for text in english_in(window) if language == "ja")


def look_over_and_close(staff, language):
    opened = [w for w in QApplication.topLevelWidgets() if w.isVisible() and w is not staff.window]
    faults = [fault for shown in opened for fault in faults_in(shown, language)]
    for shown in opened:
        shown.close()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return faults


@both_languages
def test_every_entry_opens_fits_and_speaks_the_language(open_console, drill, language, monkeypatch):
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: False)
    staff = open_console(drill, language=language)
    monkeypatch.setattr(DispatchPanel, "seconds", 0.1)
    staff.window.resize(ROOM)
    faults = {}
    for action in list(staff.entries()):
        name = without_mnemonic(action.text())
        if name and name not in map(_, REPLACE_THE_WINDOW):
            action.trigger()
            jobs.settle()
            faults[name] = look_over_and_close(staff, language) + list(clipped_in(staff.window))
            areas = [dock.widget() for dock in staff.window.docks if dock.isVisible()]
            faults[name] += ["scrolls sideways" for a in areas if a.horizontalScrollBar().maximum()]
            staff.session.set_pick(None)
    assert len(faults) > 50
    faults["the window"] = list(faults_in(staff.window, language))
    assert not (found := {name: listed for name, listed in faults.items() if listed}), str(found)


@both_languages
def test_every_form_fits_and_speaks_the_language(open_console, store, language):
    put(store, hospital("a"))
    staff = open_console(store, language=language)
    staff.window.resize(ROOM)
    faults = {}
    for kind in (type_.kind for type_ in store.catalogue if has_form(type_)):
        subject = (
            staff.session.picture.find(("hospital", "a")) if kind == "hospital-status" else None
        )
        open_form(staff.window, staff.session, kind, subject)
        faults[kind] = look_over_and_close(staff, language)
    assert len(faults) > 20
    assert not (found := {kind: listed for kind, listed in faults.items() if listed}), str(found)


@both_languages
def test_no_key_does_two_things_and_the_guide_names_each(open_console, store, language):
    staff = open_console(store, language=language)
    bar = staff.window.menuBar()
    for menu in (bar, *bar.findChildren(QMenu)):
        letters = [re.findall(r"&(\w)", a.text().upper()) for a in menu.actions() if a.text()]
        assert all(len(marked) == 1 for marked in letters)
        assert len({marked[0] for marked in letters}) == len(letters)
    keys = Counter(filter(None, (action.shortcut().toString() for action in staff.entries())))
    staff.menu(_("Check positions"))
    holders = [button.shortcut() for button in staff.window.findChildren(QAbstractButton)]
    holders += [shortcut.key() for shortcut in staff.window.findChildren(QShortcut)]
    others = Counter(filter(None, (sequence.toString() for sequence in holders)))
    assert max((keys + others).values()) == 1
    guide = paths.guide(language).read_text(encoding="utf-8")
    assert [key for key in keys if not re.search(rf"(?<!\+){re.escape(key)}\b", guide)] == []


@both_languages
def test_help_leads_to_every_chapter_of_the_guide(open_console, store, language):
    staff = open_console(store, language=language)
    staff.menu(_("Staff guide"))
    page = staff.dialog.page
    chapters = {page.name for page in (paths.guide(language).parent / "guide").glob("*.md")}
    links = re.findall(r"\(guide/([\w.-]+)\)", page.toMarkdown())
    assert set(links) == {
        chapter for chapter in chapters if (".ja." in chapter) == (language == "ja")
    }
    page.anchorClicked.emit(QUrl(f"guide/{links[0]}"))
    assert page.source().fileName() == links[0]
    assert len(page.toPlainText()) > 200
    staff.press(_("First page"))
    assert page.source().fileName() == paths.guide(language).name


def test_tab_reaches_every_button_in_reading_order(open_console, drill):
    staff = open_console(drill)
    window = staff.window
    staff.session.select(staff.session.picture.subjects("hospital")[0])
    jobs.settle()
    staff.reach(window.table)
    staff.activate()
    window.top_bar.profile.setFocus()
    visited = [window.top_bar.profile]
    for _press in range(80):
        staff.qtbot.keyClick(visited[-1], Qt.Key.Key_Tab)
        visited.append(QApplication.focusWidget())
    buttons = [b for b in window.findChildren(QAbstractButton) if b.isVisible() and b.isEnabled()]
    assert [button.text() for button in buttons if button.text() and button not in visited] == []
    parts = [
        window.top_bar.chips[0],
        window.findChild(BulletinStrip).acknowledge,
        window.map,
        window.table.view,
    ]
    assert sorted(parts, key=visited.index) == parts

    staff.menu("Alarms and notices")
    ringing = window.findChild(BulletinStrip).alarm.message.text()
    staff.qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
    assert window.findChild(BulletinStrip).alarm.message.text() != ringing
    staff.menu("Next part of the window")
    assert window.rail.isAncestorOf(QApplication.focusWidget())


def test_enter_on_cancel_records_nothing(open_console, store):
    staff = open_console(store, operator="desk 1")
    staff.menu("Issue an instruction…")
    dialog = staff.dialog
    dialog.title.setText("Check the bridge")
    dialog.others.setText("Roads")
    staff.qtbot.keyClick(dialog.cancel, Qt.Key.Key_Return)
    jobs.settle()
    assert store.latest("instruction") == []


def test_bands_are_never_more_than_two_deep_and_none_is_lost(open_console, store):
    staff = open_console(store)
    notices = staff.window.notices
    banners = [Banner(tone) for tone in ("caution",) * 8 + ("alarm", "replay")]
    for banner in banners:
        notices.add(banner)
    for banner in banners[:2]:
        banner.say("short")
    jobs.settle()
    line = notices.height()
    assert (banners[0].y(), banners[1].y(), notices.more.isVisible()) == (0, 0, False)

    for banner in banners:
        banner.say("very long " * 60)
    jobs.settle()
    in_sight = [banner for banner in banners if notices.rect().contains(banner.geometry())]
    assert notices.height() <= 2.3 * line
    assert set(banners[-2:]) <= set(in_sight)
    assert notices.more.text() == f"{len(banners) - len(in_sight)} more"
    staff.click(notices.more)
    for banner in banners:
        assert notices.rect().contains(banner.geometry())
        assert banner.height() >= banner.heightForWidth(banner.width()) > line


def test_a_dialog_scrolls_on_a_screen_that_is_too_small_for_it(open_console, store):
    staff = open_console(store)
    staff.menu("Servers…")
    dialog, screen = staff.dialog, QRect(0, 0, 400, 260)
    fitting.fit(dialog, screen)
    jobs.settle()
    assert screen.contains(dialog.frameGeometry())
    assert clipped_in(dialog) == set()
    staff.press("Close", dialog)


def fail():
    raise ZeroDivisionError("<b>oops</b>")


@pytest.mark.qt_no_exception_capture
@pytest.mark.parametrize(
    "provoke",
    [
        lambda window: QTimer.singleShot(0, fail),
        lambda window: threading.Thread(target=fail).start(),
        lambda window: Job(window).submit(fail),
    ],
    ids=["on the UI thread", "on a thread", "in a job"],
)
def test_an_unexpected_error_is_shown_and_logged_and_work_goes_on(open_console, store, provoke):
    staff = open_console(store)
    with (
        logs.logging_to(excepthook.log_path()),
        excepthook.reporting_errors(staff.console.error_occurred.emit),
    ):
        provoke(staff.window)
        staff.wait_until(staff.window.error_banner.isVisible)
    assert "ZeroDivisionError('<b>oops</b>')" in staff.window.error_banner.message.text()
    assert "in fail" in excepthook.log_path().read_text(encoding="utf-8")
    staff.press("Close")
    put(store, hospital("a"))
    staff.wait_until(lambda: staff.session.picture.subjects("hospital"))
