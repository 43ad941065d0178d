"""A hand-out as a workbook, in the words of the window: a sheet for each layer."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from console.exports.handout import Handout, areas_of, failure_of, sources_of
from console.exports.legend import legend_of
from console.exports.sheets import Sheet, Value, write_xlsx
from console.i18n import _
from console.importers.outcome import HAND_OUT_MARK
from console.layers.fields import Field
from console.layers.records import precision_text, source_of
from console.layers.subject import Subject
from console.layers.view import LayerView
from console.operations.totals.areas import place_text


def write_workbook(handout: Handout, path: Path) -> None:
    """Write a hand-out as a workbook: the totals, an overview, and a sheet for each layer."""
    write_xlsx(path, _sheets(handout), category=HAND_OUT_MARK)


def _sheets(handout: Handout) -> Iterator[Sheet]:
    stamp = "   ".join(filter(None, (handout.drill_mark, handout.title, handout.time_text)))
    notes = [stamp, *handout.cautions, _("A blank cell is unknown, not zero.")]
    yield _totals(handout, notes)
    overview: list[list[Value]] = []
    for view in handout.views:
        total = len(view.subjects) or view.total_text
        overview.append([_(view.layer.title), None, total, sources_of(view)])
        overview += [
            [None, line.text, line.number, None]
            for line in legend_of(view)
            if line.number is not None
        ]
    headings = [_("Layer"), _("State"), _("Number of reports"), _("Note")]
    yield Sheet(_("Overview"), headings, overview, [*notes, handout.credits])
    for view in handout.views:
        title = _(view.layer.title)
        if view.error:
            yield Sheet(title, [_("could not load")], [[failure_of(view)]], [stamp])
            continue
        fields = sorted(view.layer.fields, key=lambda field: not field.column)
        headings = [_("Name"), _("State"), _("Observed"), _("Caution")]
        headings += [_(field.label) for field in fields]
        headings += [_("Place"), _("Position"), _("Longitude"), _("Latitude"), _("ID"), _("Source")]
        rows = [
            _row(handout, subject, fields, view.layer.drawn)
            for subject in handout.paced(view.layer, view.subjects)
        ]
        yield Sheet(title, headings, rows, [stamp])
        if areas := _areas(view):
            headings = [_("Area"), _("State"), _("Details"), title, _("Observed")]
            yield Sheet(_("{layer} by area").format(layer=title), headings, areas, [stamp])


def _totals(handout: Handout, notes: list[str]) -> Sheet:
    headings = [_("Totals"), _("Figure"), _("Unit"), _("Unconfirmed, not included")]
    rows: list[list[Value]] = [
        [t.label, t.value, t.unit, t.unconfirmed or None, t.change, t.caveat]
        for t in handout.figures
    ]
    basis = [handout.totals.basis] if handout.totals else []
    return Sheet(_("Totals"), [*headings, _("Since the brief"), _("Note")], rows, [*notes, *basis])


def _row(handout: Handout, subject: Subject, fields: list[Field], is_drawn: bool) -> list[Value]:
    point = subject.geometry.point_on_surface() if subject.geometry else None
    return [
        subject.name,
        _(subject.state.label),
        subject.observed,
        subject.doubts_text,
        *(_value(field, subject) for field in fields),
        place_text(subject, handout.picture.moment) if is_drawn else None,
        precision_text(subject) if is_drawn else None,
        *((round(point.x, 6), round(point.y, 6)) if point else (None, None)),
        subject.id,
        source_of(subject.reports[0]),
    ]


def _value(field: Field, subject: Subject) -> Value:
    """Return a field's cell. Numbers and times keep their type, to be summed and sorted."""
    value = field.value(subject)
    is_plain = type(value) in (int, float, datetime) and value not in (field.words or ())
    return value if value is None or is_plain else field.text(subject)


def _areas(view: LayerView) -> list[list[Value]]:
    return [
        [patch.name, _(patch.state.label), patch.detail, subject.name, subject.observed]
        for subject, patch in reversed(areas_of(view))
    ]
