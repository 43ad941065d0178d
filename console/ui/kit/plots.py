"""Plots in the window's colours, with Japanese time along the bottom."""

import functools
from typing import Any

from PySide6.QtWidgets import QWidget

from console.ui.kit import theme
from console.ui.kit.widgets import column

SERIES = ("#1c6dd0", "#0f8a5f", "#d7263d", "#7048b6", "#c98a00")


class TimePlot(QWidget):
    """A lazy proxy for a pyqtgraph plot, which is slow to import.

    No other thread may import pyqtgraph meanwhile: PySide makes its classes on first use, without a
    lock.
    """

    def __init__(self) -> None:
        super().__init__()
        self._layout = column()
        self.setLayout(self._layout)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._plot, name)

    def clear(self) -> None:
        """Remove everything drawn, without loading pyqtgraph if nothing was."""
        if self._layout.count():
            self._plot.clear()

    @functools.cached_property
    def _plot(self) -> Any:
        import pyqtgraph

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
        self._layout.addWidget(plot)
        return plot


def time_plot() -> TimePlot:
    """Return an empty plot whose x values are POSIX seconds."""
    return TimePlot()
