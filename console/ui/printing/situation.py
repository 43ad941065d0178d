"""The situation report: figures, map, legend, each layer's worst subjects, and sources."""

import contextlib
import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import shapely
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath

from console.atlas.streets.reader import atlas_streets
from console.exports.handout import (
    Handout,
    areas_of,
    failure_of,
    is_network,
    sources_of,
    unlocated_of,
)
from console.exports.legend import SymbolStyle, legend_of
from console.geo import mercator
from console.geo.distance import Bounds
from console.i18n import _
from console.layers.fields import value_text
from console.layers.subject import State, Subject
from console.layers.view import LayerView
from console.operations.totals import Total
from console.tiles.choice import FILE, OUTLINES, BaseMapChoice
from console.tiles.source import TileError
from console.tiles.streets.source import StreetSource
from console.ui.kit import symbols
from console.ui.map.still import draw_map, still_viewport
from console.ui.map.viewport import Viewport
from console.ui.printing.pdf_document import COLOURS, RIGHT, Cell, PdfDocument, printed

_ROWS, _NAMES = 25, 300  # for each layer: the subjects in full, and then those only named
_MAP_HEIGHT, _SHRINK, _SHARPNESS = 480, 0.72, 2  # the map is drawn large, and printed smaller


def write_situation(handout: Handout, path: Path) -> None:
    """Write a hand-out as an A4 situation report in PDF."""
    with printed(path, handout.title, handout.time_text, is_drill=handout.is_drill) as paper:
        paper.heading(f"{handout.title}  {handout.time_text}", 18)
        for caution in handout.cautions:
            paper.text(
                Cell(
                    caution,
                    colour=COLOURS.danger if caution in handout.failures else COLOURS.warning,
                )
            )
        _totals(paper, handout.figures)
        handout.progress(_("Drawing the map"))
        _map(paper, handout)
        paper.flow([_legend(view) for view in handout.views if view.layer.drawn])
        for view in handout.views:
            if not is_network(view.layer):
                _layer(paper, handout, view)
        paper.heading(_("Sources"))
        paper.table([[_(v.layer.title), sources_of(v)] for v in handout.views], [1, 4], size=9)


def _totals(paper: PdfDocument, totals: Sequence[Total]) -> None:
    """Add the totals in two columns, each figure with what it leaves out."""
    cells = [
        [
            Cell(total.label, fill=COLOURS.window),
            Cell(total.text, align=RIGHT, bold=True),
            Cell(total.note, colour=COLOURS.muted),
        ]
        for total in totals
    ]
    half = (len(cells) + 1) // 2
    pairs = itertools.zip_longest(cells[:half], cells[half:], fillvalue=[Cell(span=3)])
    paper.table([left + right for left, right in pairs], [4, 2, 7] * 2, size=9)


def _map(paper: PdfDocument, handout: Handout) -> None:
    size = round(paper.width / _SHRINK), round(_MAP_HEIGHT / _SHRINK)
    views = [view for view in handout.views if view.layer.drawn]
    with _street_map() as (streets, failure):
        boundaries = handout.picture.moment.boundaries
        image, lack = draw_map(boundaries, views, handout.bounds, size, _SHARPNESS, streets)
    viewport = still_viewport(handout.bounds, size, streets)
    if handout.is_limited:
        _veil_outside(image, viewport, handout.bounds)

    def draw(painter: QPainter, box: QRectF) -> None:
        painter.drawImage(box, image.convertToFormat(QImage.Format.Format_RGB32))
        painter.setPen(QColor(COLOURS.coast))
        painter.drawRect(box)

    paper.block(_MAP_HEIGHT, draw)
    note = _("A symbol with a number stands for several, and shows the worst.")
    credit = (
        _("Base map: {credit}").format(credit=streets.credit or streets.name) if streets else ""
    )
    paper.text(Cell(f"{note}  {handout.credits}  {credit}".strip(), colour=COLOURS.muted), 8)
    if failure or lack:
        paper.text(Cell(failure or lack, colour=COLOURS.warning), 9)
    frame = shapely.box(*viewport.bounds)
    shown = [
        s.geometry for v in views if not is_network(v.layer) for s in v.subjects if v.layer.shows(s)
    ]
    if beyond := int(
        shapely.disjoint(frame, mercator.projected(np.array(shown, dtype=object))).sum()
    ):
        message = _("Beyond the edge of this map, but counted in the legend: {count:,}")
        paper.text(Cell(message.format(count=beyond), colour=COLOURS.warning), 9)


@contextlib.contextmanager
def _street_map() -> Iterator[tuple[StreetSource | None, str]]:
    """Yield the chosen vector tiles or else the atlas's streets, and why there are none if they failed.

    Raster tiles are not printed: they would be blurred, and a server's may be incomplete.
    """
    choice, failure = BaseMapChoice.load(), ""
    with contextlib.ExitStack() as stack:
        try:
            if chosen := choice.open() if choice.source == FILE else None:
                stack.callback(chosen.close)
            streets = chosen if isinstance(chosen, StreetSource) else None
            streets = streets or (None if choice.source == OUTLINES else atlas_streets())
        except TileError as error:
            streets, failure = None, str(error)
        yield streets, failure


def _veil_outside(image: QImage, viewport: Viewport, bounds: Bounds) -> None:
    (left, bottom), (right, top) = viewport.to_screen(mercator.project(np.reshape(bounds, (2, 2))))
    outside = QPainterPath()
    outside.addRect(0, 0, viewport.width, viewport.height)
    outside.addRect(left, top, right - left, bottom - top)
    with QPainter(image) as painter:
        painter.fillPath(outside, QColor(110, 118, 130, 140))


def _legend(view: LayerView) -> list[Cell]:
    colour = COLOURS.danger if view.error else COLOURS.text
    title = Cell(f"{_(view.layer.title)} {view.total_text}", bold=True, colour=colour)
    return [
        title,
        *(
            Cell(f"{line.text} {line.count_text}", icon=line.look and _icon(line.look))
            for line in legend_of(view)
        ),
    ]


def _layer(paper: PdfDocument, handout: Handout, view: LayerView) -> None:
    paper.heading(f"{_(view.layer.title)} ({view.total_text})")
    if view.error:
        paper.text(Cell(failure_of(view), colour=COLOURS.danger))
    # One that has said nothing has nothing to fill a row with. Those come last.
    told = [
        subject for subject in view.subjects if subject.state is not view.layer.no_report_state
    ][:_ROWS]
    if told:
        _table(paper, view, list(handout.paced(view.layer, told)))
    for state, group in itertools.groupby(
        view.subjects[len(told) :], lambda subject: subject.state
    ):
        is_continued = bool(told) and state is told[-1].state
        label = (
            _("{state}, continued").format(state=_(state.label)) if is_continued else _(state.label)
        )
        names = [
            f"{s.name} [{s.doubts_text}]" if s.is_old or s.is_disputed else s.name for s in group
        ]
        is_register = state is view.layer.no_report_state and len(names) > _NAMES
        _names(paper, label, names, SymbolStyle(state), 0 if is_register else _NAMES)
    areas: dict[tuple[Subject, State], dict[str, None]] = defaultdict(dict)
    for subject, patch in reversed(areas_of(view)):
        areas[subject, patch.state][
            f"{patch.name} [{patch.detail}]" if patch.detail else patch.name
        ] = None
    for (subject, state), named in areas.items():
        _names(paper, f"{subject.name}: {_(state.label)}", list(named), SymbolStyle(state))
    if unlocated := unlocated_of(view):
        _names(paper, _("Not on the map"), [f"{name} ({state})" for name, state in unlocated], None)


def _table(paper: PdfDocument, view: LayerView, subjects: Sequence[Subject]) -> None:
    fields = [field for field in view.layer.fields if field.column]
    headings = [_("Name"), _("State"), _("Observed"), *(_(field.label) for field in fields)]
    rows: list[list[Cell]] = [
        [
            Cell(subject.name),
            Cell(_(subject.state.label), icon=_icon(SymbolStyle.of(subject))),
            Cell(f"{value_text(subject.observed)}\n{subject.doubts_text}".strip()),
            *(
                Cell(
                    field.text(subject),
                    align=RIGHT * (type(field.value(subject)) in (int, float)),
                    colour=COLOURS.muted if field.value(subject) is None else COLOURS.text,
                )
                for field in fields
            ),
        ]
        for subject in subjects
    ]
    paper.table(rows, header=[headings], size=9)


def _names(
    paper: PdfDocument, label: str, names: list[str], look: SymbolStyle | None, most: int = _NAMES
) -> None:
    title = Cell(f"{label} ({len(names):,})", bold=True, icon=look and _icon(look))
    if len(names) > most:
        rest = _("{count:,} not named here: the Excel workbook lists them all")
        names = [*names[:most], rest.format(count=len(names) - most)]
    paper.table([[title, _(", ").join(names)]], [1, 4], size=9)


@functools.cache  # so that the file holds each only once
def _icon(look: SymbolStyle) -> QImage:
    ratio, side = 3, 38 if look.disputed or look.approximate else 28
    margin = (symbols.SIZE - side) // 2 * ratio
    image = symbols.marker(**look._asdict(), ratio=ratio)
    return image.copy(margin, margin, side * ratio, side * ratio)
