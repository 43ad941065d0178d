"""Unfinished forms, kept with the store so that a crash or a slip of the hand loses nothing."""

import platform
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from console.misp.feature import Feature
from console.operations.entry.recording import new_id, signed
from console.store import Store
from console.store.writer import Writer


@dataclass(frozen=True)
class FormDraft:
    """What had been typed into a form that was not finished."""

    kind: str
    subject: str = ""  # the id of what it follows up
    given: Mapping[str, Any] = field(default_factory=dict)
    typed: Mapping[str, Any] = field(default_factory=dict)  # by path, as it stood in each editor
    title: str = ""
    at: str = ""


def drafts_in(store: Store) -> dict[str, FormDraft]:
    """Return this desk's drafts by name, the oldest first."""
    kept = {name: FormDraft(**saved) for name, saved in store.memos.all(_topic(store)).items()}
    return dict(sorted(kept.items(), key=lambda entry: entry[1].at))


class DraftKeeper:
    """Saves one form's draft, from any thread.

    A save that arrives late cannot bring a discarded draft back.
    """

    def __init__(self, store: Store, name: str = "") -> None:
        self.name = name or new_id()
        self._store = store
        self._lock = threading.Lock()
        self._has_ended = False

    def keep(self, draft: FormDraft) -> None:
        """Save the draft, or remove it if nothing is typed."""
        with self._lock:
            if not draft.typed:
                self._store.memos.remove(_topic(self._store), self.name)
            elif not self._has_ended:
                self._store.memos.put(_topic(self._store), self.name, asdict(draft))

    def discard(self) -> None:
        """Remove the draft for good."""
        with self._lock:
            self._store.memos.remove(_topic(self._store), self.name)
            self._has_ended = True

    @contextmanager
    def recording(self, operator: str) -> Iterator[Writer]:
        """Begin the transaction that stores the form's reports and removes its draft.

        No crash can then leave both, or neither.
        """
        with self._lock:
            with signed(self._store, operator) as writer:
                yield writer
                self._store.memos.remove(_topic(self._store), self.name)
            self._has_ended = True

    def record(self, operator: str, *features: Feature) -> None:
        """Store reports in place of the draft."""
        with self.recording(operator) as writer:
            for feature in features:
                writer.insert(feature)


def _topic(store: Store) -> str:
    """Return the memo topic for drafts, which on a shared server is each desk's own."""
    return "drafts" if isinstance(store.path, Path) else f"drafts at {platform.node()}"
