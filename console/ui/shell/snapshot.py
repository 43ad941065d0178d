"""Draws the map, or the whole window, into an image file."""

from datetime import datetime
from pathlib import Path

from console import times
from console.errors import HonbuError
from console.geo.distance import Bounds
from console.i18n import _
from console.settings import Settings
from console.store import Store
from console.ui.kit import jobs, legend
from console.ui.kit.session import Session
from console.ui.kit.startup import start_offscreen
from console.ui.map.canvas import MapCanvas
from console.ui.shell.window import MainWindow
from console.wording import DRILL_MARK


def save_snapshot(
    store: Store,
    out: Path,
    *,
    at: datetime | None,
    whole_window: bool,
    size: tuple[int, int],
    bounds: Bounds | None,
    dark: bool,
) -> None:
    """Draw the map, or the whole window, into an image file.

    It contacts no link, and refuses to save a picture that lacks a layer.
    """
    start_offscreen("dark" if dark else "light")
    session = Session(store, Settings.load(), at)
    window = MainWindow(session) if whole_window else None
    canvas = window.map if window else MapCanvas(session)
    widget = window or canvas
    widget.resize(*size)
    widget.show()
    if window:
        window.reset_docks()
    else:
        canvas.caption = lambda: _key(session)
    if bounds:
        canvas.fit(bounds)
    try:
        session.refresh()
        jobs.settle()
        if not session.picture or not canvas.frame:
            raise HonbuError(session.failure or canvas.failure)
        for kind in session.picture.views:
            session.picture.subjects(kind)
        if not widget.grab().save(str(out)):
            raise HonbuError(
                _("{path} cannot be written; give a .png name in an existing folder").format(
                    path=out
                )
            )
    finally:
        widget.close()
        widget.deleteLater()


def _key(session: Session) -> list[legend.LegendEntry]:
    assert session.picture
    lines = [legend.LegendEntry(f"{times.clock_text(session.picture.moment.time)} JST")]
    if session.store.is_drill:
        lines.append(legend.LegendEntry(_(DRILL_MARK), is_error=True))
    if session.picture.is_empty:
        lines.append(legend.LegendEntry(_("This store has no reports yet"), is_error=True))
    for view in session.picture.views.values():
        if view.subjects and view.layer.drawn:
            lines += [legend.heading(view), *legend.entries(view)]
    return lines
