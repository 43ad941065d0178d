"""Plots in the window's colours, with Japanese time along the bottom."""

import pyqtgraph

from console.ui import theme

SERIES = ("#1c6dd0", "#0f8a5f", "#d7263d", "#7048b6", "#c98a00")


def time_plot() -> pyqtgraph.PlotWidget:
    """Its x values are POSIX seconds."""
    colours = theme.current()
    plot = pyqtgraph.PlotWidget(
        background=colours.panel,
        enableMenu=False,
        axisItems={"bottom": pyqtgraph.DateAxisItem(utcOffset=-9 * 3600)},
    )
    plot.setMouseEnabled(x=False, y=False)
    plot.hideButtons()
    plot.setAntialiasing(True)
    for side in ("left", "bottom"):
        axis = plot.getAxis(side)
        axis.setPen(colours.line)
        axis.setTextPen(colours.muted)
        axis.setTickFont(theme.font(11))
    return plot
