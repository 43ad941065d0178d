"""Imports a file as one transaction, and accounts for every row."""

import functools
import gc
import operator
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from console import times
from console.errors import CancelledError, HonbuError
from console.geo.home_area import find_area
from console.i18n import _
from console.importers import edition_record, ledger, readback, reading
from console.importers.area_filter import near_only
from console.importers.kinds.references import KnownPlaces
from console.importers.mapping.loading import load_mappings
from console.importers.outcome import FileError, ImportOptions, ImportResult, RowOutcome
from console.importers.reading import Interpretation
from console.importers.storing import DryRun, ReportSink, StoredPart
from console.misp.catalogue import Catalogue
from console.store import Store, StoreError
from console.store.import_records import ImportRecord
from console.store.writer import Writer


def importable_kinds(catalogue: Catalogue | None = None) -> list[str]:
    """Return the names that `--as` accepts."""
    return sorted({mapping.kind for mapping in load_mappings(catalogue)} | {"bulletin"})


def import_file(
    store: Store, path: str | os.PathLike[str], options: ImportOptions | None = None
) -> ImportResult:
    """Import a file into the store, and return what became of its rows.

    Raises FileError, naming the file and the cause, if none of it can be imported.
    """
    return functools.reduce(operator.add, import_parts(store, path, options))


def import_parts(
    store: Store, path: str | os.PathLike[str], options: ImportOptions | None = None
) -> list[ImportResult]:
    """Import a file as `import_file` does, and return a result for each kind that it holds."""
    try:
        return _import(store, Path(path), options or ImportOptions())
    except (CancelledError, StoreError):
        raise
    except FileError as error:
        error.args = (f"{path}: {error}",)
        raise
    except HonbuError as error:
        raise FileError(f"{path}: {error}") from error


def _import(store: Store, path: Path, options: ImportOptions) -> list[ImportResult]:
    with ExitStack() as pause:
        pause.enter_context(_collection_paused())
        run = _Import(store, path, options, reading.interpret_file(store, path, options))
        if run.is_streamed:  # it may be of any length, so its garbage must be collected
            pause.close()
        results = _written(store, run, path, options)
        del run  # or the collector's first pass would go over every row
    return results


def _written(
    store: Store, run: "_Import", path: Path, options: ImportOptions
) -> list[ImportResult]:
    if options.dry_run:
        with store.snapshot():
            run.write(DryRun(store))
    else:
        with store.writing(path.name) as writer:
            run.write(writer)
            run.record(writer)
    by_kind: dict[str, ImportResult] = {}
    for result in (part.result for part in run.parts):
        by_kind[result.kind] = by_kind[result.kind] + result if result.kind in by_kind else result
    return list(by_kind.values())


@contextmanager
def _collection_paused() -> Iterator[None]:
    """Keep the garbage collector off the rows as they pile up, where it costs a sixth of the time."""
    was_on = gc.isenabled()  # the window keeps it off, and collects on its own thread
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class _Import:
    """One file on its way into a store."""

    def __init__(
        self, store: Store, path: Path, options: ImportOptions, found: Sequence[Interpretation]
    ) -> None:
        """Read the rows, before the write begins, so that a slow file holds nobody up."""
        self._store, self._path, self._options = store, path, options
        self._digest = ledger.digest_of(path)
        self._done, self._steps = 0, 2 * sum(part.total or 0 for part in found)
        self.is_streamed = any(part.total is None for part in found)
        refuses_drills = not (store.is_drill or options.allow_drill)
        self.parts: list[StoredPart] = []
        self._entries: list[Iterable[RowOutcome]] = []
        self._records: list[ImportRecord] = []
        places, area = KnownPlaces(store), find_area(options.area) if options.area else None
        for read in found:
            part = StoredPart(
                ImportResult(str(path), read.kind, warnings=read.warnings, unread=read.unread),
                refuses_drills,
            )
            rows = near_only(area, read.entries, part.result) if area else read.entries
            entries: Iterable[RowOutcome] = part.noted(map(places.checked, rows))
            listed: list[RowOutcome] = []
            if read.total:  # or else it is too large to hold, and is read as it is written
                listed = list(self._counted(entries))
                part.result.states = readback.count_states(store, listed)
                entries = self._counted(listed)
            self.parts.append(part)
            self._entries.append(entries)
            record = edition_record.described(store, path.name, read, part, options.saved_at)
            self._records.append(record)
            part.result.unlisted = edition_record.count_dropped(store, record, part)
            part.result.caveats = edition_record.caveats(store, record, listed)
            part.result.warnings += part.result.caveats

    def write(self, sink: ReportSink) -> None:
        """Write every part's reports. Raises FileError if every row is rejected."""
        for part, entries in zip(self.parts, self._entries, strict=True):
            part.write(entries, sink)
        results = [part.result for part in self.parts]
        if not any(result.added or result.unchanged or result.unlocated for result in results):
            if rejections := [text for result in results for text in result.rejections]:
                raise FileError(_("no row can be imported; {first}").format(first=rejections[0]))
            if not any(result.outside for result in results):
                results[0].warnings.append(_("The file has no rows."))

    def record(self, writer: Writer) -> None:
        """Note the import, for undoing it and for the editions that follow, unless it is a repeat."""
        if not self._options.is_listed or self._is_a_repeat():
            return
        for part, record in zip(self.parts, self._records, strict=True):
            record = replace(record, import_id=writer.batch)
            subjects = sorted(part.subjects) if record.kind else []
            writer.insert(
                record.feature(subjects, part.added, part.repeated, private=part.is_private)
            )
            part.result.batch = writer.batch
        rows = sum(part.result.added + part.result.unlocated for part in self.parts)
        at = times.to_iso(self._store.now())
        past = ledger.PastImport(writer.batch, at, self._path.name, self._kind, rows, self._digest)
        ledger.note(self._store, past)

    @property
    def _kind(self) -> str:
        return "+".join(dict.fromkeys(part.result.kind for part in self.parts))

    def _is_a_repeat(self) -> bool:
        """Return whether it adds nothing, and the last file of its kind was the very same."""
        if any(part.added for part in self.parts):
            return False
        past = (p for p in ledger.past_imports(self._store) if not p.is_undone)
        last = next((p for p in past if p.kind == self._kind), None)
        return last is not None and last.digest == self._digest

    def _counted(self, entries: Iterable[RowOutcome]) -> Iterator[RowOutcome]:
        for entry in entries:
            self._options.progress(self._done, self._steps)
            self._done += 1
            yield entry
