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
    id: str
    at: str
    file: str
    kind: str
    rows: int
    digest: str
    is_undone: bool = False

    @property
    def time(self) -> datetime:
        return times.parse_iso(self.at)


def digest_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(error) from error


def note(store: Store, result: ImportResult, digest: str, confirmed: list[str]) -> None:
    """Call it inside the write, so that it stands or falls with the reports."""
    at, rows = times.to_iso(store.now()), result.added + result.unlocated
    past = PastImport(result.batch, at, Path(result.file).name, result.kind, rows, digest)
    store.memos.put(_IMPORTS, past.id, asdict(past))
    if confirmed:
        store.memos.put(_CONFIRMED, past.id, confirmed)


def past_imports(store: Store) -> list[PastImport]:
    """The newest first."""
    found = (PastImport(**each) for each in store.memos.all(_IMPORTS).values())
    return sorted(found, key=lambda each: each.time, reverse=True)


def undo(store: Store, wanted: str | None, author: str) -> tuple[PastImport, int]:
    """Takes back the newest import with this id or file name, or else the newest of all.

    A row that a later file repeated stays until that file is undone too. Returns the import, and
    how many reports were withdrawn.
    """
    with store.writing(author or _("Undo of an import")) as writer:
        known = past_imports(store)
        fitting = (each for each in known if not wanted or wanted in (each.id, each.file))
        if (past := next((each for each in fitting if not each.is_undone), None)) is None:
            message = _("no import of “{name}” is left to undo")
            raise HonbuError(
                message.format(name=wanted) if wanted else _("there is no import to undo")
            )
        released = store.memos.get(_CONFIRMED, past.id)
        store.memos.remove(_CONFIRMED, past.id)
        store.memos.put(_IMPORTS, past.id, asdict(past := replace(past, is_undone=True)))
        keep = {each for ids in store.memos.all(_CONFIRMED).values() for each in ids}
        batches = [past.id, *(each.id for each in known if each.is_undone and released)]
        return past, sum(writer.undo(batch, keep) for batch in batches)
