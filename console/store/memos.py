"""What belongs with one store but is no report, and so never leaves it: drafts, import history."""

import json
from typing import Any

from console.store.database import Database

TOKENS = "token"  # the topic of a server's access tokens


class Memos:
    """JSON values by topic and name. Inside `Store.writing`, a change commits with that write."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self, topic: str) -> dict[str, Any]:
        """Return every value of a topic, by name."""
        query = "SELECT name, value FROM memo WHERE topic = ? ORDER BY name"
        return {name: json.loads(value) for name, value in self._database.rows(query, [topic])}

    def get(self, topic: str, name: str) -> Any:
        """Return one value, or None."""
        query = "SELECT value FROM memo WHERE topic = ? AND name = ?"
        return json.loads(self._database.value(query, [topic, name]) or "null")

    def put(self, topic: str, name: str, value: object) -> None:
        """Set one value, which must be serialisable as JSON."""
        with self._database.transaction(write=True):
            self._database.execute(
                "INSERT INTO memo VALUES (?, ?, ?)"
                " ON CONFLICT (topic, name) DO UPDATE SET value = excluded.value",
                (topic, name, json.dumps(value, ensure_ascii=False)),
            )

    def remove(self, topic: str, name: str) -> None:
        """Remove one value, if it is there."""
        with self._database.transaction(write=True):
            self._database.execute("DELETE FROM memo WHERE topic = ? AND name = ?", (topic, name))
