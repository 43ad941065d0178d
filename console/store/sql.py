"""SQL text that travels with its bound parameters, so that no value is ever written into it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple


class Sql(NamedTuple):
    """A piece of SQL, with the values of its placeholders."""

    text: str
    parameters: tuple[Any, ...] = ()


def bound(value: object) -> Sql:
    """Return a placeholder that is bound to the value."""
    return Sql("?", (value,))


def sql(template: str, *parts: Sql) -> Sql:
    """Fill each {} of the template with a part."""
    return Sql(template.format(*(part.text for part in parts)), _parameters(parts))


def listed(parts: Sequence[Sql]) -> Sql:
    """Join the parts with commas."""
    return Sql(", ".join(part.text for part in parts), _parameters(parts))


def combined(operator: str, parts: Sequence[Sql]) -> Sql:
    """Join the parts with AND or OR.

    They are grouped in twenties, because databases limit how deep an expression goes.
    """
    if not parts:
        return Sql("TRUE" if operator == "AND" else "FALSE")
    if len(parts) > 20:
        return combined(
            operator, [combined(operator, parts[i : i + 20]) for i in range(0, len(parts), 20)]
        )
    return Sql("(" + f" {operator} ".join(part.text for part in parts) + ")", _parameters(parts))


def _parameters(parts: Iterable[Sql]) -> tuple[Any, ...]:
    return tuple(value for part in parts for value in part.parameters)
