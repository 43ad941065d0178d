"""A window whose panels are arranged by workspace, and share out the room of a small screen."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDockWidget, QMainWindow, QToolBar, QWidget

from console.i18n import _
from console.ui.kit import keyboard
from console.ui.kit.widgets import icon, icon_button, squeezing
from console.ui.kit.workspaces import Workspace
from console.ui.shell.rail import WorkspaceRail
from console.ui.shell.tabs import PanelTab, PanelTabs

_AREA = Qt.DockWidgetArea
_ROOMY = 1800  # from this width, the list of layers leaves the map large enough
_LAYERS_WIDTH = 260
_COMMON_SHARE = 0.34  # of the window's height, for a panel that every workspace has
_NO_LIMIT = 2**24 - 1


class DockedWindow(QMainWindow):
    """A main window with the workspaces and layers on the left, and tabs at the side and bottom."""

    workspace_changed = Signal()

    def dock(self, workspace: Workspace, layers: QWidget) -> None:
        """Make the rail and the three docks."""
        self.workspace = workspace
        self.side, self.bottom = PanelTabs(workspace), PanelTabs(workspace)
        self.rail = WorkspaceRail()
        self.add_bar("rail", self.rail, Qt.ToolBarArea.LeftToolBarArea)
        self.docks = [
            self._dock("layers", _("Layers"), layers, _AREA.LeftDockWidgetArea),
            self._dock("side", _("Details and decisions"), self.side, _AREA.RightDockWidgetArea),
            self._dock("bottom", _("Tables and plans"), self.bottom, _AREA.BottomDockWidgetArea),
        ]
        self.setCorner(Qt.Corner.BottomLeftCorner, _AREA.LeftDockWidgetArea)
        self.fold = icon_button("chevron-down", _("Fold or unfold the tables"), self.switch_fold)
        self.fold.setProperty("tone", "flat")
        self.bottom.setCornerWidget(self.fold)
        self._folded: dict[Workspace, bool] = {}
        self._share = 0.0
        self.rail.chosen.connect(self.enter)
        self.rail.layers.clicked.connect(self.docks[0].toggleViewAction().trigger)
        self.docks[0].toggleViewAction().toggled.connect(self.rail.layers.setChecked)
        self.side.currentChanged.connect(self._widen_side)
        self.bottom.currentChanged.connect(lambda: self.make_room())
        self.bottom.fold_changed.connect(self.make_room)

    def add_bar(self, name: str, content: QWidget, area: Qt.ToolBarArea) -> None:
        """Add a fixed bar along one edge of the window."""
        bar = QToolBar(movable=False)
        bar.setObjectName(name)
        bar.toggleViewAction().setVisible(False)
        bar.addWidget(content)
        self.addToolBar(area, bar)

    def add_side_panel(
        self, panel: QWidget, title: str, *, workspace: Workspace | None = None, leads: bool = False
    ) -> None:
        """Add a tab beside the map, in one workspace or else in all.

        One that `leads` stands before the details.
        """
        self.side.add(panel, PanelTab(title, workspace), leads=leads)

    def add_bottom_panel(
        self, panel: QWidget, title: str, *, workspace: Workspace | None = None, wide: bool = False
    ) -> None:
        """Add a tab under the map, in one workspace or else in all.

        A `wide` one takes the window's whole width.
        """
        self.bottom.add(panel, PanelTab(title, workspace, wide), leads=workspace is not None)

    def set_count(self, panel: QWidget, count: int) -> None:
        """Show how many things wait in a panel, on its tab and on its workspace's button."""
        (self.side if panel in self.side.tabs else self.bottom).set_count(panel, count)
        tabs = [*self.side.tabs.values(), *self.bottom.tabs.values()]
        for workspace, button in self.rail.buttons.items():
            button.set_count(sum(tab.count for tab in tabs if tab.workspace is workspace))

    def enter(self, workspace: Workspace) -> None:
        """Arrange the window for a job, with the tabs in front that staff left there."""
        if workspace is not self.workspace:
            self._folded[self.workspace] = self.bottom.is_folded
        self.workspace = workspace
        self.rail.mark(workspace)
        self.bottom.set_folded(True)  # or a panel that is about to leave would set to work
        for dock, tabs in zip(self.docks[1:], (self.side, self.bottom), strict=True):
            tabs.enter(workspace)
            dock.show()
        self.bottom.set_folded(self._folded.get(workspace, workspace.is_folded))
        self.resizeDocks(self.docks[1:2], [workspace.side_width], Qt.Orientation.Horizontal)
        self.make_room(anew=True)
        self.workspace_changed.emit()

    def reset_docks(self) -> None:
        """Give the docks the visibility and sizes that the workspace starts with."""
        self._folded.clear()
        self.docks[0].setVisible(self.width() >= _ROOMY)
        self.resizeDocks(self.docks[:1], [_LAYERS_WIDTH], Qt.Orientation.Horizontal)
        self.enter(self.workspace)

    def switch_panels(self) -> None:
        """Give the map the whole window, or bring the panels back."""
        is_any_shown = any(dock.isVisible() for dock in self.docks)
        self.docks[0].setVisible(not is_any_shown and self.width() >= _ROOMY)
        for dock in self.docks[1:]:
            dock.setVisible(not is_any_shown)

    def switch_layers(self) -> None:
        """Open the list of layers and give it the keyboard, or close it if it has the keyboard."""
        if self.docks[0].isVisible() and self.docks[0].isAncestorOf(self.focusWidget()):
            self.docks[0].hide()
        else:
            self.go_to(self.docks[0])

    def switch_fold(self) -> None:
        """Fold the bottom panels down to their tabs, or unfold them."""
        self.bottom.set_folded(not self.bottom.is_folded)

    def show_panel(self, part: QWidget) -> None:
        """Show the dock and the tab that hold a widget."""
        for dock in self.docks:
            if dock.isAncestorOf(part):
                dock.show()
        for tabs in (self.side, self.bottom):
            for panel in [panel for panel in tabs.tabs if panel.isAncestorOf(part)]:
                tabs.bring_forward(panel)

    def go_to(self, part: QWidget) -> None:
        """Show a part of the window, and give it the keyboard."""
        self.show_panel(part)
        keyboard.enter(part)

    def make_room(self, *, anew: bool = False) -> None:
        """Resize the bottom dock to suit the tab that it shows, or to fit its tabs if folded.

        Between panels of one size a height that staff set is kept, unless `anew`.
        """
        front, dock, is_folded = self.bottom.front, self.docks[2], self.bottom.is_folded
        is_wide = front.is_wide and not is_folded
        if is_wide and not self.side.currentWidget().property("holds_work"):
            self.side.bring_forward(self.side.first_common)  # a panel to decide in would not fit
        owner = _AREA.BottomDockWidgetArea if is_wide else _AREA.RightDockWidgetArea
        self.setCorner(Qt.Corner.BottomRightCorner, owner)
        self.fold.setIcon(icon("chevron-up" if is_folded else "chevron-down"))
        share = front.workspace.panel_share if front.workspace else _COMMON_SHARE
        share = 0.0 if is_folded else share
        least = self.bottom.tabBar().sizeHint().height() + 2
        dock.setMinimumHeight(least)
        dock.setMaximumHeight(least if is_folded else _NO_LIMIT)
        dock.updateGeometry()
        if anew or share != self._share:
            self._share = share
            height = max(round(self.height() * share), least)
            self.resizeDocks([dock], [height], Qt.Orientation.Vertical)

    def _dock(
        self, name: str, title: str, content: QWidget, area: Qt.DockWidgetArea
    ) -> QDockWidget:
        dock = QDockWidget(title)
        dock.setObjectName(name)
        dock.setTitleBarWidget(QWidget())  # its tabs say what it is, in less room
        self.addDockWidget(area, dock)
        dock.setWidget(squeezing(content))  # so that the window fits the smallest screen
        return dock

    def _widen_side(self) -> None:
        """Give the side panel its width, and the window's height if it is one to decide in."""
        if self.side.front.workspace and self.bottom.tabs and self.bottom.front.is_wide:
            self.bottom.set_folded(True)
        if (needed := self.side.minimumSizeHint().width()) > self.docks[1].width():
            self.resizeDocks(self.docks[1:2], [needed], Qt.Orientation.Horizontal)
