"""Moving about a window by keyboard, in the order in which it is read."""

import re
import string
from collections.abc import Iterator, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QMenu, QScrollArea, QWidget

_MNEMONIC = re.compile(r"\(&\w\)|&(?=\w)")


def stops_in(widget: QWidget) -> Iterator[QWidget]:
    """Yield the widgets at which Tab stops, in reading order.

    Qt's own order is that of creation, so buttons added later would come last.
    """
    if not (widget.isVisible() and widget.isEnabled()):
        return
    inner = [stop for child in _children(widget) for stop in stops_in(child)]
    takes_focus = widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy()
    if isinstance(widget, QScrollArea):  # only to scroll through plain text
        takes_focus = takes_focus and not inner and widget.verticalScrollBar().isVisible()
    yield from [widget, *inner] if takes_focus else inner


def enter(region: QWidget) -> None:
    """Give the keyboard to the region's focus proxy, or else to its first stop."""
    if target := region.focusProxy() or next(stops_in(region), None):
        target.setFocus(Qt.FocusReason.TabFocusReason)


def go_to_next_stop(regions: Sequence[QWidget], step: int) -> None:
    """Move the focus `step` Tab stops on, across all the regions."""
    stops = [stop for region in regions for stop in stops_in(region)]
    _after_focus(stops, step).setFocus(Qt.FocusReason.TabFocusReason)


def go_to_next_region(regions: Sequence[QWidget], step: int) -> None:
    """Move the focus `step` regions on, skipping those with nothing to focus."""
    enter(_after_focus([region for region in regions if any(stops_in(region))], step))


def give_mnemonics(menu: QMenu) -> None:
    """Give each menu entry an access key: underlined in English, bracketed in Japanese."""
    free = dict.fromkeys(string.ascii_uppercase + string.digits)
    entries = [action for action in menu.actions() if action.text()]
    for action in sorted(entries, key=lambda entry: not _shortcut_key(entry)):
        action.setText(_with_mnemonic(action.text(), _shortcut_key(action), free))
        if isinstance(submenu := action.menu(), QMenu):
            give_mnemonics(submenu)


def without_mnemonic(text: str) -> str:
    """Return a menu entry's text without its access key."""
    return _MNEMONIC.sub("", text)


def _shortcut_key(action: QAction) -> str:
    key = action.shortcut().toString().rpartition("+")[2]
    return key if len(key) == 1 else ""


def _with_mnemonic(text: str, shortcut_key: str, free: dict[str, None]) -> str:
    letters = [*re.finditer(r"\b[A-Za-z]", text), *re.finditer("[A-Za-z]", text)]
    is_english = text.rstrip("…").isascii()
    if is_english and (found := next((m for m in letters if m[0].upper() in free), None)):
        del free[found[0].upper()]
        return f"{text[: found.start()]}&{text[found.start() :]}"
    key = shortcut_key if shortcut_key in free else next(iter(free))
    del free[key]
    return f"{text.rstrip('…')}(&{key})" + "…" * text.endswith("…")


def _after_focus(widgets: Sequence[QWidget], step: int) -> QWidget:
    focus = QApplication.focusWidget()
    holders = [n for n, widget in enumerate(widgets) if focus and widget.isAncestorOf(focus)]
    return widgets[(holders[-1] + step) % len(widgets) if holders else 0]


def _children(widget: QWidget) -> list[QWidget]:
    """Return a widget's visible children, line by line and each line from the left."""
    children = (child for child in widget.children() if isinstance(child, QWidget))
    lines: list[list[QWidget]] = []
    for child in sorted((c for c in children if c.isVisible() and not c.isWindow()), key=QWidget.y):
        if not lines or child.y() > lines[-1][0].geometry().center().y():
            lines.append([])
        lines[-1].append(child)
    return [child for line in lines for child in sorted(line, key=QWidget.x)]
