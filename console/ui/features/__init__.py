"""Each feature adds its own menu entries, panels and actions to the window."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from console.ui.features import (
    basemaps,
    command,
    handouts,
    intake,
    matching,
    network,
    placing,
    reporting,
    shelters,
    upkeep,
)

if TYPE_CHECKING:
    from console.ui.window import MainWindow

# In the order of the menus.
INSTALLERS: "tuple[Callable[[MainWindow], object], ...]" = (
    intake.install,
    lambda window: window.menus.file.addSeparator(),
    handouts.install,
    network.install,
    upkeep.install,
    reporting.install,
    shelters.install,
    lambda window: window.menus.report.addSeparator(),
    placing.install,
    matching.install,
    command.install,
    basemaps.install,
)
