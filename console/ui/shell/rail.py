"""The column of buttons at the window's left edge, one for each workspace."""

from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QFrame, QSizePolicy, QToolButton

from console.i18n import _
from console.ui.kit import workspaces
from console.ui.kit.widgets import STRETCH, column, icon, label, show_text, tip
from console.ui.kit.workspaces import Workspace

_WIDTH = 76
_ICON = QSize(24, 24)


def key_of(workspace: Workspace) -> str:
    """Return the shortcut that enters a workspace."""
    return f"Ctrl+{workspaces.ALL.index(workspace) + 1}"


class RailButton(QToolButton):
    """A glyph above a caption, with a badge for what waits behind it."""

    def __init__(self, caption: str, glyph: str, key: str) -> None:
        super().__init__()
        self.setCheckable(True)
        self.setIconSize(_ICON)
        self.setText(caption.replace("・", "・\n").replace(" and ", " and\n"))
        self.setAccessibleName(caption)
        self.setToolTip(tip(caption, key))
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        glyphs = QIcon(icon(glyph, "#b4c3d8").pixmap(_ICON))
        glyphs.addPixmap(icon(glyph, "white").pixmap(_ICON), state=QIcon.State.On)
        self.setIcon(glyphs)
        self.badge = label(tone="badge")
        self.badge.setParent(self)
        self.badge.move(_WIDTH // 2 + 8, 3)
        self.badge.hide()

    def set_count(self, count: int) -> None:
        """Show a count in the badge, or hide the badge for none."""
        show_text(self.badge, "99+" if count > 99 else str(count or ""))
        self.badge.adjustSize()


class WorkspaceRail(QFrame):
    """The workspaces' buttons, and the one that opens the list of layers."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("tone", "rail")
        self.setFixedWidth(_WIDTH)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Expanding)
        self.buttons = {w: RailButton(_(w.title), w.glyph, key_of(w)) for w in workspaces.ALL}
        self.layers = RailButton(_("Legend"), "layers-outline", "Ctrl+8")
        for workspace, button in self.buttons.items():
            button.clicked.connect(partial(self._choose, workspace))
        self.setLayout(column(*self.buttons.values(), STRETCH, self.layers, spacing=0))

    def mark(self, current: Workspace) -> None:
        """Show which workspace the window is in."""
        for workspace, button in self.buttons.items():  # a button group would hide them from Tab
            button.setChecked(workspace is current)

    def _choose(self, workspace: Workspace, _is_checked: bool = True) -> None:
        self.chosen.emit(workspace)
