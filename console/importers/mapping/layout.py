"""Decides what each column of a table is, under one mapping."""

import re
import unicodedata
from collections import abc
from dataclasses import dataclass, field
from datetime import datetime

from console.i18n import N_, _
from console.importers.mapping import cell_times, cells, positions, units
from console.importers.mapping.derived import POSITION, fillable
from console.importers.mapping.mappings import Mapping
from console.importers.mapping.recognition import columns_of_people
from console.importers.mapping.vocabulary import heading_key, vocabulary
from console.importers.outcome import FileError
from console.importers.source import Source
from console.misp.values import ValueKind

_STYLING = "^_"  # GSI's web maps keep _color, _iconUrl and the like among the properties
_SAMPLE = 200
_DEGREES = {"latitude": r"(2\d|3\d|4[0-5])\.\d{4,}", "longitude": r"1[2-5]\d\.\d{4,}"}


@dataclass
class Layout:
    """What each column of one table is read as."""

    columns: dict[str, str]  # by property path, its heading
    timed: dict[datetime, dict[str, str]] = field(default_factory=dict)  # the same, for each time
    kept: list[str] = field(default_factory=list)  # headings that are kept as they are
    clues: dict[str, str] = field(default_factory=dict)  # headings that help to place or date a row
    fractions: dict[str, tuple[str, int]] = field(default_factory=dict)  # minutes and seconds
    factors: dict[str, int] = field(default_factory=dict)  # headings of thousands and the like
    title: str = ""
    day_first: bool | None = None  # in dates that end in the year
    year: datetime | None = None  # a time from the file, for those that leave the year out
    warnings: list[str] = field(default_factory=list)

    def paths(self) -> dict[str, str]:
        """Return by heading the property that it fills."""
        tables = (*self.timed.values(), self.columns)
        return {heading: path for table in tables for path, heading in table.items()}


def lay_out(
    mapping: Mapping, source: Source, chosen: abc.Mapping[str, str], near: datetime | None
) -> Layout:
    """Decide what each column of a table is read as.

    `chosen` gives headings their property, or "" for none. `near` gives times their year.
    """
    if unknown := {*chosen.values()} - {"", *mapping.columns, *fillable(mapping.type)}:
        message = _("{kind} has no property {path}")
        raise FileError(message.format(kind=mapping.kind, path=min(unknown)))
    free = [heading for heading in source.headings if heading not in chosen]
    layout = Layout(mapping.match(free), title=source.title)
    _add_times(layout, mapping, source, chosen, near)
    used = layout.paths()
    layout.columns |= {
        path: heading
        for heading, path in chosen.items()
        if path and heading in source.headings and heading not in used
    }
    _guess(layout, mapping, source, [heading for heading in free if heading not in layout.paths()])
    _add_fractions(layout, free)
    layout.factors, said = units.factors(mapping, layout.paths(), source.title)
    layout.warnings += said
    ignored = re.compile("|".join(filter(None, [_STYLING, mapping.ignore])), re.I)
    used = layout.paths()
    layout.kept = [h for h in source.headings if h not in used and not ignored.search(h)]
    by_step = {path.rpartition("/")[2]: heading for path, heading in layout.columns.items()}
    general = Mapping(
        "", mapping.type, {c: vocabulary().columns[c] for c in (*positions.CLUES, "day")}
    )
    layout.clues = general.match(free) | {c: by_step[c] for c in positions.CLUES if c in by_step}
    if left_out := _unfit_to_keep(mapping, layout.kept):
        message = _(
            "These columns were left out, as personal data or for want of a place: {headings}"
        )
        layout.warnings.append(message.format(headings=", ".join(left_out)))
        layout.kept = [heading for heading in layout.kept if heading not in left_out]
    layout.day_first = _date_order(layout, mapping, source)
    if mapping.type.observed and (heading := layout.columns.get(mapping.type.observed.path)):
        written = (cells.text_of(row.cells.get(heading)) for row in source.rows[:_SAMPLE])
        layout.year = next(filter(None, map(cell_times.instant_or_none, written)), None)
    return layout


def _add_fractions(layout: Layout, headings: list[str]) -> None:
    """Find the columns that hold a coordinate's minutes and seconds."""
    for axis in {"latitude", "longitude"} & {*layout.columns}:
        stem = re.escape(heading_key(layout.columns[axis]).removesuffix("/度"))
        for heading in headings:
            if part := re.fullmatch(rf"{stem}[(/]?([分秒])\)?", heading_key(heading)):
                layout.fractions[heading] = axis, 60 if part[1] == "分" else 3600


def _date_order(layout: Layout, mapping: Mapping, source: Source) -> bool | None:
    kinds = {path: prop.kind for path, prop in fillable(mapping.type).items()}
    dated = [
        h
        for path, h in layout.columns.items()
        if kinds.get(path) in (ValueKind.TIME, ValueKind.GROUP)
    ]
    dated += [layout.clues["day"]] if "day" in layout.clues else []
    return cell_times.is_day_first(str(row.cells.get(h)) for h in dated for row in source.rows)


def check(layout: Layout, mapping: Mapping, source: Source) -> None:
    """Raise FileError if the table lacks a required column, or lists people."""
    for path in mapping.required:
        if not any(path in table for table in (layout.columns, *layout.timed.values())):
            message = _("a column is missing: it needs one headed {headings}")
            raise FileError(message.format(headings=" / ".join(mapping.columns[path][:5])))
    people = [
        heading for heading in columns_of_people(source.headings) if heading not in layout.paths()
    ]
    # A kind that keeps no other columns, such as a count of casualties, takes nothing personal.
    if len(people) > 1 and not mapping.type.is_personal and _keeps_columns(mapping):
        message = _("it lists people ({headings}), who must not be imported as {kind}")
        raise FileError(message.format(headings=", ".join(people), kind=mapping.kind))
    if not layout.paths() and not source.is_spatial:
        raise FileError(_("none of its columns belongs to {kind}").format(kind=mapping.kind))


def _add_times(
    layout: Layout,
    mapping: Mapping,
    source: Source,
    chosen: abc.Mapping[str, str],
    near: datetime | None,
) -> None:
    yearless: dict[str, dict[str, str]] = {}
    for heading in source.headings if mapping.type.observed else ():
        words, time = cell_times.split_heading(heading)
        named = next(iter(mapping.match([words])), "") if heading_key(words) else mapping.history
        if time and (path := chosen.get(heading, named)):
            if when := cell_times.instant_or_none(cell_times.with_year(time, near)):
                layout.timed.setdefault(when, {})[path] = heading
            else:
                yearless.setdefault(path, {})[time] = heading
    for path, by_time in yearless.items():
        heading = by_time[cell_times.latest(list(by_time))]
        layout.columns.setdefault(path, heading)
        message = _(
            "Headings such as “{heading}” have no year. Give the time of the file to get a history."
        )
        layout.warnings.append(message.format(heading=heading))


def _guess(layout: Layout, mapping: Mapping, source: Source, free: list[str]) -> None:
    """Assign columns with unknown headings by what their values look like."""
    wanted: dict[str, tuple[abc.Callable[[str], object], float]] = {}
    if "position" in mapping.columns and not (source.is_spatial or {*POSITION} & {*layout.columns}):
        wanted["position"] = positions.is_encoded_geometry, 0.9
        wanted |= {path: (re.compile(shape).fullmatch, 0.9) for path, shape in _DEGREES.items()}
    if "name" in mapping.columns and "name" not in layout.columns and not source.is_spatial:
        for step, pattern in vocabulary().looks.items():
            for path in {step, f"place/{step}"} & ({*mapping.columns} - {*layout.columns}):
                wanted[path] = re.compile(pattern).search, 0.5
    for path, (looks_right, share) in wanted.items():
        shares = {column: _share(source, column, looks_right) for column in free}
        if len(fitting := [column for column in free if shares[column] >= share]) == 1:
            free.remove(heading := fitting[0])
            layout.columns[path] = heading
            message = _("The column “{heading}” was taken as {field}, going by its values.")
            label = N_("Position") if path in POSITION else mapping.type.properties[path].label
            layout.warnings.append(message.format(heading=heading, field=_(label or N_("Name"))))


def _share(source: Source, heading: str, looks_right: abc.Callable[[str], object]) -> float:
    texts = [cells.text_of(row.cells.get(heading)) for row in source.rows[:_SAMPLE]]
    filled = [unicodedata.normalize("NFKC", text) for text in texts if not cells.is_unknown(text)]
    return sum(bool(looks_right(text)) for text in set(filled)) / max(len(filled), 1)


def _keeps_columns(mapping: Mapping) -> bool:
    return "sourceColumn" in mapping.type.root.children


def _unfit_to_keep(mapping: Mapping, headings: list[str]) -> list[str]:
    """Return the headings that are personal, or that the kind has no place for.

    Reports of most kinds go to other organisations and onto public maps.
    """
    if not _keeps_columns(mapping):
        return headings
    personal = set() if mapping.type.is_personal else vocabulary().people | vocabulary().personal
    return [heading for heading in headings if heading_key(heading) in personal]
