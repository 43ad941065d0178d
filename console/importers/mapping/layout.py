"""Decides what each column of a table is, under one mapping."""

import re
from collections import abc
from dataclasses import dataclass, field
from datetime import datetime

from console.i18n import _
from console.importers.mapping import cell_times, matching, personal, positions, units
from console.importers.mapping.derived import POSITION, fillable
from console.importers.mapping.mappings import Mapping, clue_mapping
from console.importers.mapping.matching import Match
from console.importers.mapping.samples import MOST, ColumnSample, sample_columns
from console.importers.mapping.vocabulary import heading_key, vocabulary
from console.importers.outcome import FileError
from console.importers.source import SECTION, Source

_LONGEST_STATE = (
    8  # characters; a longer heading, such as 通行止めの可能性の有無, only mentions one
)


@dataclass
class Layout:
    """What each column of one table is read as."""

    columns: dict[str, str] = field(default_factory=dict)  # by property path, its heading
    timed: dict[datetime, dict[str, str]] = field(default_factory=dict)  # the same, for each time
    spares: dict[str, str] = field(default_factory=dict)  # the same, read where the first is blank
    clocks: dict[str, str] = field(default_factory=dict)  # the same, for a date's time of day
    ticked: dict[str, str] = field(default_factory=dict)  # by a heading that is a state, its path
    kept: list[str] = field(default_factory=list)  # headings that are kept as they are
    unread: list[str] = field(default_factory=list)  # headings with values that nothing reads
    clues: dict[str, str] = field(default_factory=dict)  # headings that help to place or date a row
    fractions: dict[str, tuple[str, int]] = field(default_factory=dict)  # minutes and seconds
    factors: dict[str, float] = field(default_factory=dict)  # headings of thousands, cm and so on
    inferred: set[str] = field(default_factory=set)  # headings that no mapping lists
    guessed: list[Match] = field(default_factory=list)  # read on weak evidence
    rivals: list[Match] = field(default_factory=list)  # unread, though they suit a property
    samples: dict[str, ColumnSample] = field(default_factory=dict)
    titles: abc.Sequence[str] = ()
    prefecture: str = ""  # where all of its municipalities lie
    rejects_lines: bool = False
    day_first: bool | None = None  # in dates that end in the year
    year: datetime | None = None  # a time from the file, for those that leave the year out
    warnings: list[str] = field(default_factory=list)

    def paths(self) -> dict[str, str]:
        """Return by heading the property that it fills."""
        tables = (*self.timed.values(), self.spares, self.clocks, self.columns)
        return {heading: path for table in tables for path, heading in table.items()}

    def filled(self) -> set[str]:
        """Return the properties that some column fills."""
        tables = (*self.timed.values(), self.columns, self.ticked.values())
        return {path for table in tables for path in table}


def lay_out(
    mapping: Mapping, source: Source, chosen: abc.Mapping[str, str], near: datetime | None
) -> Layout:
    """Decide what each column of a table is read as.

    `chosen` gives headings their property, or "" for none. `near` gives times their year.
    """
    chosen = {heading: path for heading, path in chosen.items() if heading in source.headings}
    if unknown := {*chosen.values()} - {"", *mapping.columns, *fillable(mapping.type)}:
        message = _("{kind} has no property {path}")
        raise FileError(message.format(kind=mapping.kind, path=min(unknown)))
    samples = {column.heading: column for column in sample_columns(source)}
    # A heading such as 給水場所 says what the list is of, as a title does.
    topical = [h for h, column in samples.items() if column.wording.concepts & mapping.topics]
    layout = Layout(samples=samples, titles=[*source.titles, *topical[: mapping.lists_places]])
    dated = _add_times(layout, mapping, chosen, near)
    layout.columns |= {path: h for h, path in chosen.items() if path and h not in dated}
    free = [column for h, column in samples.items() if h not in chosen and h not in dated]
    _add_ticks(layout, mapping, free)
    free = [column for column in free if column.heading not in layout.ticked]
    _add_matches(layout, mapping, free)
    _add_clocks(layout, mapping, free)
    _add_fractions(layout, [column.heading for column in free])
    _add_guesses(layout, mapping, source, free)
    _add_clues(layout, mapping, free)
    layout.factors, said = units.factors(mapping, layout.paths(), source.title)
    layout.warnings += said
    _add_the_rest(layout, mapping, dated)
    _add_date_habits(layout, mapping, source)
    return layout


def check(layout: Layout, mapping: Mapping, source: Source) -> None:
    """Raise FileError if the table lacks a required column, or lists people."""
    read = layout.paths()
    people = [h for h in personal.columns_of_people(source.headings) if h not in read]
    # A kind that keeps no other columns, such as a count of casualties, takes nothing personal.
    if len(people) > 1 and not mapping.type.is_personal and _keeps_columns(mapping):
        message = _("it lists people ({headings}), who must not be imported as {kind}")
        raise FileError(message.format(headings=", ".join(people), kind=mapping.kind))
    for path in mapping.required:
        if path not in layout.filled():
            message = _("a column is missing: it needs one headed {headings}")
            raise FileError(message.format(headings=" / ".join(mapping.columns[path][:5])))
    if not read and not source.is_spatial:
        raise FileError(_("none of its columns belongs to {kind}").format(kind=mapping.kind))


def _add_times(
    layout: Layout, mapping: Mapping, chosen: abc.Mapping[str, str], near: datetime | None
) -> set[str]:
    """Read the columns that have a time in their heading, and return those headings."""
    yearless: dict[str, dict[str, str]] = {}
    dated = set()
    for heading, column in layout.samples.items() if mapping.type.observed else ():
        words, time = cell_times.split_heading(heading)
        if time and (path := chosen.get(heading, _path_at_a_time(mapping, words, column))):
            dated.add(heading)
            if when := cell_times.instant_or_none(cell_times.with_year(time, near)):
                layout.timed.setdefault(when, {}).setdefault(path, heading)
            else:
                yearless.setdefault(path, {})[time] = heading
    for path, by_time in yearless.items():
        heading = layout.columns[path] = by_time[cell_times.latest(list(by_time))]
        message = _(
            "Headings such as “{heading}” have no year. Give the time of the file to get a history."
        )
        layout.warnings.append(message.format(heading=heading))
    return dated


def _path_at_a_time(mapping: Mapping, words: str, column: ColumnSample) -> str:
    if not heading_key(words):
        return mapping.history
    return next(iter(matching.assign(mapping, [ColumnSample(words, column.texts)]).best), "")


def _add_ticks(layout: Layout, mapping: Mapping, free: list[ColumnSample]) -> None:
    """Find the columns of marks whose heading is itself a state, as 閉鎖 and 満員 are."""
    paths = list(filter(mapping.asks_about_words, mapping.deciding))
    for column in free:
        heading = column.heading
        is_plain = len(heading) <= _LONGEST_STATE and not mapping.listed_as(heading)
        stated = (path for path in paths if mapping.meaning(path, heading) not in (None, ""))
        if is_plain and column.share("flag") == 1 and (path := next(stated, "")):
            layout.ticked[heading] = path


def _add_matches(layout: Layout, mapping: Mapping, free: list[ColumnSample]) -> None:
    found = matching.assign(mapping, free, taken=list(layout.columns))
    for path in filter(found.best.get, mapping.columns):  # in an order that no file changes
        match = found.best[path]
        layout.columns[path] = match.column.heading
        if not mapping.listed_as(match.column.heading):
            layout.inferred.add(match.column.heading)
            layout.guessed += [] if match.is_sure else [match]
    for rival in sorted(found.rivals, key=lambda match: -match.score):
        first, heading = found.best.get(rival.path), rival.column.heading
        if not first or heading in layout.paths() or not rival.column.values:
            continue
        if _may_stand_in(mapping, rival) and not rival.column.overlaps(first.column):
            # A list that was put together from several offices has a column for each.
            layout.spares.setdefault(rival.path, heading)
        else:
            layout.rivals.append(rival)


def _may_stand_in(mapping: Mapping, rival: Match) -> bool:
    """Return whether a second column may be read. What identifies a row must come from one."""
    is_key = rival.path.lower().endswith(("id", "name", "number")) and "Point" not in rival.path
    return rival.is_sure and not is_key and not mapping.exact


def _add_clocks(layout: Layout, mapping: Mapping, free: list[ColumnSample]) -> None:
    """Find the time of day that belongs to a date, as 開始時刻 does to 開始日."""
    for path, heading in layout.columns.items():
        if mapping.look_of(path) == "time" and path != mapping.observed_path:
            subject = layout.samples[heading].wording.essence(mapping.topics)
            for column in free:
                is_beside = column.heading not in layout.paths() and column.share("clock") >= MOST
                if column.wording.essence(mapping.topics) == subject and is_beside:
                    layout.clocks.setdefault(path, column.heading)


def _add_fractions(layout: Layout, headings: list[str]) -> None:
    """Find the columns that hold a coordinate's minutes and seconds."""
    for axis in {"latitude", "longitude"} & {*layout.columns}:
        stem = re.escape(re.sub("/?度$", "", heading_key(layout.columns[axis])))
        for heading in headings:
            if part := re.fullmatch(rf"{stem}度?[(/]?([分秒])\)?", heading_key(heading)):
                layout.fractions[heading] = axis, 60 if part[1] == "分" else 3600


def _add_guesses(
    layout: Layout, mapping: Mapping, source: Source, free: list[ColumnSample]
) -> None:
    """Fill what is still missing from columns whose headings say nothing, by their values."""
    if mapping.exact:
        return
    read = layout.paths()
    has_position = source.is_spatial or "position" in layout.columns
    has_position |= {"latitude", "longitude"} <= layout.columns.keys()
    wanted = [] if has_position else ["latitude", "longitude", "position"]
    wanted += [path for path in mapping.deciding if mapping.look_of(path) == "words"]
    wanted += [
        p for look in vocabulary().guessed for p in mapping.columns if mapping.look_of(p) == look
    ]
    missing = [
        p for p in dict.fromkeys(wanted) if p in mapping.columns and p not in layout.filled()
    ]
    looks_read = {mapping.look_of(path) for path in layout.filled()} - {"degrees", "words"}
    if has_position or "address" in looks_read:
        looks_read.add("municipality")
    missing = [path for path in missing if mapping.look_of(path) not in looks_read]
    # A listed heading whose values contradict it gives way: 規制種別 may hold only a cause.
    doubted = [
        path
        for path in list(mapping.wording)[:1]
        if path in layout.columns
        and any(column.heading == layout.columns[path] for column in free)
        and not matching.fit(mapping, path, layout.samples[layout.columns[path]])
    ]
    unused = [column for column in free if column.heading not in (*read, SECTION)]
    for match in matching.guesses(mapping, unused, doubted + missing):
        if match.path != "position" or not {*POSITION} & layout.columns.keys():
            layout.columns[match.path] = match.column.heading
            layout.inferred.add(match.column.heading)
            layout.guessed.append(match)


def _add_clues(layout: Layout, mapping: Mapping, free: list[ColumnSample]) -> None:
    found = matching.assign(clue_mapping(mapping), free).best
    layout.clues = {
        clue: match.column.heading
        for clue, match in found.items()
        if clue != "day" or clue_mapping(mapping).listed_as(match.column.heading)
    }
    for path, heading in layout.columns.items():
        if (clue := path.rpartition("/")[2].lstrip("_")) in positions.CLUES:
            layout.clues[clue] = heading
    if "municipality" in layout.clues and "prefecture" not in layout.clues:
        towns = layout.samples[layout.clues["municipality"]].values
        layout.prefecture = positions.prefecture_of(towns)


def _add_the_rest(layout: Layout, mapping: Mapping, dated: set[str]) -> None:
    read = layout.paths()
    rest = [
        heading
        for heading, column in layout.samples.items()
        if heading not in read
        and not heading.startswith("_")  # GSI's web maps keep _color and the like there
        and not (mapping.ignore and re.search(mapping.ignore, heading, re.I))
    ]
    # Reports of most kinds go to other organisations and onto public maps.
    private = () if mapping.type.is_personal else personal.personal_columns(list(layout.samples))
    left_out = [heading for heading in rest if heading in private or not _keeps_columns(mapping)]
    if left_out:
        message = _(
            "These columns were left out, as personal data or for want of a place: {headings}"
        )
        layout.warnings.append(message.format(headings=", ".join(left_out)))
    layout.kept = [heading for heading in rest if heading not in left_out]
    used = {SECTION, *dated, *layout.clues.values(), *layout.fractions, *layout.ticked}
    layout.unread = [h for h in rest if h not in used and layout.samples[h].values]
    layout.rivals = [rival for rival in layout.rivals if rival.column.heading in layout.unread]


def _add_date_habits(layout: Layout, mapping: Mapping, source: Source) -> None:
    dated = [h for path, h in layout.columns.items() if mapping.look_of(path) == "time"]
    dated += [layout.clues["day"]] if "day" in layout.clues else []
    written = {str(row.cells.get(heading)) for heading in dated for row in source.rows}
    layout.day_first = cell_times.is_day_first(written)
    if heading := layout.columns.get(mapping.observed_path):
        instants = map(cell_times.instant_or_none, layout.samples[heading].values)
        layout.year = next(filter(None, instants), None)


def _keeps_columns(mapping: Mapping) -> bool:
    return "sourceColumn" in mapping.type.root.children
