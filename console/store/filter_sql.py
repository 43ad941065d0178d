"""Compiles the filter tree to SQL over a type's table.

Logic has two values: a test of a missing value is false, and its Not is true. A test of a
repeated property holds if it holds for any of the values.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import assert_never

from console.geo.crs import is_on_earth
from console.geo.distance import grown
from console.misp import filters as f
from console.misp.feature_type import Property
from console.misp.protocol import MispError
from console.misp.values import NUMERIC, TEXTUAL, ValueKind, parse_scalar
from console.store.columns import is_list, to_column
from console.store.sql import Sql, bound, combined, sql
from console.store.type_table import TypeTable

_MAX_PATTERN_LENGTH = 1000


def compile_filter(table: TypeTable, node: f.Filter) -> Sql:
    """Return the SQL condition for standing reports that pass the filter."""
    # "<> FALSE" cannot use the index that starts with `stands`, which would hide better ones.
    return sql("t.stands <> FALSE AND {}", _Compiler(table).condition(node))


def compile_order(table: TypeTable, keys: Sequence[f.SortKey]) -> str:
    """Return the ORDER BY clause for these sort keys.

    Missing values come last either way. Ties keep their order of arrival, so pages are stable.
    """
    terms = [
        f"t.{_single_column(table, key.path, 'SortBy')} {'DESC' if key.descending else 'ASC'} NULLS LAST"
        for key in keys
    ]
    return "ORDER BY " + ", ".join([*terms, "t.key"])


def _single_column(table: TypeTable, path: str, use: str) -> str:
    prop = table.type.find(path)
    if prop.many or prop.kind is ValueKind.GEOMETRY:
        what = "occurs many times" if prop.many else "is a geometry"
        raise MispError(f"{use} cannot use {prop.path}, which {what}")
    return table.column(prop)


class _Compiler:
    def __init__(self, table: TypeTable) -> None:
        self._table = table
        self._dialect = table.database.dialect
        self._aliases = (f"v{number}" for number in itertools.count())
        self._lists: list[str] = []

    def condition(self, node: f.Filter) -> Sql:
        match node:
            case f.Constant(value):
                return Sql("TRUE" if value else "FALSE")
            case f.And(operands):
                return combined("AND", [self.condition(child) for child in operands])
            case f.Or(operands):
                return combined("OR", [self.condition(child) for child in operands])
            case f.Not(operand):
                return sql("({}) IS NOT TRUE", self.condition(operand))
            case f.Comparison():
                return self._for_any_value(self._comparison(node))
            case f.Between(value, lower, upper):
                _kind, terms = self._terms(value, lower, upper)
                return self._for_any_value(sql("{} BETWEEN {} AND {}", *terms))
            case f.Like():
                return self._for_any_value(self._like(node))
            case f.IsNull(path):
                return Sql(f"t.{self._table.column(self._table.type.find(path))} IS NULL")
            case f.Ids(ids):
                return self._dialect.among("t.public_id", ids)
            case f.Spatial():
                return self._for_any_geometry(node.path, lambda prop: self._spatial(node, prop))
            case f.Distance():
                return self._for_any_geometry(node.path, lambda prop: self._distance(node, prop))
            case f.Extreme():
                return sql("t.key IN ({})", self._extreme_keys(node))
        assert_never(node)

    def _comparison(self, node: f.Comparison) -> Sql:
        kind, terms = self._terms(node.left, node.right)
        if kind is ValueKind.TEXT and not node.match_case:
            terms = [self._dialect.fold_case(term) for term in terms]
        return sql(f"{{}} {_COMPARATORS[node.comparator]} {{}}", *terms)

    def _like(self, node: f.Like) -> Sql:
        name = f.PropertyName(node.path)
        if (kind := self._kind(name)) is not ValueKind.TEXT:
            raise MispError(f"PropertyIsLike needs text, and {node.path} is {kind and kind.value}")
        if len(node.pattern) > _MAX_PATTERN_LENGTH:
            raise MispError(f"a pattern may have at most {_MAX_PATTERN_LENGTH} characters")
        return self._dialect.like(self._term(name, ValueKind.TEXT, node.path), node)

    def _for_any_value(self, test: Sql) -> Sql:
        lists, self._lists = self._lists, []
        if not lists:
            return test
        return sql(f"EXISTS (SELECT 1 FROM {', '.join(lists)} WHERE {{}})", test)

    def _terms(self, *nodes: f.Expression) -> tuple[ValueKind, list[Sql]]:
        """Compile expressions that are compared with each other, as the one kind they share."""
        kinds = {kind for node in nodes if (kind := self._kind(node))}
        names = " and ".join(node.path for node in nodes if isinstance(node, f.PropertyName))
        if len(kinds) > 1:
            mixed = " with ".join(sorted(kind.value for kind in kinds))
            raise MispError(f"cannot compare {mixed} ({names})")
        if kinds:
            kind = kinds.pop()
        else:
            are_numbers = all(isinstance(n, f.Literal) and _is_number(n.text) for n in nodes)
            kind = ValueKind.NUMBER if are_numbers else ValueKind.TEXT
        return kind, [self._term(node, kind, names or "arithmetic") for node in nodes]

    def _kind(self, node: f.Expression) -> ValueKind | None:
        if not isinstance(node, f.PropertyName):
            return ValueKind.NUMBER if isinstance(node, f.Arithmetic) else None
        kind = self._table.type.find(node.path).kind
        if kind is ValueKind.GEOMETRY:
            raise MispError(f"{node.path} is a geometry, and needs a spatial operator")
        return ValueKind.NUMBER if kind in NUMERIC else ValueKind.TEXT if kind in TEXTUAL else kind

    def _term(self, node: f.Expression, kind: ValueKind, beside: str) -> Sql:
        match node:
            case f.Literal(text):
                try:
                    return self._dialect.literal(to_column(parse_scalar(kind, text)))
                except ValueError:
                    raise MispError(f"{beside} needs {kind.value}, not {text[:80]!r}") from None
            case f.PropertyName(path):
                if (actual := self._kind(node)) is not kind:
                    raise MispError(
                        f"arithmetic needs a number, and {path} is {actual and actual.value}"
                    )
                prop = self._table.type.find(path)
                column = f"t.{self._table.column(prop)}"
                if not is_list(prop):
                    return Sql(column)
                alias = next(self._aliases)
                self._lists.append(self._dialect.each_value(column, alias, prop.kind))
                return Sql(f"{alias}.value")
            case f.Arithmetic(operator, left, right):
                terms = [self._term(side, ValueKind.NUMBER, "arithmetic") for side in (left, right)]
                floats = [sql("CAST({} AS DOUBLE PRECISION)", term) for term in terms]
                return sql(_ARITHMETIC[operator], *floats)

    def _for_any_geometry(self, path: str | None, test: Callable[[Property], Sql]) -> Sql:
        feature_type = self._table.type
        props = [feature_type.find(path)] if path else feature_type.geometries
        if not props or props[0].kind is not ValueKind.GEOMETRY:
            raise MispError(f"{path or feature_type.local_name} has no geometry")
        return combined("OR", [test(prop) for prop in props])

    def _spatial(self, node: f.Spatial, prop: Property) -> Sql:
        exact = self._dialect.relates(node.relation, f"t.{self._table.column(prop)}", node.geometry)
        if node.relation == "Disjoint":
            return exact
        near = self._table.near_box(prop, node.geometry.bounds)
        return combined("AND", [near, exact])

    def _distance(self, node: f.Distance, prop: Property) -> Sql:
        if not is_on_earth(node.geometry):
            raise MispError("a distance in metres needs longitude,latitude or an srsName")
        gap = self._dialect.distance(f"t.{self._table.column(prop)}", node.geometry)
        if node.beyond:
            return sql("{} > {}", gap, bound(node.metres))
        reach = grown(node.geometry.bounds, node.metres)
        near = self._table.near_box(prop, reach)
        return combined("AND", [near, sql("{} <= {}", gap, bound(node.metres))])

    def _extreme_keys(self, node: f.Extreme) -> Sql:
        table, use = self._table, "PropertyIsMax" if node.largest else "PropertyIsMin"
        column = _single_column(table, node.path, use)
        groups = [_single_column(table, path, "UniqueGroupBy") for path in node.group_by]
        roles = [table.type.find(path) for path in (node.path, *node.group_by)]
        if node.largest and roles == [table.type.observed, table.type.subject]:
            return sql(f"{{}} AND x.{column} IS NOT NULL", table.latest_keys())
        window = f"PARTITION BY {', '.join(groups)}" if groups else ""
        extreme = f"{'max' if node.largest else 'min'}({column}) OVER ({window})"
        ranked = (
            f"SELECT key, {column}, {extreme} AS extreme FROM {table.name} WHERE stands <> FALSE"
        )
        return Sql(f"SELECT key FROM ({ranked}) AS ranked WHERE {column} = extreme")


_COMPARATORS = {symbol: symbol for symbol in ("=", "<>", "<", "<=", ">", ">=")}
_ARITHMETIC = {
    "+": "({} + {})",
    "-": "({} - {})",
    "*": "({} * {})",
    "/": "({} / NULLIF({}, 0))",
}


def _is_number(text: str) -> bool:
    try:
        parse_scalar(ValueKind.NUMBER, text)
    except ValueError:
        return False
    return True
