"""The main window: it lays the panels out round the map."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QPoint, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QMenu, QPushButton, QWidget
from shapely import Point

from console.i18n import _
from console.layers.subject import Subject
from console.server.manager import ServerManager
from console.settings import DRILL
from console.ui.features import atlas, basemaps, bulletins, importing, network, readiness
from console.ui.kit import keyboard
from console.ui.kit.deferred_panel import DeferredPanel
from console.ui.kit.menus import Menus
from console.ui.kit.notices import Notices
from console.ui.kit.session import Session
from console.ui.kit.widgets import Banner, ask, button, column, frame, no_mnemonic
from console.ui.kit.working_panel import WorkingPanel
from console.ui.kit.workspaces import find_workspace
from console.ui.map.interactive import MapView
from console.ui.shell.actions import actions_at, actions_for
from console.ui.shell.docks import DockedWindow
from console.ui.shell.excepthook import UnexpectedErrorBanner
from console.ui.shell.inspector.panel import Inspector
from console.ui.shell.installers import INSTALLERS
from console.ui.shell.layer_list import LayerList
from console.ui.shell.map_area import MapArea
from console.ui.shell.menus import finish_menus
from console.ui.shell.search import SearchBox
from console.ui.shell.table.panel import TablePanel
from console.ui.shell.timeline import Timeline
from console.ui.shell.top_bar import TopBar
from console.ui.shell.welcome import Welcome

_LAYOUT_VERSION = 2  # a layout saved before there were workspaces does not suit them


class MainWindow(DockedWindow):
    """The window on one session: the map, its panels and the menus."""

    profile_requested = Signal(str)
    restyle_requested = Signal()  # the language or the theme has changed
    store_replaced = Signal(object)  # by a backup; the old Store is of no more use
    store_opened = Signal(object, object)  # another store, and its profile
    closed = Signal()

    def __init__(
        self, session: Session, profile: str | None = None, hosting: ServerManager | None = None
    ) -> None:
        super().__init__()
        self.session, self.profile, self.hosting = session, profile, hosting or ServerManager()
        session.setParent(self)  # or its connections would keep a closed window in memory
        self.setWindowTitle(f"{_('Honbu')} — {session.store.path.name}")
        self.setAcceptDrops(True)
        self.map = MapView(session)
        choose_files = partial(importing.choose_files, self)
        open_links = partial(network.open_links, self)
        self.top_bar = TopBar(session, profile, choose_files, open_links)
        self.notices, self.timeline = Notices(session, self.open_feeds), Timeline(session)
        self.error_banner = UnexpectedErrorBanner()
        self.prompt = Banner("prompt", button(_("Cancel"), lambda: session.set_pick(None)))
        self.search, self.layers = SearchBox(session), LayerList(session)
        self.inspector, self.table = Inspector(session), TablePanel(session)
        self.welcome = Welcome(
            session,
            partial(readiness.open_checklist, self),
            lambda: self.profile_requested.emit(DRILL),
            choose_files,
            open_links,
        )
        self._lay_out()
        self.menus = Menus(self.menuBar())
        for install in INSTALLERS:
            install(self)
        finish_menus(self)
        self.top_bar.profile_chosen.connect(self.profile_requested)
        self.map.menu_requested.connect(self._show_map_menu)
        self.search.went.connect(lambda: keyboard.enter(self.map))
        self.workspace_changed.connect(self._on_workspace)
        session.pick_changed.connect(self._on_pick)
        session.selection_changed.connect(self._on_selection)
        session.table_requested.connect(lambda: self.show_panel(self.table))

    @property
    def widget(self) -> QWidget:
        """The window itself, as the parent of the features' dialogs."""
        return self

    @property
    def profile_menu(self) -> QMenu:
        """The top bar's menu of profiles."""
        return self.top_bar.profile_menu

    def add_chip(self, glyph: str, tone: str, on_click: Callable[[], object]) -> QPushButton:
        """Add a hidden button to the top bar, and return it."""
        return self.top_bar.add_chip(glyph, tone, on_click)

    def _lay_out(self) -> None:
        top = frame(column(self.top_bar, self.notices, spacing=0))
        self.add_bar("top", top, Qt.ToolBarArea.TopToolBarArea)
        self.notices.add(self.error_banner, first=True)
        self.setCentralWidget(
            MapArea(self.session, self.map, self.search, self.prompt, self.welcome, self.timeline)
        )
        self.dock(find_workspace(self.session.settings.workspace), self.layers)
        self.add_side_panel(self.inspector, _("Details"))
        self.add_bottom_panel(self.table, _("Table"))
        self._regions = (
            *(self.top_bar, self.notices, self.rail, self.layers, self.search),
            *(self.map, self.timeline, self.side, self.bottom),
        )
        self.resize(1600, 950)

    def show_remembered(self) -> None:
        """Show the window with the size and layout that it last had."""
        settings = self.session.settings
        if not self.restoreGeometry(QByteArray.fromBase64(settings.window_geometry.encode())):
            self.resize(self.size().boundedTo(self.screen().availableSize()))
        self.reset_docks()
        self.restoreState(QByteArray.fromBase64(settings.window_docks.encode()), _LAYOUT_VERSION)
        self.make_room(anew=True)
        self.show()
        self.map.setFocus()

    def take_over_from(self, old: "MainWindow") -> None:
        """Carry on where staff were, after a change of language or colours."""
        self.session.at, self.session.hidden = old.session.at, old.session.hidden
        self.session.selected = old.session.selected
        self.bottom.take_over_from(old.bottom)  # first, since a wide one changes the side's tab
        self.side.take_over_from(old.side)
        made = {page.objectName() for page in old.findChildren(DeferredPanel) if page.is_made}
        for page in self.findChildren(DeferredPanel):
            if page.objectName() in made:
                page.panel()
        for panel in self.findChildren(WorkingPanel):
            if previous := old.findChild(type(panel)):
                panel.take_over_from(previous)
        self.map.move_to(
            replace(old.map.viewport, width=self.map.width(), height=self.map.height())
        )

    def remember(self) -> None:
        """Save the window's size, workspace and layout in the settings."""
        settings = self.session.settings
        settings.workspace = self.workspace.key
        settings.window_geometry = self.saveGeometry().toBase64().toStdString()
        settings.window_docks = self.saveState(_LAYOUT_VERSION).toBase64().toStdString()
        settings.save()

    def go_to_next_region(self, step: int) -> None:
        """Move the focus `step` parts of the window on."""
        keyboard.go_to_next_region(self._regions, step)

    def focusNextPrevChild(self, is_forward: bool) -> bool:
        keyboard.go_to_next_stop(self._regions, 1 if is_forward else -1)
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.session.pick:
            self.session.set_pick(None)
        else:
            super().keyPressEvent(event)

    def import_files(self, paths: list[Path]) -> None:
        """Hand files to the feature that takes them: the atlas, base maps or importing."""
        if len(paths) == 1 and basemaps.is_base_map(paths[0]):
            basemaps.choose_base_map(self, paths[0])
            return
        if extracts := list(filter(atlas.is_for_atlas, paths)):
            atlas.open_atlas(self, extracts, lambda small: importing.open_import(self, small))
        if others := [path for path in paths if path not in extracts]:
            importing.open_import(self, others)

    def open_feeds(self) -> None:
        """Open the dialog of bulletin feeds."""
        bulletins.open_feeds(self)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.import_files(
            [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        )

    def quit(self) -> None:
        """Close the window, asking first if other consoles rely on its server."""
        if self.hosting.servers:
            question = _("This console is the room's server. Others lose it if you quit.")
            ask(self, question, _("Quit"), self.close)
        else:
            self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if event.spontaneous() and self.hosting.servers:
            event.ignore()
            self.quit()
            return
        self.session.close()
        self.closed.emit()

    def _on_workspace(self) -> None:
        self.session.select(None)  # its details would hide the figures that the job leads with
        for part in (self.layers, self.table, self.inspector, self.welcome):
            part.enter(self.workspace)

    def _on_pick(self) -> None:
        self.prompt.say(self.session.pick.prompt if self.session.pick else "")

    def _on_selection(self) -> None:
        """Show the details, unless that would take a half-typed form away."""
        if self.session.selected and not self.side.currentWidget().property("holds_work"):
            self.side.setCurrentWidget(self.inspector)

    def _show_map_menu(self, position: QPoint, point: Point, subject: Subject | None) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        own = actions_for(self, self.session, subject, point) if subject else ()
        for group in (own, actions_at(self.session, point)):
            for action in group:
                menu.addAction(no_mnemonic(action.text), action.run).setEnabled(action.is_enabled)
            menu.addSeparator()
        menu.popup(position)
