"""Instructions, the chronology, the summary board and Form 4."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from console.ui.window import MainWindow


def install(window: "MainWindow") -> None:
    pass
