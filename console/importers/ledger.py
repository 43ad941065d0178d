"""The imports that changed a store, so that each can be taken back as a whole."""

import hashlib
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.importers.outcome import ImportResult, unreadable
from console.store import Store

_IMPORTS = "imports"
_CONFIRMED = "imports/confirmed"  # by batch, the ids of the reports that it found already there


@dataclass(frozen=True)
class PastImport:
    """The record of one import that changed the store."""

    id: str
    at: str
    file: str
    kind: str
    rows: int
    digest: str
    is_undone: bool = False

    @property
    def time(self) -> datetime:
        """The instant of the import."""
        return times.parse_iso(self.at)


def digest_of(path: Path) -> str:
    """Return the SHA-256 of a file's content."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(error) from error


def note(store: Store, result: ImportResult, digest: str, confirmed: list[str]) -> None:
    """Record an import in the ledger.

    Call it inside the write, so that it is kept or lost with the reports.
    """
    at, rows = times.to_iso(store.now()), result.added + result.unlocated
    past = PastImport(result.batch, at, Path(result.file).name, result.kind, rows, digest)
    store.memos.put(_IMPORTS, past.id, asdict(past))
    if confirmed:
        store.memos.put(_CONFIRMED, past.id, confirmed)


def past_imports(store: Store) -> list[PastImport]:
    """Return the recorded imports, newest first."""
    found = (PastImport(**record) for record in store.memos.all(_IMPORTS).values())
    return sorted(found, key=lambda past: past.time, reverse=True)


def undo(store: Store, wanted: str | None, author: str) -> tuple[PastImport, int]:
    """Take back the newest import with this id or file name, or else the newest of all.

    A row that a later file repeated stays until that file is undone too. Returns the import, and
    how many reports were withdrawn.
    """
    with store.writing(author or _("Undo of an import")) as writer:
        known = past_imports(store)
        fitting = (
            earlier for earlier in known if not wanted or wanted in (earlier.id, earlier.file)
        )
        if (past := next((earlier for earlier in fitting if not earlier.is_undone), None)) is None:
            message = _("no import of “{name}” is left to undo")
            raise HonbuError(
                message.format(name=wanted) if wanted else _("there is no import to undo")
            )
        released = store.memos.get(_CONFIRMED, past.id)
        store.memos.remove(_CONFIRMED, past.id)
        store.memos.put(_IMPORTS, past.id, asdict(past := replace(past, is_undone=True)))
        keep = {report_id for ids in store.memos.all(_CONFIRMED).values() for report_id in ids}
        batches = [past.id, *(earlier.id for earlier in known if earlier.is_undone and released)]
        return past, sum(writer.undo(batch, keep) for batch in batches)
