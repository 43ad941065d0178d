"""Decides which parts of a file are read, and as what."""

import contextlib
from collections import abc, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from console.i18n import _
from console.importers import parts
from console.importers.kinds import rosters
from console.importers.mapping import recognition
from console.importers.mapping.mappings import Mapping
from console.importers.mapping.recognition import Recognition
from console.importers.mapping.remembered import Corrections
from console.importers.outcome import (
    FileError,
    ImportOptions,
    UnknownKindError,
    choose_part,
    hand_out,
)
from console.importers.source import Source

_HAND_OUT_COLUMNS = {"kind", "statusText", "asOf", "drill"}


@dataclass(frozen=True)
class RecognisedTable:
    """A table, and how it is to be read."""

    source: Source
    options: ImportOptions  # with what staff corrected for an earlier file
    recognition: Recognition | None  # None for a roster
    is_recalled: bool = False

    @property
    def kind(self) -> str:
        """The kind of its rows."""
        return self.recognition.mapping.kind if self.recognition else rosters.KIND


@dataclass
class SelectedTables:
    """The tables that will be read, and by name those that will not."""

    tables: list[RecognisedTable] = field(default_factory=list)
    left_out: dict[str, tuple[Source, FileError | None]] = field(default_factory=dict)


def select(
    mappings: Sequence[Mapping], sources: abc.Mapping[str, Source], options: ImportOptions
) -> SelectedTables:
    """Judge each table of a file, and each part of a table, by itself.

    A kind that staff name picks the parts of that kind, or else holds for those of no clear kind.
    """
    found = SelectedTables()
    for source in sources.values():
        _add(found, mappings, source, options, is_alone=len(sources) == 1)
    if options.kind and not found.tables and found.left_out:
        unclear = [name for name, (_source, error) in found.left_out.items() if error]
        names = unclear or list(found.left_out)
        # A workbook's first sheet has the best header. Nothing ranks layers or members.
        is_ranked = found.left_out[names[0]][0].is_sheet
        name = choose_part(names[:1] if is_ranked else names, None, _("it has several parts"))
        found.tables.append(judge(mappings, found.left_out.pop(name)[0], options))
    return found


def judge(mappings: Sequence[Mapping], source: Source, options: ImportOptions) -> RecognisedTable:
    """Return how one table is read, or raise FileError."""
    if {*source.headings} >= _HAND_OUT_COLUMNS:
        raise hand_out()
    recalled = Corrections.load().applied(source, options, lambda: guess(mappings, source))
    kind, is_recalled = recalled.kind or source.kind, recalled != options
    if kind == rosters.KIND or (not kind and rosters.is_roster(source, mappings)):
        return RecognisedTable(source, recalled, None, is_recalled)
    found = recognition.recognise(mappings, source, kind)
    return RecognisedTable(source, recalled, found, is_recalled)


def guess(mappings: Sequence[Mapping], source: Source) -> str:
    """Return the kind that a table is taken for with no help from staff, or ""."""
    with contextlib.suppress(UnknownKindError):
        return recognition.recognise(mappings, source).mapping.kind
    return ""


def _add(
    found: SelectedTables,
    mappings: Sequence[Mapping],
    source: Source,
    options: ImportOptions,
    *,
    is_alone: bool,
) -> None:
    pieces = parts.split(mappings, source)
    if is_alone and options.part and not source.part:
        pieces = pieces or parts.by_folder(source, keeps_titles=True)
        if pieces:
            source, pieces = pieces[choose_part(list(pieces), options.part, "")], {}
    if not pieces and is_alone:
        _add_whole(found, mappings, source, options)
        return
    alike, unclear = defaultdict(list), {}
    for name, piece in (pieces or {source.part: source}).items():
        try:
            table = judge(mappings, piece, replace(options, kind=None))
            _refuse_if_only_titled(table)
        except UnknownKindError as error:
            unclear[name] = piece, error
        else:
            if options.kind in (None, table.kind):
                alike[table.recognition and table.recognition.mapping.name].append(table)
            else:
                found.left_out[name] = piece, None
    if pieces and options.kind and not alike:
        rest = [piece for piece, _error in unclear.values()] or list(pieces.values())
        found.left_out = {n: left for n, left in found.left_out.items() if unclear}
        found.tables.append(judge(mappings, parts.joined(source, rest), options))
        return
    found.left_out |= unclear
    for tables in alike.values():
        whole = parts.joined(source, [table.source for table in tables])
        found.tables.append(replace(tables[0], source=whole))


def _refuse_if_only_titled(table: RecognisedTable) -> None:
    """Refuse a part that places nothing: notes and legends share the title of the data."""
    found = table.recognition
    if found and found.warning and not (found.has_places or table.source.is_spatial):
        raise UnknownKindError(_("it says nothing of where its rows are"))


def _add_whole(
    found: SelectedTables, mappings: Sequence[Mapping], source: Source, options: ImportOptions
) -> None:
    try:
        found.tables.append(judge(mappings, source, options))
    except UnknownKindError as error:
        found.left_out[source.part] = source, error
