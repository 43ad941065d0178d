"""The features of the window, in the order of their menu entries and tabs."""

from collections.abc import Callable

from console.ui.features import (
    Host,
    alerts,
    atlas,
    backups,
    basemaps,
    bulletins,
    command,
    disasters,
    exposure,
    handouts,
    importing,
    lists,
    medical,
    network,
    placing,
    readiness,
    reporting,
    roads,
    safety,
)
from console.ui.features.medical import evacuation, matching

INSTALLERS: tuple[Callable[[Host], object], ...] = (
    importing.install,
    atlas.install,
    lambda host: host.menus.file.addSeparator(),
    handouts.install,
    backups.install,
    lambda host: host.menus.file.addSeparator(),
    readiness.install,
    disasters.install,
    reporting.install,
    medical.install,
    evacuation.install,
    roads.install,
    bulletins.install,
    network.install,
    safety.install,
    lambda host: host.menus.report.addSeparator(),
    placing.install,
    matching.install,
    lists.install,
    command.install,
    exposure.install,
    alerts.install,
    medical.install_teams,
    basemaps.install,
)
