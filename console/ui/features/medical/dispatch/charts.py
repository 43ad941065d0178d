"""Survival curves, and each ambulance's timeline."""

import numpy as np
from PySide6.QtCore import Qt

from console.layers.subject import GREY, RED
from console.ui.features.medical.dispatch.board import DispatchBoard, PatientRow
from console.ui.kit import theme
from console.ui.kit.plots import TimePlot

IN_TIME = "#087f8c"

_MOST_CURVES = 150
_SHORTEST_SPAN = 90  # minutes


def draw_curves(
    plot: TimePlot, board: DispatchBoard, lines: list[PatientRow], chosen: PatientRow | None
) -> None:
    """Draw the patients' survival curves, with a dot at each planned arrival.

    The dashed line is the threshold that sets the deadlines.
    """
    import pyqtgraph

    plot.clear()
    minutes = np.linspace(0, _horizon(board), 60)
    seconds = [board.seconds(minute) for minute in minutes]
    groups: dict[tuple[str, float], list[list[float]]] = {}
    dots = []
    for line in [*lines[:_MOST_CURVES], *filter(None, [chosen])]:
        if line.estimate:
            curve, is_chosen = line.estimate.curve, line is chosen
            colour = theme.current().text if is_chosen else line.patient.state.colour
            groups.setdefault((colour, 3 if is_chosen else 1), []).append(
                [100 * curve.at(minute) for minute in minutes]
            )
            if line.trip:
                dots.append(
                    {
                        "pos": (board.seconds(line.trip.arrive), 100 * curve.at(line.trip.arrive)),
                        "brush": colour,
                        "size": 11 if is_chosen else 6,
                    }
                )
    for (colour, width), curves in groups.items():
        joined = np.tile(np.arange(len(minutes)) < len(minutes) - 1, len(curves))
        plot.plot(
            seconds * len(curves),
            np.concatenate(curves),
            connect=joined,
            pen={"color": colour, "width": width},
        )
    plot.addItem(pyqtgraph.ScatterPlotItem(dots, pen=None))
    plot.addLine(
        y=100 * board.situation.problem.alpha,
        pen={"color": theme.current().muted, "style": Qt.PenStyle.DashLine},
    )
    plot.setRange(xRange=(seconds[0], seconds[-1]), yRange=(0, 100), padding=0.02)
    plot.getAxis("left").setTicks([[(percent, f"{percent}%") for percent in (0, 30, 60, 100)]])


def draw_timeline(plot: TimePlot, board: DispatchBoard, chosen: PatientRow | None) -> None:
    """Draw a row of bars for each ambulance's trips.

    Grey is the way to the patient; green carries in time, red too late.
    """
    import pyqtgraph

    plot.clear()
    situation = board.situation
    rows = {ambulance.id: -index for index, ambulance in enumerate(situation.problem.ambulances)}
    bars = [
        (
            rows[trip.values["ambulanceId"]],
            0,
            max(situation.arrival_minute(trip), 1),
            0.7,
            trip.state.colour,
        )
        for trip in situation.on_board
        if trip.values.get("ambulanceId") in rows
    ]
    for trip in board.plan.trips:
        colour = (
            theme.current().text
            if chosen and chosen.trip == trip
            else IN_TIME
            if trip.timely
            else RED
        )
        bars += [
            (rows[trip.ambulance], trip.depart, trip.pickup, 0.2, GREY),
            (rows[trip.ambulance], trip.pickup, trip.arrive, 0.7, colour),
        ]
    if bars:
        y, starts, ends, heights, brushes = map(list, zip(*bars, strict=True))
        x0, x1 = ([board.seconds(minute) for minute in edges] for edges in (starts, ends))
        plot.addItem(
            pyqtgraph.BarGraphItem(
                x0=x0, x1=x1, y=y, height=heights, brushes=brushes, pen=pyqtgraph.mkPen(None)
            )
        )
    plot.getAxis("left").setTicks(
        [[(y, board.name_of("ambulance", name)[:10]) for name, y in rows.items()]]
    )
    plot.getAxis("left").setWidth(96)
    plot.setRange(
        xRange=(board.seconds(0), board.seconds(_horizon(board))),
        yRange=(0.5 - len(rows), 0.5),
        padding=0.02,
    )


def _horizon(board: DispatchBoard) -> float:
    return max([_SHORTEST_SPAN, *(trip.arrive + 5 for trip in board.plan.trips)])
