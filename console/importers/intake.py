"""Imports a file as one transaction, and accounts for every row."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from console.errors import CancelledError, HonbuError
from console.i18n import _
from console.importers import ledger, reading
from console.importers.kinds.references import KnownPlaces
from console.importers.mapping.mappings import load_mappings
from console.importers.outcome import FileError, ImportOptions, ImportResult, RowOutcome
from console.misp.catalogue import Catalogue
from console.misp.feature import Feature
from console.store import Store, StoreError
from console.store.database import batches
from console.store.writer import Writer

_PLACED_BY_THE_LAYER = ("areaCode", "area/code", "eventId", "municipality")


def importable_kinds(catalogue: Catalogue | None = None) -> list[str]:
    """Return the names that `--as` accepts."""
    return sorted({mapping.kind for mapping in load_mappings(catalogue)} | {"bulletin"})


def import_file(
    store: Store, path: str | os.PathLike[str], options: ImportOptions | None = None
) -> ImportResult:
    """Import a file into the store, and return what became of its rows.

    Raises FileError, naming the file and the cause, if none of it can be imported.
    """
    try:
        return _import(store, Path(path), options or ImportOptions())
    except (CancelledError, StoreError):
        raise
    except FileError as error:
        error.args = (f"{path}: {error}",)
        raise
    except HonbuError as error:
        raise FileError(f"{path}: {error}") from error


def _import(store: Store, path: Path, options: ImportOptions) -> ImportResult:
    content = reading.read(store.catalogue, path, options)
    digest = ledger.digest_of(path)
    found = reading.interpret(store, content, path.name, options)
    result = ImportResult(str(path), found.kind, warnings=found.warnings)
    entries: Iterable[RowOutcome] = map(KnownPlaces(store).checked, found.entries)
    if total := found.total:
        # Rows are read before the write begins, so that a slow file holds up no link and nobody.
        read = list(_counted(entries, 0, 2 * total, options))
        entries = _counted(read, total, 2 * total, options)
    with store.writing(path.name) as writer:
        confirmed = []
        for batch in batches(entries):
            already_there = _write(batch, writer, result)
            confirmed += already_there if total else []
        if options.is_listed and (result.added or result.unlocated):
            result.batch = writer.batch
            ledger.note(store, result, digest, confirmed)
    if not (result.added or result.unchanged or result.unlocated):
        if result.rejected:
            raise FileError(_("no row can be imported; {first}").format(first=result.rejections[0]))
        result.warnings.append(_("The file has no rows."))
    return result


def _counted(
    entries: Iterable[RowOutcome], start: int, end: int, options: ImportOptions
) -> Iterator[RowOutcome]:
    for done, entry in enumerate(entries, start):
        options.progress(done, end)
        yield entry


def _write(entries: list[RowOutcome], writer: Writer, result: ImportResult) -> list[str]:
    """Write and count the entries, and return the ids of reports that were already stored."""
    # Importing a file again must not undo the corrections made since, nor place a row twice.
    settled = writer.settled([feature.id for entry in entries for feature in entry.unplaced])
    due = [() if any(f.id in settled for f in e.unplaced) else e.features for e in entries]
    features = [feature for row in due for feature in row]
    flags = writer.insert_many(features, keep_corrections=True)
    remaining = iter(flags)
    for entry, row in zip(entries, due, strict=True):
        _count(entry, [feature for feature in row if next(remaining)], result)
    return [feature.id for feature, is_new in zip(features, flags, strict=True) if not is_new]


def _count(entry: RowOutcome, new: list[Feature], result: ImportResult) -> None:
    result.warnings += entry.warnings
    if entry.problem:
        result.rejected += entry.rows
        result.rejections.append(entry.rejection)
    elif not new:
        result.unchanged += entry.rows
    elif all(map(has_no_place, new)):
        result.unlocated += entry.rows
    else:
        result.added += entry.rows
        result.geocoded += entry.rows * bool(entry.unplaced)


def has_no_place(feature: Feature) -> bool:
    """Return whether a report belongs on the map but has nothing that places it."""
    places = [geometry.path for geometry in feature.type.geometries]
    others = _PLACED_BY_THE_LAYER + ("shelterId",) * (feature.type.kind != "shelter")
    return bool(places) and not any(path in feature.values for path in (*places, *others))
