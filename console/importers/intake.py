"""The one way in for files. Each is a transaction, and every row is accounted for."""

import os
from collections.abc import Iterable
from pathlib import Path

from console.errors import CancelledError, HonbuError
from console.i18n import _
from console.importers.documents import read_document
from console.importers.formats import read_file
from console.importers.mappings import choose, heading_key, load_mappings
from console.importers.outcome import (
    Entry,
    FileError,
    ImportOptions,
    ImportResult,
    UnknownKindError,
)
from console.importers.references import KnownPlaces
from console.importers.rows import RowReader
from console.importers.source import Source
from console.misp.feature import Feature
from console.store import Store, StoreError
from console.store.writer import Writer


def importable_kinds() -> list[str]:
    return sorted({mapping.kind for mapping in load_mappings()} | {"bulletin"})


def import_file(
    store: Store, path: str | os.PathLike[str], options: ImportOptions | None = None
) -> ImportResult:
    """Raises FileError, naming the file and the cause, if none of it can be imported."""
    try:
        return _import(store, Path(path), options or ImportOptions())
    except (CancelledError, StoreError):
        raise
    except HonbuError as error:
        raised = UnknownKindError if isinstance(error, UnknownKindError) else FileError
        raise raised(f"{path}: {error}") from error


def _import(store: Store, path: Path, options: ImportOptions) -> ImportResult:
    mappings = load_mappings()
    known = {
        heading_key(name) for each in mappings for names in each.columns.values() for name in names
    }
    content = read_file(path, lambda heading: heading_key(heading) in known, options.crs)
    entries: Iterable[Entry]
    if isinstance(content, Source):
        mapping = choose(mappings, content, options.kind)
        result = ImportResult(str(path), mapping.kind, warnings=content.warnings)
        entries, total = RowReader(mapping, content, options).entries(), len(content.rows)
    else:
        entries = read_document(content, store.catalogue)
        kinds = {each.type.kind or each.type.local_name for e in entries for each in e.features}
        result, total = ImportResult(str(path), "+".join(sorted(kinds))), len(entries)
        if options.kind and kinds - {options.kind}:
            raise FileError(
                _("it holds {found}, not {kind}").format(found=result.kind, kind=options.kind)
            )
    # Rows are read before the write begins, so that a slow file does not hold up links and staff.
    read, places = [], KnownPlaces(store)
    for entry in entries:
        read.append(places.checked(entry))
        if options.progress:
            options.progress(len(read), 2 * total)
    with store.writing(path.name) as writer:
        for done, entry in enumerate(read, total):
            _count(entry, writer, result)
            if options.progress:
                options.progress(done, 2 * total)
    if not total:
        result.warnings.append(_("The file has no rows."))
    elif result.rejected == total:
        raise FileError(_("no row can be imported; {first}").format(first=result.rejections[0]))
    return result


def _count(entry: Entry, writer: Writer, result: ImportResult) -> None:
    if entry.problem:
        result.rejected += entry.rows
        result.rejections.append(f"{entry.place}: {entry.problem}")
        return
    caution = _("{place}: {cause}, so it counts as unknown")
    result.warnings += [caution.format(place=entry.place, cause=each) for each in entry.cautions]
    # Importing a file again must not undo the corrections made since.
    new = [each for each in entry.features if not writer.was_replaced(each) and writer.insert(each)]
    if not new:
        result.unchanged += entry.rows
    elif all(map(_has_no_place, new)):
        result.unlocated += entry.rows
    else:
        result.added += entry.rows


def _has_no_place(feature: Feature) -> bool:
    places = [each.path for each in feature.type.geometries]
    return bool(places) and not any(
        path in feature.values for path in (*places, "areaCode", "area/code", "eventId")
    )
