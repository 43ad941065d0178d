"""Each feature adds its own menu entries, panels and actions to the window."""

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

# In the order of the menus.
INSTALLERS = (
    intake.install,
    handouts.install,
    network.install,
    upkeep.install,
    reporting.install,
    placing.install,
    matching.install,
    command.install,
    shelters.install,
    basemaps.install,
)
