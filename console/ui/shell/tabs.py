"""The tabs beside and under the map, of which each workspace shows its own."""

from dataclasses import dataclass

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QTabWidget, QWidget

from console.ui.kit.workspaces import Workspace


@dataclass
class PanelTab:
    """Where one panel belongs, and what its tab says."""

    title: str
    workspace: Workspace | None = None  # None is every workspace
    is_wide: bool = False
    count: int = 0


class PanelTabs(QTabWidget):
    """Tabs that show one workspace's panels, and can fold down to their bar.

    A panel of another workspace visits when it is asked for, until the workspace changes.
    """

    fold_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.tabs: dict[QWidget, PanelTab] = {}
        self.is_folded = False
        self._workspace = workspace
        self._fronts: dict[Workspace, QWidget] = {}
        self.currentChanged.connect(self._ignore_hidden_pages)
        self.tabBarClicked.connect(lambda index: self.set_folded(False) if index >= 0 else None)

    @property
    def front(self) -> PanelTab:
        """The tab that is in front."""
        return self.tabs[self.currentWidget()]

    @property
    def first_common(self) -> QWidget:
        """The first panel that every workspace has."""
        return next(panel for panel, tab in self.tabs.items() if tab.workspace is None)

    def add(self, panel: QWidget, tab: PanelTab, *, leads: bool = False) -> None:
        """Add a panel. One that `leads` stands before those that every workspace has."""
        self.tabs[panel] = tab
        common = (n for n in range(self.count()) if self.tab_at(n).workspace is None)
        index = next(common, self.count()) if leads else self.count()
        self.insertTab(index, panel, tab.title)
        self.setTabVisible(index, tab.workspace in (None, self._workspace))
        self._ignore_hidden_pages()

    def tab_at(self, index: int) -> PanelTab:
        """Return the tab at a position."""
        panel = self.widget(index)
        assert panel
        return self.tabs[panel]

    def enter(self, workspace: Workspace) -> None:
        """Show a workspace's tabs, with the one in front that was there when staff left it."""
        if workspace is not self._workspace and self.front.workspace in (None, self._workspace):
            self._fronts[self._workspace] = self.currentWidget()
        self._workspace = workspace
        own = [n for n in range(self.count()) if self.tab_at(n).workspace in (None, workspace)]
        front = self.indexOf(self._fronts[workspace]) if workspace in self._fronts else own[0]
        self.setTabVisible(front, True)
        self.setCurrentIndex(front)  # first, or Qt would show other panels on the way
        for index in range(self.count()):
            self.setTabVisible(index, index in own)

    def bring_forward(self, panel: QWidget) -> None:
        """Put a panel in front, whichever workspace it belongs to."""
        self.setTabVisible(self.indexOf(panel), True)
        self.setCurrentWidget(panel)
        self.set_folded(False)

    def take_over_from(self, old: "PanelTabs") -> None:
        """Put the same panel in front as in the tabs that these replace."""
        front = old.currentWidget()
        for panel in self.tabs:
            if type(panel) is type(front) and panel.objectName() == front.objectName():
                self.bring_forward(panel)
        self.set_folded(old.is_folded)

    def set_count(self, panel: QWidget, count: int) -> None:
        """Show on a panel's tab how many things wait in it."""
        tab = self.tabs[panel]
        tab.count = count
        self.setTabText(self.indexOf(panel), f"{tab.title} ({count:,})" if count else tab.title)

    def set_folded(self, is_folded: bool) -> None:
        """Hide the panels and leave their tabs, or show them again."""
        if is_folded != self.is_folded and (pages := self.findChild(QStackedWidget)):
            self.is_folded = is_folded
            pages.setHidden(is_folded)
            self.tabBar().setProperty("folded", is_folded)
            self.tabBar().style().polish(self.tabBar())
            self.updateGeometry()
            self.fold_changed.emit()

    def minimumSizeHint(self) -> QSize:
        if self.is_folded:
            return QSize(0, self.tabBar().sizeHint().height())
        return super().minimumSizeHint()

    def _ignore_hidden_pages(self) -> None:
        """Let only the visible page ask for room, so that a wide page makes no other scroll."""
        for page in self.tabs:
            is_shown = page is self.currentWidget()
            policy = QSizePolicy.Policy.Preferred if is_shown else QSizePolicy.Policy.Ignored
            page.setSizePolicy(policy, policy)
