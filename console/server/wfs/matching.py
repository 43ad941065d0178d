"""Filters and sorts a table, by the store's rules: a test of a missing value is false."""

import decimal
import fnmatch
import functools
import operator
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, assert_never

import numpy as np
import shapely
from numpy.typing import NDArray

from console.geo import relations
from console.geo.crs import is_on_earth
from console.geo.distance import grown, metres_between
from console.layers.subject import Subject
from console.misp import filters as f
from console.misp.values import NUMERIC, ValueKind, format_scalar, parse_scalar
from console.server.wfs.protocol import WfsError
from console.server.wfs.table import WfsTable

Mask = NDArray[np.bool_]

_COMPARATORS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_MAX_PATTERN_LENGTH = 1000


def select(table: WfsTable, where: f.Filter, sort: Sequence[f.SortKey] = ()) -> list[Subject]:
    """Return the subjects that pass a filter, sorted.

    Missing values come last either way, and ties go by id, so pages are stable.
    """
    matcher = _Matcher(table)
    chosen: list[int] = np.flatnonzero(matcher.condition(where)).tolist()
    for key in reversed(sort):
        name = f.PropertyName(key.path)
        values = matcher.term(name, matcher.shared_kind(name))
        known = [row for row in chosen if values[row] is not None]
        known.sort(key=values.__getitem__, reverse=key.descending)
        chosen = known + [row for row in chosen if values[row] is None]
    return [table.subjects[row] for row in chosen]


class _Matcher:
    def __init__(self, table: WfsTable) -> None:
        self._table = table
        self._size = len(table.subjects)
        self._columns: dict[str, list[Any]] = {}

    def condition(self, node: f.Filter) -> Mask:
        match node:
            case f.Constant(value):
                return np.full(self._size, value)
            case f.And(operands):
                return functools.reduce(operator.and_, map(self.condition, operands))
            case f.Or(operands):
                return _any(self.condition(term) for term in operands)
            case f.Not(operand):
                return ~self.condition(operand)
            case f.Comparison(comparator, left, right, match_case):
                return self._test(_COMPARATORS[comparator], left, right, match_case=match_case)
            case f.Between(value, lower, upper):
                return self._test(
                    lambda tested, low, high: low <= tested <= high, value, lower, upper
                )
            case f.Like():
                return self._like(node)
            case f.IsNull(path):
                return self._mask(cell is None for cell in self._column(path))
            case f.Ids(ids):
                wanted = set(ids)
                return self._mask(
                    self._table.id_of(subject) in wanted for subject in self._table.subjects
                )
            case f.Spatial():
                return _any(self._spatial(node, index) for index in self._indexes(node.path))
            case f.Distance():
                return _any(self._distance(node, index) for index in self._indexes(node.path))
            case f.Extreme():
                raise _refused(
                    "PropertyIsMax and PropertyIsMin belong to MISP; this is the latest state"
                )
        assert_never(node)

    def shared_kind(self, *nodes: f.Expression) -> ValueKind:
        """Return the one kind as which some expressions are compared."""
        kinds = {kind for node in nodes if (kind := self._kind(node))}
        if len(kinds) > 1:
            raise _refused(f"cannot compare {' with '.join(sorted(kind.value for kind in kinds))}")
        if kinds:
            return kinds.pop()
        try:
            for node in nodes:
                self.term(node, ValueKind.NUMBER)
        except WfsError:
            return ValueKind.TEXT
        return ValueKind.NUMBER

    def term(self, node: f.Expression, kind: ValueKind) -> list[Any]:
        match node:
            case f.Literal(text):
                try:
                    return [parse_scalar(kind, text)] * self._size
                except ValueError:
                    raise _refused(f"{text[:80]!r} is not {kind.value}") from None
            case f.PropertyName(path):
                if self._kind(node) is not kind:
                    raise _refused(f"{path} is not {kind.value}")
                if kind is ValueKind.TEXT:
                    return [
                        None if cell is None else format_scalar(cell) for cell in self._column(path)
                    ]
                return self._column(path)
            case f.Arithmetic(sign, left, right):
                pairs = zip(self.term(left, kind), self.term(right, kind), strict=True)
                return [None if None in pair else _calculated(sign, *pair) for pair in pairs]

    def _kind(self, node: f.Expression) -> ValueKind | None:
        if not isinstance(node, f.PropertyName):
            return ValueKind.NUMBER if isinstance(node, f.Arithmetic) else None
        kind = self._table.kinds[self._table.find(node.path)]
        if kind is ValueKind.GEOMETRY:
            raise _refused(f"{node.path} is a geometry, which only a spatial operator takes")
        return ValueKind.NUMBER if kind in NUMERIC else kind

    def _test(
        self, test: Callable[..., bool], *nodes: f.Expression, match_case: bool = True
    ) -> Mask:
        kind = self.shared_kind(*nodes)
        terms = [self.term(node, kind) for node in nodes]
        if kind is ValueKind.TEXT and not match_case:
            terms = [[cell and cell.casefold() for cell in term] for term in terms]
        return self._mask(None not in row and test(*row) for row in zip(*terms, strict=True))

    def _like(self, node: f.Like) -> Mask:
        if len(node.pattern) > _MAX_PATTERN_LENGTH:
            raise _refused(f"a pattern may have at most {_MAX_PATTERN_LENGTH} characters")
        fold = str if node.match_case else str.casefold
        pattern = re.compile(fnmatch.translate(fold(node.glob)))
        texts = self.term(f.PropertyName(node.path), ValueKind.TEXT)
        return self._mask(text is not None and bool(pattern.match(fold(text))) for text in texts)

    def _indexes(self, path: str | None) -> list[shapely.STRtree]:
        table = self._table
        names = [table.find(path)] if path else list(table.shapes)
        if names[0] not in table.shapes:
            raise _refused(f"{path} is not a geometry")
        return [table.shapes[name].index for name in names]

    def _spatial(self, node: f.Spatial, index: shapely.STRtree) -> Mask:
        mask = np.zeros(self._size, bool)
        if node.relation == "Intersects":
            mask[index.query(node.geometry, predicate="intersects")] = True
        else:
            near = slice(None) if node.relation == "Disjoint" else index.query(node.geometry)
            mask[near] = relations.holds_for_each(
                node.relation, index.geometries[near], node.geometry
            )
        return mask

    def _distance(self, node: f.Distance, index: shapely.STRtree) -> Mask:
        if not is_on_earth(node.geometry):
            raise _refused("a distance in metres needs a geometry that is wholly on the Earth")
        within = np.zeros(self._size, bool)
        for row in index.query(shapely.box(*grown(node.geometry.bounds, node.metres))):
            within[row] = metres_between(index.geometries[row], node.geometry) <= node.metres
        return ~within & shapely.is_geometry(index.geometries) if node.beyond else within

    def _column(self, path: str) -> list[Any]:
        if (name := self._table.find(path)) not in self._columns:
            self._columns[name] = self._table.values(name)
        return self._columns[name]

    def _mask(self, results: Iterable[bool]) -> Mask:
        return np.fromiter(results, bool, self._size)


def _any(masks: Iterable[Mask]) -> Mask:
    return functools.reduce(operator.or_, masks)


def _calculated(sign: f.Operator, left: float, right: float) -> float | None:
    """Calculate in decimal, so that 154 - 149.98 is 4.02."""
    try:
        return float(_OPERATORS[sign](decimal.Decimal(str(left)), decimal.Decimal(str(right))))
    except ArithmeticError:
        return None


def _refused(cause: str) -> WfsError:
    return WfsError(cause, "filter")
