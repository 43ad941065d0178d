"""The situation report: the brief, and annexes of all totals, the legend, subjects and sources."""

import itertools
from collections import defaultdict
from collections.abc import Sequence

from console.exports.brief import by_municipality, share_texts
from console.exports.handout import (
    Handout,
    areas_of,
    failure_of,
    is_network,
    sources_of,
    unlocated_of,
)
from console.exports.legend import SymbolStyle, count_text
from console.i18n import _
from console.layers.fields import value_text
from console.layers.subject import State, Subject
from console.layers.view import LayerView
from console.operations.totals.areas import place_text
from console.ui.printing.brief import add_brief
from console.ui.printing.devices import Destination
from console.ui.printing.large_map import write_large_map
from console.ui.printing.maps import icon_of, legend_cells
from console.ui.printing.pdf_document import COLOURS, RIGHT, Cell, PdfDocument, printed

_ROWS, _NAMES = 25, 300  # for each layer: the subjects in full, and then those only named
_PLACING = ("place/address", "place/municipality", "municipality")  # the Place column has these


def write_situation(handout: Handout, destination: Destination) -> None:
    """Print a hand-out, or write it as a PDF: the brief and its annexes, or else a large map."""
    if handout.large_map:
        write_large_map(handout, destination)
        return
    with printed(destination, handout.title, handout.time_text, is_drill=handout.is_drill) as paper:
        add_brief(paper, handout)
        if handout.has_annexes:
            paper.new_page()
            _annexes(paper, handout)


def _annexes(paper: PdfDocument, handout: Handout) -> None:
    paper.heading(_("Annex 1: all totals"), 16)
    for caution in handout.cautions:
        colour = COLOURS.danger if caution in handout.failures else COLOURS.warning
        paper.text(Cell(caution, colour=colour), 10)
    rows: list[list[Cell | str]] = [
        [t.label, Cell(t.text, align=RIGHT, bold=True), Cell(t.change_text, align=RIGHT), t.caveat]
        for t in handout.figures
    ]
    headings = [_("Totals"), _("Figure"), _("Since the brief"), _("Note")]
    paper.table(rows, [4, 3, 2, 8], header=[headings], size=9)
    _municipalities(paper, handout)
    paper.heading(_("Annex 2: the map's legend"), 16)
    paper.flow([legend_cells(view) for view in handout.views if view.layer.drawn])
    paper.heading(_("Annex 3: the reports"), 16)
    for view in handout.views:
        if not is_network(view.layer):
            _layer(paper, handout, view)
    paper.heading(_("Annex 4: sources"), 16)
    paper.table([[_(v.layer.title), sources_of(v)] for v in handout.views], [1, 4], size=9)


def _municipalities(paper: PdfDocument, handout: Handout) -> None:
    totals, regions = by_municipality(handout)
    if not totals:
        return
    columns = [share_texts(handout, total) for total in totals]
    heard = [region for region in regions if any(region.code in column for column in columns)]
    rows: list[list[Cell | str]] = [
        [region.label, *(_share(column.get(region.code)) for column in columns)] for region in heard
    ]
    if any(total.outside_parts for total in totals):
        rows.append([_("Municipality unknown"), *(_share(f"{t.outside_parts:,}") for t in totals)])
    if silent := [region.label for region in regions if region not in heard]:
        rows.append([_("None of these figures"), Cell(_(", ").join(silent), span=len(totals))])
    headings = [_("Municipality"), *(f"{total.label}\n({total.unit})" for total in totals)]
    paper.table(rows, [1.3] + [1] * len(totals), header=[headings], size=9)


def _share(text: str | None) -> Cell:
    if text is None:
        return Cell(_("unknown"), align=RIGHT, colour=COLOURS.muted)
    return Cell(text, align=RIGHT)


def _layer(paper: PdfDocument, handout: Handout, view: LayerView) -> None:
    paper.heading(f"{_(view.layer.title)} ({count_text(view)})")
    if view.error:
        paper.text(Cell(failure_of(view), colour=COLOURS.danger))
    # One that has said nothing has nothing to fill a row with. Those come last.
    told = [
        subject for subject in view.subjects if subject.state is not view.layer.no_report_state
    ][:_ROWS]
    if told:
        _table(paper, handout, view, list(handout.paced(view.layer, told)))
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


def _table(
    paper: PdfDocument, handout: Handout, view: LayerView, subjects: Sequence[Subject]
) -> None:
    has_place = view.layer.drawn and view.layer.kind != "bulletin"
    fields = [f for f in view.layer.fields if f.column and not (has_place and f.path in _PLACING)]
    headings = [_("Name"), *[_("Place")] * has_place, _("State"), _("Observed")]
    headings += [_(field.label) for field in fields]
    rows: list[list[Cell]] = [
        [
            Cell(subject.name),
            *[Cell(place_text(subject, handout.picture.moment))] * has_place,
            Cell(_(subject.state.label), icon=icon_of(SymbolStyle.of(subject))),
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
    title = Cell(f"{label} ({len(names):,})", bold=True, icon=look and icon_of(look))
    if len(names) > most:
        rest = _("{count:,} not named here: the Excel workbook lists them all")
        names = [*names[:most], rest.format(count=len(names) - most)]
    paper.table([[title, _(", ").join(names)]], [1, 4], size=9)
