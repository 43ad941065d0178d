"""Taking files in: the watched folder, and undoing an import."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from console.ui.window import MainWindow


def install(window: "MainWindow") -> None:
    pass
