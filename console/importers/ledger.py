"""The imports that were made at this console, so that each can be taken back as a whole."""

import hashlib
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.importers.outcome import unreadable
from console.store import Store, import_records
from console.store.import_records import LEDGER


@dataclass(frozen=True)
class PastImport:
    """The record of one import, for the list from which staff undo it."""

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


def note(store: Store, past: PastImport) -> None:
    """Record an import in the ledger.

    Call it inside the write, so that it is kept or lost with the reports.
    """
    store.memos.put(LEDGER, past.id, asdict(past))


def past_imports(store: Store) -> list[PastImport]:
    """Return the recorded imports, newest first."""
    found = (PastImport(**record) for record in store.memos.all(LEDGER).values())
    return sorted(found, key=lambda past: past.time, reverse=True)


def undo(store: Store, wanted: str | None, author: str) -> tuple[PastImport, int]:
    """Take back the newest import with this id or file name, or else the newest of all.

    A row that another import also brought, on any console, stays until that is undone too.
    Returns the import, and how many reports were withdrawn.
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
        note(store, past := replace(past, is_undone=True))
        return past, import_records.undo(store, writer, past.id)
