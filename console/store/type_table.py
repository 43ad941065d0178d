"""One feature type's typed columns and indexes. They derive from the log and can be rebuilt."""

import contextlib
import hashlib
import json
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from typing import Any

import shapely

from console.geo.distance import Bounds
from console.i18n import _
from console.misp.feature import Feature
from console.misp.feature_type import FeatureType, Property
from console.misp.values import ValueKind, format_scalar
from console.store.columns import UNDATED, decoded, is_list, to_column
from console.store.database import Database, batches
from console.store.errors import StoreError
from console.store.packing import unpacked
from console.store.report import Report
from console.store.sql import Sql, bound, combined, sql

END_OF_TIME = 2**62


def layout_of(feature_type: FeatureType, without: Sequence[Property] = ()) -> str:
    """Return a digest that changes whenever the type's table would have to."""
    kept = (prop for prop in feature_type.properties.values() if prop not in without)
    columns = [(p.path, p.kind.name, p.many, p.indexed, p.role) for p in kept]
    return hashlib.blake2b(repr(columns).encode(), digest_size=8).hexdigest()


class TypeTable:
    """The table of one type's values, which queries call `t`.

    Its names are numbered, so no user's text becomes an identifier. It is made with its first
    report, so types that nobody uses cost nothing.
    """

    def __init__(self, database: Database, number: int, feature_type: FeatureType) -> None:
        self.database = database
        self.number = number
        self.type = feature_type
        self.name = f"type_{number}"
        self._layout = layout_of(feature_type)
        self._positions = {path: index for index, path in enumerate(feature_type.properties)}

    @property
    def revision(self) -> int:
        """The log entry that last changed it. While this is 0, there is no table."""
        query = "SELECT last_change, layout FROM feature_type WHERE number = ?"
        ((revision, layout),) = self.database.rows(query, [self.number])
        if layout != self._layout:  # its columns would be read as the wrong properties
            cause = _("another version of Honbu has opened it; use one version everywhere")
            raise StoreError(self.database.location, cause)
        return int(revision)

    def column(self, prop: Property) -> str:
        """Return the name of a property's column."""
        return f"p{self._positions[prop.path]}"

    def near_box(self, prop: Property, bounds: Bounds) -> Sql:
        """Return an indexed condition that holds at least for geometries meeting the box."""
        return self.database.dialect.near_box(self._index(prop), f"t.{self.column(prop)}", bounds)

    def _index(self, prop: Property) -> str:
        if prop.kind is ValueKind.GEOMETRY:
            return f"{self.name}_extent_{self.type.geometries.index(prop)}"
        return f"{self.name}_{self.column(prop)}"

    def create(self) -> None:
        """Create the table and its indexes, replacing whatever an earlier layout left."""
        for statement in self._definition():
            self.database.define(statement)
        self.database.set_meta(self.name, "[]")

    def filled(self) -> list[str]:
        """Return the paths of the properties that some report has.

        Most properties are never given, and fetching NULLs is not free.
        """
        noted = self.database.meta(self.name)
        return json.loads(noted) if noted else list(self._positions)

    def _definition(self) -> Iterator[str]:
        dialect, properties = self.database.dialect, self.type.properties.values()
        columns = "".join(f", {self._declaration(prop)}" for prop in properties)
        yield f"DROP TABLE IF EXISTS {self.name}"
        yield (
            f"CREATE TABLE {self.name} (key INTEGER PRIMARY KEY, stands BOOLEAN NOT NULL,"
            f" subject TEXT NOT NULL, observed BIGINT NOT NULL, public_id TEXT NOT NULL{columns})"
        )
        yield f"CREATE INDEX {self.name}_latest ON {self.name} (stands, subject, observed)"
        for prop in properties:
            is_sought = (prop.indexed or prop is self.type.observed) and not prop.many
            if is_sought or prop.kind is ValueKind.GEOMETRY:
                yield from dialect.create_index(
                    self._index(prop), self.name, self.column(prop), prop.kind
                )

    def _declaration(self, prop: Property) -> str:
        sql_type = "TEXT" if is_list(prop) else self.database.dialect.COLUMN_TYPES[prop.kind]
        return f"{self.column(prop)} {sql_type}"

    def add_columns(self, added: Sequence[Property]) -> None:
        """Give empty columns for these properties to a table that lacks only them."""
        alter = f"ALTER TABLE {self.name}"
        kept = [prop for prop in self.type.properties.values() if prop not in added]
        for position, prop in reversed(list(enumerate(kept))):  # the last first, to make room
            if self.column(prop) != f"p{position}":
                self.database.define(f"{alter} RENAME COLUMN p{position} TO {self.column(prop)}")
        for prop in added:
            self.database.define(f"{alter} ADD COLUMN {self._declaration(prop)}")

    def fill_column(self, prop: Property, values: Mapping[int, Any]) -> None:
        """Set a property that is no geometry in the rows with these keys."""
        self._note_filled({prop.path})
        self.database.execute_many(
            f"UPDATE {self.name} SET {self.column(prop)} = ? WHERE key = ?",
            [(to_column(value), key) for key, value in values.items()],
        )

    def _note_filled(self, given: set[str]) -> None:
        if not given <= (filled := set(self.filled())):
            paths = sorted(given | filled, key=self._positions.__getitem__)
            self.database.set_meta(self.name, json.dumps(paths))

    def add(self, rows: Sequence[tuple[int, Feature, bool]]) -> None:
        """Insert rows, each a key, its feature and whether it stands."""
        keys, features, stands = zip(*rows, strict=True)
        values = [feature.values for feature in features]
        self._note_filled(given := set[str]().union(*values))
        columns = {
            path: self._written(self.type.properties[path], keys, [v.get(path) for v in values])
            for path in sorted(given)
        }
        if subject := self.type.subject:
            subjects = [format_scalar(given_values[subject.path]) for given_values in values]
        else:
            subjects = [feature.id for feature in features]
        clock = columns.get(self.type.observed.path) if self.type.observed else None
        observed = [
            UNDATED if instant is None else instant for instant in clock or [None] * len(rows)
        ]
        public_ids = [feature.public_id for feature in features]
        names = [f"p{self._positions[path]}" for path in columns]
        self.database.insert(
            self.name,
            ("key", "stands", "subject", "observed", "public_id", *names),
            zip(keys, stands, subjects, observed, public_ids, *columns.values(), strict=True),
        )

    def _written(self, prop: Property, keys: Sequence[int], column: list[Any]) -> Sequence[Any]:
        """Return a column as it is stored, and add any geometries to their index."""
        if prop.kind is ValueKind.GEOMETRY:
            if statement := self.database.dialect.add_extent(self._index(prop)):
                boxes = zip(keys, column, shapely.bounds(column).tolist(), strict=True)
                extents = [(key, *box) for key, shape, box in boxes if shape is not None]
                self.database.execute_many(statement, extents)
            return list(shapely.to_wkb(column, hex=self.database.dialect.GEOMETRY_AS_HEX))
        if prop.many or prop.kind is ValueKind.TIME:
            return [to_column(value) for value in column]
        return column

    def originals(self) -> Generator[tuple[int, str, bytes, int], None, None]:
        """Yield what the table derives from, in order: each report's key, id, XML and generation."""
        query = (
            "SELECT key, id, xml, (SELECT max(generation) FROM log WHERE log.report = report.key)"
            " FROM report WHERE type = ? ORDER BY key"
        )
        with contextlib.closing(self.database.stream(query, [self.number])) as rows:
            for key, report_id, stored, generation in rows:
                yield key, report_id, unpacked(stored), generation

    def mentioning(self, words: Iterable[str]) -> Generator[tuple[int, bytes], None, None]:
        """Yield the key and XML of each report whose XML contains one of these words."""
        sought = {word.encode() for word in words}
        query = (
            f"SELECT t.key, xml FROM {self.name} AS t CROSS JOIN report AS r WHERE r.key = t.key"
        )
        with contextlib.closing(self.database.stream(query)) as rows:
            for key, stored in rows:
                if any(map((xml := unpacked(stored)).__contains__, sought)):
                    yield key, xml

    def withdrawals(self, limit: int) -> list[tuple[int, int, int, str]]:
        """Return the last withdrawals that nothing replaced: entry number, key, time and author."""
        if not self.revision:
            return []
        return self.database.rows(
            f"SELECT seq, t.key, at, author FROM {self.name} AS t CROSS JOIN log"
            " WHERE t.stands = FALSE AND log.report = t.key AND replaced_by IS NULL AND generation ="
            " (SELECT max(generation) FROM log WHERE report = t.key) ORDER BY seq DESC LIMIT ?",
            [limit],
        )

    def latest_keys(self, until: int = END_OF_TIME) -> Sql:
        """Return a query for the keys of each subject's last-observed reports, ties included.

        It hops from subject to subject along the index, so the length of history costs nothing.
        """
        standing = f"FROM {self.name} WHERE stands = TRUE"
        return sql(
            f"""WITH RECURSIVE s (name) AS (
                    SELECT min(subject) {standing}
                    UNION ALL
                    SELECT (SELECT min(subject) {standing} AND subject > s.name)
                    FROM s WHERE s.name IS NOT NULL)
                SELECT x.key FROM s CROSS JOIN {self.name} AS x WHERE x.subject = s.name AND {{}}""",
            self._is_latest("x", "s.name", until),
        )

    def latest(
        self,
        until: int,
        subjects: Sequence[str] | None = None,
        box: Bounds | None = None,
        among: Sql | None = None,
    ) -> Sql:
        """Return the condition for latest reports, of these subjects or near this box if given.

        With the condition `among`, they are the latest of those that meet it.
        """
        if among is not None:
            return self._latest_among(until, subjects, among)
        tests = []
        if subjects is not None:
            tests.append(self._of_subjects(subjects, self._is_latest("x", "s.value", until)))
        if box is not None:
            near = combined("OR", [self.near_box(prop, box) for prop in self.type.geometries])
            tests += [near, self._is_latest("t", "t.subject", until, stands="<> FALSE")]
        return combined("AND", tests) if tests else sql("t.key IN ({})", self.latest_keys(until))

    def _latest_among(self, until: int, subjects: Sequence[str] | None, among: Sql) -> Sql:
        def newest(subject: str) -> Sql:
            return sql(
                f"x.stands = TRUE AND x.observed = (SELECT t.observed FROM {self.name} AS t"
                f" WHERE t.stands = TRUE AND t.subject = {subject} AND t.observed <= {{}} AND {{}}"
                " ORDER BY t.observed DESC LIMIT 1)",
                bound(until),
                among,
            )

        if subjects is None:
            keys = sql(
                f"t.key IN (SELECT x.key FROM {self.name} AS x WHERE {{}})", newest("x.subject")
            )
        else:
            keys = self._of_subjects(subjects, newest("s.value"))
        return combined("AND", [keys, among])

    def undated(self, subjects: Sequence[str] | None) -> Sql:
        """Return the condition for standing reports with no time, of these subjects if given."""
        if subjects is not None:
            return self._of_subjects(subjects, Sql(f"x.stands = TRUE AND x.observed = {UNDATED}"))
        is_undated = (
            f"t.{self.column(self.type.observed)} IS NULL" if self.type.observed else "TRUE"
        )
        return Sql(f"t.stands <> FALSE AND {is_undated}")

    def _of_subjects(self, subjects: Sequence[str], test: Sql) -> Sql:
        """Return the condition for these subjects' reports that pass `test`.

        `test` sees the subject as s.value and its report as x.
        """
        named = self.database.dialect.each_value("?", "s", ValueKind.TEXT)
        source = f"{named} CROSS JOIN {self.name} AS x WHERE x.subject = s.value"
        keys = Sql(f"SELECT x.key FROM {source}", (to_column(list(subjects)),))
        return sql("t.key IN ({} AND {})", keys, test)

    def _is_latest(self, row: str, subject: str, until: int, stands: str = "= TRUE") -> Sql:
        return sql(
            f"{row}.stands {stands} AND {row}.observed = (SELECT max(observed) FROM {self.name}"
            f" WHERE stands = TRUE AND subject = {subject} AND observed <= {{}})",
            bound(until),
        )

    def reports(self, where: Sql, tail: Sql = Sql("")) -> list[Report]:  # noqa: B008 (immutable)
        """Return the reports that meet a condition; `tail` may order and limit them."""
        reports: list[Report] = []
        with self.database.transaction():
            paths = self.filled()
            # In runs, so that raw rows do not pile up and no one call keeps other threads waiting.
            for rows in batches(self._selected(self.report_columns(paths), where, tail), 2000):
                reports += decoded(self.type, paths, rows)
        return reports

    def report_columns(self, paths: Sequence[str]) -> str:
        """Return the select list that `decoded` expects, for these properties."""
        columns = "".join(f", t.p{self._positions[path]}" for path in paths)
        return f"r.id, t.subject, t.observed, r.received, r.source, t.stands{columns}"

    def select(self, columns: str, where: Sql, tail: Sql) -> list[Any]:
        """Return raw rows of the table `t`, joined to their reports `r`."""
        with self.database.transaction():
            return list(self._selected(columns, where, tail))

    def _selected(self, columns: str, where: Sql, tail: Sql) -> Iterable[Any]:
        if not self.revision:
            return []
        source = f"{self.name} AS t CROSS JOIN report AS r WHERE r.key = t.key"
        return self.database.execute(
            *sql(f"SELECT {columns} FROM {source} AND {{}} {{}}", where, tail)
        )
