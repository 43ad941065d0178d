"""A console runs for weeks, and each change of profile, theme or language makes a new window."""

import gc
import weakref

from PySide6.QtCore import QCoreApplication, QEvent

from console.ui.kit import jobs


def test_a_replaced_window_lets_go_of_its_picture(open_console, drill):
    staff = open_console(drill)
    for panel in ("Resupply", "Medical"):
        staff.menu(panel)
    window, session = weakref.ref(staff.window), weakref.ref(staff.session)
    staff.console.show(drill, None)
    jobs.settle()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.unfreeze()
    gc.collect()
    assert (window(), session()) == (None, None)
