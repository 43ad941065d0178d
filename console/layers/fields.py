"""A subject's values, as tables, the inspector and exports name and show them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from console import times
from console.geo.boundaries import japan, jis_code
from console.i18n import _
from console.layers.subject import Subject
from console.layers.vague_time import any_form, vague_text
from console.misp.catalogue import built_in
from console.misp.feature_type import Property


@dataclass(frozen=True)
class Field:
    """One property of a subject, with its label and how tables show it."""

    path: str
    label: str
    column: bool = False  # in the table, and shown as unknown where it is missing
    plotted: bool = False
    words: Mapping[Any, str] | None = None  # for a coded value
    key: str = ""
    blank: Any = None  # what a missing value stands for, where that is not unknown

    @property
    def name(self) -> str:
        """The key in GeoJSON and CSV: detail/acceptable/severe is detailAcceptableSevere."""
        first, *rest = self.path.split("/")
        return self.key or first + "".join(step[0].upper() + step[1:] for step in rest)

    def value(self, subject: Subject) -> Any:
        """Return the subject's value for this field, or None if it is unknown."""
        found = subject.values.get(self.path)
        return any_form(subject.values, self.path) if found is None else found

    def text(self, subject: Subject) -> str:
        """Return the subject's value as staff read it."""
        value = subject.values.get(self.path, self.blank)
        if value is None:
            return vague_text(subject.values, self.path) or value_text(self.value(subject))
        return self.word(value)

    def word(self, value: Any) -> str:
        """Return the translated wording of a value, or of a list of values."""
        if isinstance(value, list):
            return ", ".join(map(self.word, value))
        if self.path.endswith("municipality") and isinstance(value, str) and value.isdecimal():
            return area_name(value)
        return _(self.words[value]) if self.words and value in self.words else value_text(value)

    @classmethod
    def of(cls, prop: Property, **options: Any) -> "Field":
        """Build a field with the labels that the schema gives the property."""
        words = {
            value: label for value, label in (prop.choices or prop.suggestions).items() if label
        }
        return cls(prop.path, prop.label or prop.path, words=words or None, **options)


def schema_fields(
    kind: str, *, columns: str, details: str = "", plotted: str = ""
) -> tuple[Field, ...]:
    """Return a built-in kind's fields, from paths that are separated by spaces."""
    known = {prop.path: prop for prop in built_in(kind).root.descendants()}
    return tuple(
        Field.of(known[path], column=path in columns.split(), plotted=path in plotted.split())
        for path in f"{columns} {details}".split()
    )


def area_name(code: str) -> str:
    """Return the name of the prefecture or municipality with a code, or else the code."""
    digits = jis_code(code)
    region = japan().by_code(digits[:2] if digits[2:5] == "000" else digits) if digits else None
    return region.label if region else code


def value_text(value: Any) -> str:
    """Format any property value for display; None is "unknown"."""
    match value:
        case None:
            return _("unknown")
        case bool():
            return _("yes") if value else _("no")
        case int():
            return f"{value:,}"
        case float():
            return f"{value:,.10g}"
        case datetime():
            return times.clock_text(value)
        case list():
            return ", ".join(map(value_text, value))
    return str(value)
