"""Reading the log in order, for other stores."""

import contextlib

from console import times
from console.misp.replies import Change, ChangePage
from console.store.registry import Registry
from console.store.sqlite import SqliteDatabase

_PAGE_BYTES = 8 * 2**20


class Log:
    def __init__(self, database: SqliteDatabase, registry: Registry) -> None:
        self._database = database
        self._registry = registry

    def changes(self, cursor: str, limit: int) -> ChangePage:
        """The log after `cursor`. A cursor from another store, or a lost future, starts it over."""
        position, _dot, batch = cursor.partition(".")
        changes: list[Change] = []
        size = 0
        with self._database.transaction():
            seq = int(position) if position.isdecimal() and len(position) < 19 else 0
            if self._database.value("SELECT batch FROM log WHERE seq = ?", [seq]) != batch:
                seq, cursor = 0, ""
            with contextlib.closing(
                self._database.execute(
                    "SELECT seq, batch, xml, generation, at, author, replaced_by"
                    " FROM log JOIN report ON log.report = report.key WHERE seq > ? ORDER BY seq",
                    [seq],
                )
            ) as rows:
                for seq, batch, xml, generation, at, author, replaced_by in rows:
                    if len(changes) == limit or size > _PAGE_BYTES:
                        return ChangePage(tuple(changes), cursor, more=True)
                    changes.append(
                        Change(xml, generation, times.from_microseconds(at), author, replaced_by)
                    )
                    cursor, size = f"{seq}.{batch}", size + len(xml)
        return ChangePage(tuple(changes), cursor, more=False)
