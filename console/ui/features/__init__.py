"""The window's features, one package for each topic.

A feature owns its panels and dialogs, and has an `install(host)` that adds them to the window.
No feature imports another: they meet only through the `Host` and its session.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from PySide6.QtCore import SignalInstance
from PySide6.QtWidgets import QMenu, QPushButton, QTabWidget, QWidget

from console.server.manager import ServerManager
from console.ui.kit.menus import Menus
from console.ui.kit.notices import Notices
from console.ui.kit.session import Session
from console.ui.kit.workspaces import Workspace
from console.ui.map.interactive import MapView


class Host(Protocol):
    """The parts of the main window that a feature may use."""

    session: Session
    profile: str | None  # None for a store that was opened by its path
    hosting: ServerManager
    map: MapView
    menus: Menus
    notices: Notices

    @property
    def side(self) -> QTabWidget:
        """The tabs beside the map."""

    @property
    def widget(self) -> QWidget:
        """The window itself, as the parent of dialogs."""

    @property
    def store_replaced(self) -> SignalInstance:
        """The signal to emit with the new store, after restoring a backup."""

    @property
    def store_opened(self) -> SignalInstance:
        """The signal to emit with another open store and its profile, to show that instead."""

    @property
    def profile_requested(self) -> SignalInstance:
        """The signal to emit with a profile, to switch to it."""

    @property
    def profile_menu(self) -> QMenu:
        """The top bar's menu of profiles."""

    def add_side_panel(
        self, panel: QWidget, title: str, *, workspace: Workspace | None = None, leads: bool = False
    ) -> None:
        """Add a tab beside the map, in one workspace or else in all.

        One that `leads` stands before the details.
        """

    def add_bottom_panel(
        self, panel: QWidget, title: str, *, workspace: Workspace | None = None, wide: bool = False
    ) -> None:
        """Add a tab under the map, in one workspace or else in all.

        A `wide` one takes the window's whole width.
        """

    def set_count(self, panel: QWidget, count: int) -> None:
        """Show how many things wait in a panel, on its tab and on its workspace's button."""

    def enter(self, workspace: Workspace) -> None:
        """Arrange the window for a job."""

    def add_chip(self, glyph: str, tone: str, on_click: Callable[[], object]) -> QPushButton:
        """Add a hidden button to the top bar, and return it."""

    def show_panel(self, part: QWidget) -> None:
        """Bring a panel's tab to the front, whichever workspace it belongs to."""

    def go_to(self, part: QWidget) -> None:
        """Show a part of the window, and give it the keyboard."""

    def import_files(self, paths: list[Path]) -> None:
        """Treat these files as if they had been dropped on the window."""

    def open_feeds(self) -> None:
        """Open the dialog of bulletin feeds."""
