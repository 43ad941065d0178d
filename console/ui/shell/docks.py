"""A window with panels on three sides, which share out the room of a small screen."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QSizePolicy, QTabWidget, QWidget

from console.i18n import _
from console.ui.kit import keyboard
from console.ui.kit.widgets import squeezing

_AREA = Qt.DockWidgetArea
_NARROW = 1100  # below this, the map and the side panel take all the width


class _Tabs(QTabWidget):
    """Tabs in which only the visible page asks for room, so a wide page makes no other scroll."""

    def __init__(self, panels: dict[str, QWidget]) -> None:
        super().__init__()
        self.currentChanged.connect(self._ignore_hidden_pages)
        for title, panel in panels.items():
            self.addTab(panel, title)

    def tabInserted(self, index: int) -> None:
        self._ignore_hidden_pages()

    def _ignore_hidden_pages(self) -> None:
        for page in filter(None, map(self.widget, range(self.count()))):
            is_shown = page is self.currentWidget()
            policy = QSizePolicy.Policy.Preferred if is_shown else QSizePolicy.Policy.Ignored
            page.setSizePolicy(policy, policy)


class DockedWindow(QMainWindow):
    """A main window with a layer list on the left, and tabs at the side and bottom."""

    def dock(self, left: QWidget, side: dict[str, QWidget], bottom: dict[str, QWidget]) -> None:
        """Make the three docks. The first tab of each is the one that needs least room."""
        self.side: QTabWidget = _Tabs(side)
        self.bottom: QTabWidget = _Tabs(bottom)
        self._wide: set[QWidget] = set()
        self.docks = [
            self._dock("layers", _("Layers"), left, _AREA.LeftDockWidgetArea),
            self._dock("side", _("Details and decisions"), self.side, _AREA.RightDockWidgetArea),
            self._dock("bottom", _("Tables and plans"), self.bottom, _AREA.BottomDockWidgetArea),
        ]
        self.setCorner(Qt.Corner.BottomLeftCorner, _AREA.LeftDockWidgetArea)
        self.side.currentChanged.connect(self._assign_corner)
        self.side.currentChanged.connect(self._widen_side)
        self.bottom.currentChanged.connect(self.make_room)

    def add_side_panel(self, panel: QWidget, title: str) -> None:
        """Add a tab beside the map."""
        self.side.addTab(panel, title)

    def add_bottom_panel(self, panel: QWidget, title: str, *, wide: bool = False) -> None:
        """Add a tab under the map. A `wide` one takes the window's whole width."""
        self.bottom.addTab(panel, title)
        if wide:
            self._wide.add(panel)

    def reset_docks(self) -> None:
        """Give the docks their default visibility and sizes."""
        for dock in self.docks:
            dock.setVisible(dock is not self.docks[0] or self.width() >= _NARROW)
        self.resizeDocks(self.docks[:2], [285, 345], Qt.Orientation.Horizontal)
        self._set_bottom_height(self._usual_height())
        self.make_room()

    def switch_panels(self) -> None:
        """Give the map the whole window, or bring the panels back."""
        is_any_shown = any(dock.isVisible() for dock in self.docks)
        for dock in self.docks:
            dock.setVisible(not is_any_shown)

    def show_panel(self, panel: QWidget) -> None:
        """Show a panel's dock, and bring its tab to the front."""
        for dock in self.docks:
            if dock.isAncestorOf(panel):
                dock.show()
        for tabs in (self.side, self.bottom):
            if tabs.indexOf(panel) >= 0:
                tabs.setCurrentWidget(panel)

    def go_to(self, part: QWidget) -> None:
        """Show a part of the window, and give it the keyboard."""
        self.show_panel(part)
        keyboard.enter(part)

    def make_room(self) -> None:
        """Resize the bottom dock to suit the tab that it shows."""
        self._assign_corner()
        height, wanted = self.docks[2].height(), self.height() * 2 // 5
        if self.bottom.currentIndex() > 0 and height < wanted:
            self._set_bottom_height(wanted)
        elif self.bottom.currentIndex() == 0 and height == wanted:
            self._set_bottom_height(self._usual_height())

    def _dock(
        self, name: str, title: str, content: QWidget, area: Qt.DockWidgetArea
    ) -> QDockWidget:
        dock = QDockWidget(title)
        dock.setObjectName(name)
        dock.setTitleBarWidget(QWidget())  # its tabs say what it is, in less room
        self.addDockWidget(area, dock)
        dock.setWidget(squeezing(content))  # so that the window fits the smallest screen
        return dock

    def _assign_corner(self) -> None:
        is_deciding = self.side.currentIndex() > 0 and self.bottom.currentWidget() not in self._wide
        is_the_sides = is_deciding or self.bottom.currentIndex() == 0
        owner = _AREA.RightDockWidgetArea if is_the_sides else _AREA.BottomDockWidgetArea
        self.setCorner(Qt.Corner.BottomRightCorner, owner)
        self.docks[2].updateGeometry()

    def _widen_side(self) -> None:
        if (needed := self.side.minimumSizeHint().width()) > self.docks[1].width():
            self.resizeDocks(self.docks[1:2], [needed], Qt.Orientation.Horizontal)

    def _usual_height(self) -> int:
        return max(self.height() // 4, min(self.height() * 3 // 10, 190))

    def _set_bottom_height(self, height: int) -> None:
        self.resizeDocks(self.docks[2:], [height], Qt.Orientation.Vertical)
