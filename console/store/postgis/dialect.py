"""The SQL that only PostgreSQL and PostGIS speak. `Dialect` says what each function is for."""

import re
from collections.abc import Sequence

from shapely.geometry.base import BaseGeometry

from console.geo.distance import Bounds
from console.geo.relations import is_collection
from console.misp.filters import Like, Relation
from console.misp.values import TEXTUAL, ValueKind
from console.store.sql import Sql, bound, sql

COLUMN_TYPES = {
    ValueKind.TEXT: "TEXT",
    ValueKind.UNRESOLVED: "TEXT",
    ValueKind.INTEGER: "BIGINT",
    ValueKind.NUMBER: "DOUBLE PRECISION",
    ValueKind.BOOLEAN: "BOOLEAN",
    ValueKind.TIME: "BIGINT",
    ValueKind.GEOMETRY: "geometry",
}
GEOMETRY_AS_HEX = True

FUNCTIONS = (
    """CREATE OR REPLACE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS
        $$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = TG_ARGV[0]; END $$""",
    # The method of console.geo.distance, so that both back ends draw the line in one place.
    """CREATE OR REPLACE FUNCTION metres_between(a geometry, b geometry) RETURNS double precision
        LANGUAGE plpgsql IMMUTABLE STRICT AS $$
        DECLARE scale double precision; gap geometry;
        BEGIN
            IF ST_XMin(a) < -180 OR ST_XMax(a) > 180 OR ST_YMin(a) < -90 OR ST_YMax(a) > 90 THEN
                RETURN NULL;
            END IF;
            gap := ST_ShortestLine(a, b);
            scale := greatest(cosd((ST_YMin(gap) + ST_YMax(gap)) / 2), 0.01);
            gap := ST_ShortestLine(ST_Scale(a, scale, 1), ST_Scale(b, scale, 1));
            RETURN ST_Length(ST_Scale(gap, 1 / scale, 1)::geography);
        END $$""",
)

# The method of console.geo.relations, for dissolved shapes a and b.
_COVERS = (
    "NOT EXISTS (SELECT 1 FROM ST_Dump({1}) AS part WHERE NOT ST_Covers(CASE"
    " WHEN ST_Dimension(part.geom) = 2 THEN ST_CollectionExtract({0}, 3) ELSE {0} END, part.geom))"
)
_A_COVERS_B, _B_COVERS_A = _COVERS.format("a", "b"), _COVERS.format("b", "a")
_MEET = (  # part by part, since an older GEOS can miss a part of a collection
    "EXISTS (SELECT 1 FROM ST_Dump(a) AS x, ST_Dump(b) AS y WHERE ST_Intersects(x.geom, y.geom))"
)
_ON_COLLECTIONS = {
    "Intersects": _MEET,
    "Disjoint": f"NOT {_MEET}",
    "Contains": f"{_A_COVERS_B} AND ST_Relate(a, b, 'T********')",
    "Within": f"{_B_COVERS_A} AND ST_Relate(a, b, 'T********')",
    "Equals": f"{_A_COVERS_B} AND {_B_COVERS_A}",
    "Overlaps": f"ST_Overlaps(a, b) AND NOT ({_A_COVERS_B} OR {_B_COVERS_A})",
}

_RESPELLINGS = [
    (r"\bTEXT\b", 'TEXT COLLATE "C"'),  # by code point, as in SQLite, whatever the server's locale
    (r"\bINTEGER\b", "BIGINT"),
    (r"\bREAL\b", "DOUBLE PRECISION"),
    (r"\bBLOB\b", "BYTEA"),
    (
        r"BEGIN SELECT RAISE\(ABORT, ('[^']*')\); END",
        r"FOR EACH STATEMENT EXECUTE FUNCTION refuse(\1)",
    ),
]


def definition(statement: str) -> str:
    """Return a migration's statement with PostgreSQL's types and triggers."""
    for pattern, replacement in _RESPELLINGS:
        statement = re.sub(pattern, replacement, statement)
    return statement


def create_index(name: str, table: str, column: str, kind: ValueKind) -> Sequence[str]:
    """Return the statement that makes a GiST, SP-GiST or B-tree index."""
    # A B-tree would refuse a long text.
    method = "gist" if kind is ValueKind.GEOMETRY else "spgist" if kind in TEXTUAL else "btree"
    return [f"CREATE INDEX {name} ON {table} USING {method} ({column})"]


def add_extent(index: str) -> str | None:
    """Return None, since PostGIS keeps its spatial indexes itself."""
    return None


def literal(value: object) -> Sql:
    """Return a bound value; text compares by code point."""
    return Sql('? COLLATE "C"', (value,)) if isinstance(value, str) else bound(value)


def among(column: str, values: Sequence[str]) -> Sql:
    """Return the condition that the column is in an array of values."""
    return Sql(f"{column} = ANY(CAST(? AS TEXT[]))", (list(values),))


def each_value(column: str, alias: str, kind: ValueKind) -> str:
    """Return a lateral subquery with a row for each value of a JSON list."""
    value = f"CAST(item AS {COLUMN_TYPES[kind]})" + (' COLLATE "C"' if kind in TEXTUAL else "")
    items = f"json_array_elements_text(CAST({column} AS json)) AS item"
    return f"LATERAL (SELECT {value} AS value FROM {items}) AS {alias}"


def fold_case(text: Sql) -> Sql:
    """Return the text with its case folded by ICU."""
    # Through upper case, which turns ß into ss as Unicode's case folding does.
    return sql('(lower(upper(({}) COLLATE "und-x-icu")) COLLATE "C")', text)


def like(text: Sql, node: Like) -> Sql:
    """Return a LIKE condition for a PropertyIsLike pattern."""

    def respelt(part: re.Match[str]) -> str:
        return {"*": "%", "?": "_"}.get(part[0]) or "\\" + (part[1] or part[0])

    pattern = bound(re.sub(r"\[(.)\]|[*?%_\\]", respelt, node.glob))
    if node.match_case:
        return sql("{} LIKE {}", text, pattern)
    return sql("{} LIKE {}", fold_case(text), fold_case(pattern))


def near_box(index: str, column: str, bounds: Bounds) -> Sql:
    """Return the condition that a geometry's bounding box meets the box."""
    return Sql(f"{column} && ST_MakeEnvelope(?, ?, ?, ?)", tuple(map(float, bounds)))


def relates(relation: Relation, column: str, geometry: BaseGeometry) -> Sql:
    """Return the PostGIS predicate for a spatial relation."""
    given = sql("ST_GeomFromWKB({})", bound(geometry.wkb))
    test = _ON_COLLECTIONS.get(relation, f"ST_{relation}(a, b)")
    dissolved = f"SELECT ST_UnaryUnion({column}) AS a, ST_UnaryUnion({{}}) AS b"
    on_collections = sql(f"(SELECT {test} FROM ({dissolved}) AS pair WHERE a IS NOT NULL)", given)
    if is_collection(geometry):
        return on_collections
    return sql(
        f"CASE WHEN GeometryType({column}) = 'GEOMETRYCOLLECTION' THEN {{}}"
        f" ELSE ST_{relation}({column}, {{}}) END",
        on_collections,
        given,
    )


def distance(column: str, geometry: BaseGeometry) -> Sql:
    """Return the expression for the metres between a column and a geometry."""
    return sql(f"metres_between({column}, ST_GeomFromWKB({{}}))", bound(geometry.wkb))
