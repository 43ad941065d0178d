"""The feature types that one store knows: the built-in ones, and those registered with it."""

import functools
from collections.abc import Iterable, Iterator
from dataclasses import replace

from lxml import etree

from console import safe_xml
from console.misp.audience import PERMITTED
from console.misp.feature_type import FeatureType, Property
from console.misp.protocol import MISP, MispError, unprefixed
from console.misp.values import ValueKind
from console.misp.xsd import SchemaDocument, read_family, read_types
from console.paths import RESOURCES


class Catalogue:
    """The built-in and registered feature types of one store."""

    def __init__(self, schemas: Iterable[bytes] = (), *, last_is_new: bool = False) -> None:
        """Read the schemas, given in the order registered. A later definition of a name wins.

        A new schema that changes the type of a built-in property is refused. In a stored one the
        change is passed over, since the built-in type may have come after it.
        """
        documents = [SchemaDocument(safe_xml.parse(schema)) for schema in schemas]
        visible = [*reversed(documents), *_built_in_documents()]
        self._types = dict(_built_in_types())
        self._registered = documents
        self._found: dict[str, FeatureType] = {}
        for document in documents:
            extended = functools.partial(
                _extended, strict=last_is_new and document is documents[-1]
            )
            for declared in read_types(document, visible):
                known = self._types.get(declared.name)
                if known and known.kind:
                    declared = replace(known, root=extended(known.root, declared.root))
                else:
                    is_personal = declared.is_personal or bool(known and known.is_personal)
                    declared = replace(declared, kind="", is_personal=is_personal)
                    if known and _guarded(known) - _guarded(declared):
                        declared = replace(declared, root=extended(known.root, declared.root))
                self._types[declared.name] = declared

    def __iter__(self) -> Iterator[FeatureType]:
        return iter(self._types.values())

    def has_registered(self, document: SchemaDocument) -> bool:
        """Return whether this very schema document is already registered."""
        return _bare(document.root) in (_bare(known.root) for known in self._registered)

    def has_replaced(self, name: str, document: SchemaDocument) -> bool:
        """Return whether the type is now defined by another document."""
        return _bare(document.root) != _bare(safe_xml.parse(self.find(name).schemas[-1]))

    def get(self, name: str) -> FeatureType | None:
        """Return the type with this exact {namespace}local name, if any."""
        return self._types.get(name)

    def find(self, name: str) -> FeatureType:
        """Return a type by {namespace}local name, by KIND, or by a unique local name."""
        if known := self._types.get(name) or self._found.get(name):
            return known
        local = unprefixed(name)
        namespace = name.rpartition("}")[0][1:]
        if namespace in ("", MISP):
            matches = [
                candidate for candidate in self if local in (candidate.local_name, candidate.kind)
            ]
        else:
            matches = []
        matches = [match for match in matches if match.name == local] or matches
        if len(matches) > 1:
            names = ", ".join(match.name for match in matches)
            raise MispError(f"feature type {local} is ambiguous: it could be {names}")
        if not matches:
            where = f" in namespace {namespace}" if namespace not in ("", MISP) else ""
            raise MispError(f"unknown feature type {local}{where}")
        if name in (matches[0].kind, matches[0].local_name):  # a client's prefixes are endless
            self._found[name] = matches[0]
        return matches[0]


def built_in(kind: str) -> FeatureType:
    """Return the built-in feature type of a KIND."""
    return next(
        feature_type for feature_type in _built_in_types().values() if feature_type.kind == kind
    )


def kinds_with(*traits: str) -> tuple[str, ...]:
    """Return the built-in kinds whose schemas give them any of these `honbu:traits`."""
    types = _built_in_types().values()
    return tuple(known.kind for known in types if not known.root.traits.isdisjoint(traits))


def _bare(schema: safe_xml.Element) -> bytes:
    """Serialise a schema without the namespaces of the messages that carried it."""
    return etree.tostring(schema, method="c14n", exclusive=True)


def _guarded(feature_type: FeatureType) -> set[str]:
    """Return the paths that keep data private, which no later schema may drop."""
    return {*feature_type.personal_paths, *({PERMITTED} & feature_type.properties.keys())}


def _extended(known: Property, declared: Property, *, strict: bool) -> Property:
    """Merge a registered schema's additions into a known type.

    It may add properties, but not change those that the layers rely on.
    """
    if declared.kind is not known.kind and declared.kind is not ValueKind.UNRESOLVED:
        if not strict:
            return known
        raise MispError(
            f"{known.path} of a built-in type is {known.kind.value}, "
            f"and cannot become {declared.kind.value}"
        )
    children = dict(known.children)
    for name, child in declared.children.items():
        children[name] = (
            _extended(children[name], child, strict=strict)
            if name in children
            else replace(child, role="")
        )
    return replace(known, children=children)


@functools.cache
def _built_in_documents() -> tuple[SchemaDocument, ...]:
    folder = RESOURCES / "schemas"
    documents = []
    for path in sorted(folder.glob("*.xsd")):
        root = safe_xml.parse(path.read_bytes())
        # Inlined, so that DescribeFeatureType gives a client everything in one document.
        for include in safe_xml.all_at(root, "include"):
            included = safe_xml.parse((folder / include.get("schemaLocation", "")).read_bytes())
            root.extend(safe_xml.all_at(included, "*[@name]"))
            root.remove(include)
        documents.append(SchemaDocument(root))
    return tuple(documents)


@functools.cache
def _built_in_types() -> dict[str, FeatureType]:
    return {feature_type.name: feature_type for feature_type in read_family(_built_in_documents())}
