"""The brief: one A4 page with the totals, what changed, what needs deciding, and the map."""

import functools
from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from console.exports.brief import changes, decisions, orders_in_force, worst_hit
from console.exports.handout import Handout, areas_of, is_network
from console.exports.legend import SymbolStyle
from console.i18n import _
from console.operations.totals import Total
from console.operations.totals.computing import TOTALLED_KINDS
from console.operations.totals.measures import HEADLINE_KEYS
from console.ui.kit.total_tile import draw_total
from console.ui.printing.maps import icon_of, printed_map
from console.ui.printing.pdf_document import COLOURS, Cell, PdfDocument

_ACROSS, _TILE_HEIGHT = 4, 86
_MOST_LINES, _LONGEST_LINE, _MOST_SYMBOLS = 6, 110, 16
_SHRINK = 0.72  # the map is drawn large, and printed smaller
_UNDER_THE_MAP = 60  # for its warnings and credits


def add_brief(paper: PdfDocument, handout: Handout) -> None:
    """Fill one page. The map takes whatever height the words leave."""
    area = handout.totals.area_text if handout.totals else ""
    paper.heading(f"{area} {handout.title}  {handout.time_text}".strip(), 18)
    if handout.cautions:
        colour = COLOURS.danger if handout.failures else COLOURS.warning
        paper.text(Cell(_shortened(" ".join(handout.cautions), 300), colour=colour), 9)
    _add_totals(paper, handout)
    _add_words(paper, handout)
    key, trial = [[cell] for cell in _key(handout)], PdfDocument(landscape=False)
    room = trial.room
    trial.flow(key, 8)
    height = max(paper.room - (room - trial.room) - _UNDER_THE_MAP, 100)
    drawn = printed_map(handout, (round(paper.width / _SHRINK), round(height / _SHRINK)))
    paper.block(height, drawn.draw)
    paper.flow(key, 8)
    for small_print in (*drawn.warnings, drawn.credit):
        paper.text(small_print, 7)


def _add_totals(paper: PdfDocument, handout: Handout) -> None:
    figures = {total.key: total for total in handout.figures}
    leading = [figures.pop(key) for key in HEADLINE_KEYS if key in figures]
    for start in range(0, len(leading), _ACROSS):
        paper.block(_TILE_HEIGHT, functools.partial(_draw_tiles, leading[start : start + _ACROSS]))
    if places := worst_hit(handout):
        paper.text(Cell(places, bold=True), 10)
    besides = (
        total.whole_text
        for total in figures.values()
        if (total.value or total.is_alarming) and total.kind != "hospital"
    )
    if text := _(", ").join(besides):
        paper.text(text, 10)
    if handout.totals and handout.totals.briefed_at and (orders := orders_in_force(handout)):
        paper.text(Cell(orders, bold=True), 10)  # a first brief has them among its main events
    if handout.totals:
        paper.text(Cell(handout.totals.basis, colour=COLOURS.muted), 8)


def _draw_tiles(totals: Sequence[Total], painter: QPainter, box: QRectF) -> None:
    width = box.width() / _ACROSS
    for index, total in enumerate(totals):
        tile = QRectF(box.left() + index * width, box.top(), width, box.height())
        painter.setPen(QColor(COLOURS.coast))
        painter.drawRect(tile)
        draw_total(painter, tile.adjusted(7, 3, -7, -1), total, COLOURS)


def _add_words(paper: PdfDocument, handout: Handout) -> None:
    has_brief = bool(handout.totals and handout.totals.briefed_at)
    news = changes(handout) or [_("Nothing new has been reported.")]
    alerts = list(decisions(handout))
    is_urgent = any(urgent for _line, urgent in alerts)
    open_lines = [line for line, _urgent in alerts] or [_("No alert is open.")]
    titles = (_("For decision"), _("Since the last brief") if has_brief else _("Main events"))
    row = [
        Cell(_bullets(open_lines), colour=COLOURS.danger if is_urgent else COLOURS.text),
        Cell(_bullets(news)),
    ]
    paper.table([row], [2, 3], header=[[Cell(title, bold=True) for title in titles]], size=11)


def _bullets(lines: Sequence[str]) -> str:
    shown = [f"・{_shortened(line, _LONGEST_LINE)}" for line in lines[:_MOST_LINES]]
    if (more := len(lines) - _MOST_LINES) > 0:
        shown.append(_("and {count:,} more").format(count=more))
    return "\n".join(shown)


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _key(handout: Handout) -> list[Cell]:
    """Return the symbols of each layer's worst states. The annex has the whole legend."""
    ranked = []
    for view in handout.views:
        if view.layer.drawn and not is_network(view.layer):
            shaded = (patch.state for _subject, patch in reversed(areas_of(view)))
            states = dict.fromkeys((*shaded, *(s for s in view.layer.states if view.counts[s])))
            is_minor = view.layer.kind not in (*TOTALLED_KINDS, "bulletin", "road-damage")
            ranked += [(rank + 2 * is_minor, view.layer, s) for rank, s in enumerate(states)]
    worst = sorted(ranked, key=lambda entry: entry[0])[:_MOST_SYMBOLS]
    return [
        Cell(f"{_(layer.title)}: {_(state.label)}", icon=icon_of(SymbolStyle(state)))
        for rank, layer, state in ranked
        if (rank, layer, state) in worst
    ]
