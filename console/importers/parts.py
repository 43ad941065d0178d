"""Splits a table that holds several kinds: by KML folder, or by a column of categories."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from console.importers.mapping import cells, recognition
from console.importers.mapping.mappings import Mapping
from console.importers.mapping.samples import MOST, sample_columns
from console.importers.source import SECTION, Source, SourceRow

_MOST_CATEGORIES = 30


def split(mappings: Sequence[Mapping], source: Source) -> dict[str, Source]:
    """Return by name the parts that must be judged by themselves, or {} if the table is one.

    Once a folder's name says what it lists, the file's name no longer speaks for the others.
    """
    if source.folders and any(_kinds_named(mappings, path) for path in source.folders.values()):
        return by_folder(source, keeps_titles=False)
    if source.kind or not (heading := _category_column(mappings, source)):
        return {}
    if any(found.by_columns for found in recognition.weigh(mappings, source)):
        return {}  # a list of shelters may well say which of them are hospitals
    return {
        name: _part(source, name, rows, title=name)
        for name, rows in _grouped(source, heading).items()
    }


def names(mappings: Sequence[Mapping], source: Source) -> list[str]:
    """Return the parts of a table that staff can choose."""
    return list(source.folders or split(mappings, source))


def by_folder(source: Source, *, keeps_titles: bool) -> dict[str, Source]:
    """Return the rows of each KML folder."""
    return {
        name: _part(source, name, rows, None if keeps_titles else source.folders[name])
        for name, rows in (_grouped(source, SECTION) if source.folders else {}).items()
    }


def joined(whole: Source, parts: Sequence[Source]) -> Source:
    """Return parts of one table as a table again, with the rows in their first order."""
    if len(parts) == 1:
        return replace(parts[0], part=whole.part)
    places = {row.place for part in parts for row in part.rows}
    headings = {heading for part in parts for heading in part.headings}
    return replace(
        parts[0],
        headings=[heading for heading in whole.headings if heading in headings],
        rows=[row for row in whole.rows if row.place in places],
        title=" ".join(part.title.replace("\n", " ") for part in parts),
        part=whole.part,
    )


def _part(source: Source, name: str, rows: list[SourceRow], title: str | None) -> Source:
    present = {heading for row in rows for heading in row.cells}
    headings = [heading for heading in source.headings if heading in present]
    part = replace(source, headings=headings, rows=rows, part=name, folders={})
    return part if title is None else replace(part, title=title, names=())


def _grouped(source: Source, heading: str) -> dict[str, list[SourceRow]]:
    groups = defaultdict(list)
    for row in source.rows:
        groups[cells.text_of(row.cells.get(heading))].append(row)
    return groups


def _category_column(mappings: Sequence[Mapping], source: Source) -> str:
    """Return the heading of a column such as 種別, whose values name several kinds, or ""."""
    for column in sample_columns(source):
        is_category = column.wording.concepts & {"type"} or column.heading == SECTION
        if is_category and 1 < len(column.values) <= _MOST_CATEGORIES:
            kinds = {text: _kinds_named(mappings, text) for text in column.values}
            if len(set().union(*kinds.values())) > 1 and column.share_where(kinds.get) > MOST:
                return column.heading
    return ""


def _kinds_named(mappings: Sequence[Mapping], text: str) -> set[str]:
    named = recognition.named_in(mappings, text)
    return {mapping.kind for mapping in mappings if mapping.name in named}
