"""A feature type: the tree of typed properties that a schema declares."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from console.misp.protocol import MISP, MispError, qualified, unprefixed
from console.misp.values import ValueKind


class Label(str):
    """A schema's English words, carrying their own translations for `_` to find."""

    translations: Mapping[str, str]

    def __new__(cls, english: str, japanese: str = "") -> Self:
        """Make the English text, with its Japanese attached."""
        made = super().__new__(cls, english or japanese)
        made.translations = {"ja": japanese or english}
        return made


@dataclass(frozen=True, eq=False)
class Property:
    """One element or attribute that a schema declares."""

    path: str  # local names joined by "/"; an attribute's name starts with "@"
    tag: str
    kind: ValueKind
    children: dict[str, "Property"] = field(default_factory=dict)
    repeats: bool = False  # by its own maxOccurs
    many: bool = False  # by its own maxOccurs or an ancestor's
    indexed: bool = False
    role: str = ""  # "subject", "observed", "name" or "precision"
    choices: Mapping[str, str] = field(default_factory=dict)  # in schema order, with their labels
    minimum: float | None = None
    maximum: float | None = None
    label: str = ""  # empty where the schema gives none
    hints: frozenset[str] = frozenset()  # how a form treats it
    traits: frozenset[str] = frozenset()  # how lists and registers treat it
    refers: tuple[str, ...] = ()  # the kinds whose subject it names
    suggestions: Mapping[str, str] = field(default_factory=dict)  # as choices, but not binding
    is_personal: bool = False  # personal data in a type that otherwise has none

    @property
    def has_value(self) -> bool:
        """Whether it holds a value, as opposed to a group or opaque content."""
        return self.kind not in (ValueKind.GROUP, ValueKind.OPAQUE)

    def descendants(self) -> Iterator["Property"]:
        """Yield every property below this one, in schema order."""
        for child in self.children.values():
            yield child
            yield from child.descendants()

    @cached_property
    def once_within(self) -> tuple[str, ...]:
        """The values that one occurrence of this element holds at most once."""
        own = (self.path,) if self.has_value else ()
        singles = (child for child in self.children.values() if not child.repeats)
        return own + tuple(path for child in singles for path in child.once_within)

    @cached_property
    def children_by_tag(self) -> dict[str, "Property"]:
        """The children, under every tag that a client may give them.

        Clients are loose about namespaces, so a child may be in its parent's, MISP's or none.
        """
        namespace = self.tag.rpartition("}")[0][1:]
        return {
            spelling: child
            for name, child in self.children.items()
            for spelling in (child.tag, name, qualified(MISP, name), qualified(namespace, name))
        }

    @cached_property
    def attributes(self) -> tuple[tuple[str, "Property"], ...]:
        """The children that are XML attributes, with their names."""
        return tuple((name[1:], child) for name, child in self.children.items() if name[0] == "@")


@dataclass(frozen=True, eq=False)
class FeatureType:
    """A type of report: its properties and the schemas that define it."""

    root: Property
    schemas: tuple[bytes, ...]  # the documents that define it, its own last
    kind: str = ""  # the public KIND of a built-in type
    is_personal: bool = False  # it leaves the store only by a route that is granted it

    @property
    def name(self) -> str:
        """The qualified name, as {namespace}local."""
        return self.root.tag

    @property
    def local_name(self) -> str:
        """The name without its namespace."""
        return unprefixed(self.name)

    @cached_property
    def properties(self) -> dict[str, Property]:
        """The properties that have a value, by path, in schema order."""
        return {prop.path: prop for prop in self.root.descendants() if prop.has_value}

    @cached_property
    def geometries(self) -> tuple[Property, ...]:
        """The properties that hold a geometry."""
        return tuple(prop for prop in self.properties.values() if prop.kind is ValueKind.GEOMETRY)

    @cached_property
    def subject(self) -> Property | None:
        """The property that names what a report is about.

        Without one, each report stands alone.
        """
        return self.with_role("subject")

    @cached_property
    def observed(self) -> Property | None:
        """The property that says when a report was true.

        That is the one so marked, or else the type's only time.
        """
        clocks = [p for p in self.properties.values() if p.kind is ValueKind.TIME and not p.many]
        marked = [clock for clock in clocks if clock.role == "observed"]
        return marked[0] if marked else clocks[0] if len(clocks) == 1 else None

    @cached_property
    def personal_paths(self) -> tuple[str, ...]:
        """The paths of the properties that are marked as personal data."""
        return tuple(path for path, prop in self.properties.items() if prop.is_personal)

    @cached_property
    def precision(self) -> Property | None:
        """The property that says how exact the geometry is."""
        return self.with_role("precision")

    def is_approximate(self, values: Mapping[str, Any]) -> bool:
        """Return whether the geometry only stands for a town, or somewhere wider."""
        return self.precision is not None and values.get(self.precision.path, "exact") != "exact"

    def with_role(self, role: str) -> Property | None:
        """Return the first single-valued property with this `honbu:role`."""
        return self._by_role.get(role)

    @cached_property
    def _by_role(self) -> dict[str, Property]:
        return {p.role: p for p in reversed(list(self.properties.values())) if not p.many}

    def find(self, name: str) -> Property:
        """Return the property at a path, with or without prefixes and a leading type name."""
        steps = [
            "@" + unprefixed(step[1:]) if step.startswith("@") else unprefixed(step)
            for step in name.strip().split("/")
            if step not in ("", ".")
        ]
        for path in (steps, steps[1:]) if steps[:1] == [self.local_name] else (steps,):
            if found := self.properties.get("/".join(path)):
                return found
        for prop in self.root.descendants():
            if prop.path == "/".join(steps):
                raise MispError(f"property {name} of {self.local_name} is {prop.kind.value}")
        raise MispError(f"unknown property {name} of {self.local_name}")
