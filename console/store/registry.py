"""Keeps a store's type tables in step with the schemas that it knows."""

import contextlib
import hashlib
from collections.abc import Sequence

from console import safe_xml, times
from console.misp.catalogue import Catalogue
from console.misp.feature import Feature, read_feature
from console.misp.feature_type import FeatureType
from console.misp.protocol import MispError
from console.misp.xsd import SchemaDocument, read_types
from console.store.database import Database, batches
from console.store.type_table import TypeTable, layout_of

_CURRENT_SCHEMAS = """SELECT xml FROM registration
    WHERE seq IN (SELECT max(seq) FROM registration GROUP BY xml) ORDER BY seq"""


class Registry:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._cached = ("", Catalogue(), dict[str, TypeTable]())
        if self._outdated():
            with database.upgrading():
                self._bring_up_to_date()

    @property
    def version(self) -> str:
        return self._database.meta("schemas")

    @property
    def catalogue(self) -> Catalogue:
        return self._current()[0]

    def table(self, type_name: str) -> TypeTable:
        catalogue, tables = self._current()
        feature_type = catalogue.find(type_name)
        if feature_type.name not in tables:
            query = "SELECT number FROM feature_type WHERE name = ?"
            number = self._database.value(query, [feature_type.name])
            tables[feature_type.name] = TypeTable(self._database, number, feature_type)
        return tables[feature_type.name]

    def register(self, uri: str, documents: Sequence[SchemaDocument]) -> list[str]:
        """Inside a write transaction. Returns the names of the types that the documents declare."""
        for document in documents:
            if not document.definitions:
                raise MispError("the schema declares no element and no type")
            before = self._schemas()
            after = [*(each for each in before if each != document.xml), document.xml]
            if document.xml in before and _layouts(Catalogue(after)) == _layouts(self.catalogue):
                continue
            seq = self._database.next_number("registration", "seq")
            self._database.execute(
                "INSERT INTO registration (seq, uri, xml, received) VALUES (?, ?, ?, ?)",
                (seq, uri, document.xml, times.to_microseconds(times.now())),
            )
            digest = hashlib.blake2b(b"".join(after), digest_size=8)
            self._database.set_meta("schemas", digest.hexdigest())
        self._bring_up_to_date()
        return [each.name for document in documents for each in read_types(document, documents)]

    def _schemas(self) -> list[bytes]:
        return [xml for (xml,) in self._database.rows(_CURRENT_SCHEMAS)]

    def _current(self) -> tuple[Catalogue, dict[str, TypeTable]]:
        # Checked every time, because another process may register a type, or a write roll back.
        with self._database.transaction():
            cached, version = self._cached, self.version
            if cached[0] != version:
                self._cached = cached = (version, Catalogue(self._schemas()), {})
        return cached[1:]

    def _outdated(self) -> list[FeatureType]:
        stored = dict(self._database.rows("SELECT name, layout FROM feature_type"))
        return [each for each in self.catalogue if stored.get(each.name) != layout_of(each)]

    def _bring_up_to_date(self) -> None:
        """Inside a write transaction."""
        outdated, first = self._outdated(), self._database.next_number("feature_type", "number")
        self._database.execute_many(
            "INSERT INTO feature_type (number, name, layout) VALUES (?, ?, ?)"
            " ON CONFLICT (name) DO UPDATE SET layout = excluded.layout",
            [(number, each.name, layout_of(each)) for number, each in enumerate(outdated, first)],
        )
        revisions = self.revisions()
        for feature_type in outdated:
            if revisions[feature_type.name]:
                self._rebuild(self.table(feature_type.name))

    def revisions(self) -> dict[str, int]:
        return dict(self._database.rows("SELECT name, last_change FROM feature_type"))

    def _rebuild(self, table: TypeTable) -> None:
        self._database.exclude_readers()
        table.create()
        with contextlib.closing(table.originals()) as originals:
            for rows in batches(originals):
                table.add([(key, _reread(table, xml), n % 2 == 1) for key, _id, xml, n in rows])


def _reread(table: TypeTable, xml: bytes) -> Feature:
    try:
        return read_feature(table.type, safe_xml.parse(xml))
    except MispError as error:
        raise MispError(f"a stored report does not fit the new schema: {error}") from error


def _layouts(catalogue: Catalogue) -> dict[str, object]:
    return {each.name: (layout_of(each), each.schemas) for each in catalogue}
