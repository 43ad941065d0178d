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
from console.misp.xsd import SchemaDocument, read_types
from console.paths import RESOURCES


class Catalogue:
    def __init__(self, schemas: Iterable[bytes] = ()) -> None:
        """`schemas` are in the order registered. A later definition of a name wins."""
        documents = [SchemaDocument(safe_xml.parse(each)) for each in schemas]
        visible = [*reversed(documents), *_built_in_documents()]
        self._types = dict(_built_in_types())
        self._registered = documents
        self._found: dict[str, FeatureType] = {}
        for document in documents:
            for declared in read_types(document, visible):
                known = self._types.get(declared.name)
                if known and known.kind:
                    declared = replace(known, root=_extended(known.root, declared.root))
                else:
                    is_personal = declared.is_personal or bool(known and known.is_personal)
                    declared = replace(declared, kind="", is_personal=is_personal)
                    if known and _guarded(known) - _guarded(declared):
                        declared = replace(declared, root=_extended(known.root, declared.root))
                self._types[declared.name] = declared

    def __iter__(self) -> Iterator[FeatureType]:
        return iter(self._types.values())

    def has_registered(self, document: SchemaDocument) -> bool:
        return _bare(document.root) in (_bare(each.root) for each in self._registered)

    def has_replaced(self, name: str, document: SchemaDocument) -> bool:
        """Whether the type is now defined by another document."""
        return _bare(document.root) != _bare(safe_xml.parse(self.find(name).schemas[-1]))

    def get(self, name: str) -> FeatureType | None:
        """By exact {namespace}local name."""
        return self._types.get(name)

    def find(self, name: str) -> FeatureType:
        """By {namespace}local name, by KIND, or by a local name that only one type has."""
        if known := self._types.get(name) or self._found.get(name):
            return known
        local = unprefixed(name)
        namespace = name.rpartition("}")[0][1:]
        if namespace in ("", MISP):
            matches = [each for each in self if local in (each.local_name, each.kind)]
        else:
            matches = []
        matches = [each for each in matches if each.name == local] or matches
        if len(matches) > 1:
            names = ", ".join(each.name for each in matches)
            raise MispError(f"feature type {local} is ambiguous: it could be {names}")
        if not matches:
            where = f" in namespace {namespace}" if namespace not in ("", MISP) else ""
            raise MispError(f"unknown feature type {local}{where}")
        if name in (matches[0].kind, matches[0].local_name):  # a client's prefixes are endless
            self._found[name] = matches[0]
        return matches[0]


def built_in(kind: str) -> FeatureType:
    return next(each for each in _built_in_types().values() if each.kind == kind)


def _bare(schema: safe_xml.Element) -> bytes:
    """Without the namespaces that it picked up from the messages that carried it."""
    return etree.tostring(schema, method="c14n", exclusive=True)


def _guarded(feature_type: FeatureType) -> set[str]:
    """No later schema may drop these, or what they keep private would pass unexamined."""
    return {*feature_type.personal_paths, *({PERMITTED} & feature_type.properties.keys())}


def _extended(known: Property, declared: Property) -> Property:
    """A registered schema may add to a built-in type, but not change what the layers rely on."""
    if declared.kind is not known.kind and declared.kind is not ValueKind.UNRESOLVED:
        raise MispError(
            f"{known.path} of a built-in type is {known.kind.value}, "
            f"and cannot become {declared.kind.value}"
        )
    children = dict(known.children)
    for name, child in declared.children.items():
        children[name] = (
            _extended(children[name], child) if name in children else replace(child, role="")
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
    return {each.name: each for doc in _built_in_documents() for each in read_types(doc, ())}
