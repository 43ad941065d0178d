"""Keeps a store's type tables in step with the schemas that it knows."""

import contextlib
import hashlib
from collections import defaultdict
from collections.abc import Callable, Sequence

from console import safe_xml, times
from console.misp.catalogue import Catalogue
from console.misp.feature import Feature, read_feature, read_what_fits
from console.misp.feature_type import FeatureType, Property
from console.misp.protocol import MispError
from console.misp.xsd import SchemaDocument, read_types
from console.store.added_properties import added_properties
from console.store.database import Database, batches
from console.store.type_table import TypeTable, layout_of

_Reader = Callable[[FeatureType, safe_xml.Element], Feature]

_CURRENT_SCHEMAS = """SELECT xml FROM registration
    WHERE seq IN (SELECT max(seq) FROM registration GROUP BY xml) ORDER BY seq"""


class Registry:
    """The feature types of a store, and the table of each."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._cached = ("", Catalogue(), dict[str, TypeTable]())
        if self._outdated():
            with database.upgrading():
                self._bring_up_to_date(read_what_fits)  # a new release must open every old store

    @property
    def version(self) -> str:
        """A digest of the registered schemas, which changes when they do."""
        return self._database.meta("schemas")

    @property
    def catalogue(self) -> Catalogue:
        """The built-in and registered feature types."""
        return self._current()[0]

    def table(self, type_name: str) -> TypeTable:
        """Return the table of the type of that name."""
        catalogue, tables = self._current()
        feature_type = catalogue.find(type_name)
        if feature_type.name not in tables:
            query = "SELECT number FROM feature_type WHERE name = ?"
            number = self._database.value(query, [feature_type.name])
            tables[feature_type.name] = TypeTable(self._database, number, feature_type)
        return tables[feature_type.name]

    def register(self, uri: str, documents: Sequence[SchemaDocument]) -> list[str]:
        """Store schemas, and return the names of the types that they declare.

        Call it inside a write transaction.
        """
        for document in documents:
            if not document.definitions:
                raise MispError("the schema declares no element and no type")
            before = self._schemas()
            after = [*(schema for schema in before if schema != document.xml), document.xml]
            proposed = Catalogue(after, last_is_new=True)
            if document.xml in before and _layouts(proposed) == _layouts(self.catalogue):
                continue
            seq = self._database.next_number("registration", "seq")
            self._database.execute(
                "INSERT INTO registration (seq, uri, xml, received) VALUES (?, ?, ?, ?)",
                (seq, uri, document.xml, times.to_microseconds(times.now())),
            )
            digest = hashlib.blake2b(b"".join(after), digest_size=8)
            self._database.set_meta("schemas", digest.hexdigest())
        self._bring_up_to_date(read_feature)
        return [
            declared.name for document in documents for declared in read_types(document, documents)
        ]

    def _schemas(self) -> list[bytes]:
        return [xml for (xml,) in self._database.rows(_CURRENT_SCHEMAS)]

    def _current(self) -> tuple[Catalogue, dict[str, TypeTable]]:
        # Checked every time, because another process may register a type, or a write roll back.
        with self._database.transaction():
            cached, version = self._cached, self.version
            if cached[0] != version:
                self._cached = cached = (version, Catalogue(self._schemas()), {})
        return cached[1:]

    def _stored_layouts(self) -> dict[str, str]:
        return dict(self._database.rows("SELECT name, layout FROM feature_type"))

    def _outdated(self) -> list[FeatureType]:
        stored = self._stored_layouts()
        return [
            feature_type
            for feature_type in self.catalogue
            if stored.get(feature_type.name) != layout_of(feature_type)
        ]

    def _bring_up_to_date(self, read: _Reader) -> None:
        """Widen or rebuild each table whose type has changed, inside a write transaction."""
        former = self._stored_layouts()
        outdated, first = self._outdated(), self._database.next_number("feature_type", "number")
        self._database.execute_many(
            "INSERT INTO feature_type (number, name, layout) VALUES (?, ?, ?)"
            " ON CONFLICT (name) DO UPDATE SET layout = excluded.layout",
            [
                (number, changed.name, layout_of(changed))
                for number, changed in enumerate(outdated, first)
            ],
        )
        revisions = self.revisions()
        for feature_type in outdated:
            if not revisions[feature_type.name]:
                continue
            self._database.exclude_readers()
            table, added = self.table(feature_type.name), added_properties(feature_type)
            if former[feature_type.name] == layout_of(feature_type, without=added):
                _widen(table, added, read)
            else:
                _rebuild(table, read)

    def revisions(self) -> dict[str, int]:
        """Return the number of the log entry that last changed each type, by its name."""
        return dict(self._database.rows("SELECT name, last_change FROM feature_type"))


def _widen(table: TypeTable, added: Sequence[Property], read: _Reader) -> None:
    """Add columns, and fill them from the few reports that kept such elements unread."""
    table.add_columns(added)
    found: dict[Property, dict[int, object]] = defaultdict(dict)
    names = (prop.path.rpartition("/")[2].removeprefix("@") for prop in added)
    with contextlib.closing(table.mentioning(names)) as reports:
        for key, xml in reports:
            values = _reread(table, xml, read).values
            for prop in added:
                if prop.path in values:
                    found[prop][key] = values[prop.path]
    for prop, column in found.items():
        table.fill_column(prop, column)


def _rebuild(table: TypeTable, read: _Reader) -> None:
    table.create()
    with contextlib.closing(table.originals()) as originals:
        for rows in batches(originals):
            table.add([(key, _reread(table, xml, read), n % 2 == 1) for key, _id, xml, n in rows])


def _reread(table: TypeTable, xml: bytes, read: _Reader) -> Feature:
    try:
        return read(table.type, safe_xml.parse(xml))
    except MispError as error:
        raise MispError(f"a stored report does not fit the new schema: {error}") from error


def _layouts(catalogue: Catalogue) -> dict[str, object]:
    return {
        feature_type.name: (layout_of(feature_type), feature_type.schemas)
        for feature_type in catalogue
    }
