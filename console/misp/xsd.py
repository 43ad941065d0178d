"""Reads feature types from XML Schema documents.

Schemas in the field are often not valid XSD, so this reads what it understands and passes over
the rest. It never fetches an import: a name resolves among the documents that it is given.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from lxml import etree

from console.misp.feature_type import FeatureType, Label, Property
from console.misp.gml import GEOMETRY_NAMES
from console.misp.protocol import (
    GML,
    HONBU,
    MAX_PROPERTIES,
    MISP,
    XSD,
    MispError,
    qualified,
    unprefixed,
)
from console.misp.values import ValueKind
from console.safe_xml import Element, all_at, first_at, local_name

_UNSIGNED = {"nonNegativeInteger", "unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte"}
_SIGNED = {"integer", "int", "long", "short", "byte", "negativeInteger", "nonPositiveInteger"}
_MINIMUMS = {**dict.fromkeys(_UNSIGNED, 0), "positiveInteger": 1}
_KINDS = {
    **dict.fromkeys([*_SIGNED, *_MINIMUMS], ValueKind.INTEGER),
    **dict.fromkeys(["float", "double", "decimal", "MeasureType"], ValueKind.NUMBER),
    **dict.fromkeys(["dateTime", "date", "TimePositionType"], ValueKind.TIME),
    **dict.fromkeys(["base64Binary", "hexBinary"], ValueKind.OPAQUE),
    "boolean": ValueKind.BOOLEAN,
    "string": ValueKind.TEXT,
    "anyType": ValueKind.UNRESOLVED,
    "AbstractFeatureType": ValueKind.GROUP,
}
_GML_GEOMETRY = {
    f"{name}{suffix}".casefold()
    for name in (*GEOMETRY_NAMES, "Geometry", "Location", "centerOf", "position", "extentOf")
    for suffix in ("", "Type", "Property", "PropertyType", "AssociationType")
}
_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_MARK = qualified(HONBU, "")
_LONGEST_LABEL = 40  # longer documentation is an explanation
_MAX_DEPTH = 40
_MAX_STEPS = 50 * MAX_PROPERTIES


class SchemaDocument:
    """One XML Schema document, with its top-level definitions by name."""

    def __init__(self, root: Element) -> None:
        if local_name(root) != "schema":
            raise MispError(f"expected xsd:schema, not {local_name(root)}")
        self.root = root
        self.xml = etree.tostring(root, encoding="utf-8", with_tail=False)
        self.namespace = root.get("targetNamespace", "")
        self.definitions = {
            (
                local_name(child).replace("complexType", "type").replace("simpleType", "type"),
                name,
            ): child
            for child in root
            if (name := child.get("name"))
        }


def read_types(document: SchemaDocument, others: Sequence[SchemaDocument]) -> list[FeatureType]:
    """Return the types that `document` declares.

    Among `others`, the first definition of a name wins.
    """
    return _read(document, others, None)


def read_family(documents: Sequence[SchemaDocument]) -> list[FeatureType]:
    """Return the types of self-contained documents that agree on what each named type means.

    A type that they share is read once, which halves the work.
    """
    shared: dict[Hashable, _Content] = {}
    return [found for document in documents for found in _read(document, (), shared)]


def _read(
    document: SchemaDocument,
    others: Sequence[SchemaDocument],
    shared: "dict[Hashable, _Content] | None",
) -> list[FeatureType]:
    types = []
    for element in all_at(document.root, "element"):
        reader = _TypeReader([document, *others], shared)
        root = reader.element(_Place(document, "", many=False), element, is_root=True)
        if root.children or root.kind is ValueKind.GROUP:
            schemas = (*(used.xml for used in reader.used if used is not document), document.xml)
            kind = element.get(qualified(HONBU, "kind"), "")
            types.append(FeatureType(root, schemas, kind, root.is_personal))
    return types


class _Place(NamedTuple):
    """Where the reader stands: in which document, under which path, inside which definitions."""

    document: SchemaDocument
    prefix: str
    many: bool
    inside: tuple[Element, ...] = ()

    def entering(self, document: SchemaDocument, definition: Element) -> "_Place":
        if len(self.inside) > _MAX_DEPTH:
            raise MispError(f"the schema nests more than {_MAX_DEPTH} definitions deep")
        return _Place(document, self.prefix, self.many, (*self.inside, definition))


@dataclass
class _Content:
    kind: ValueKind = ValueKind.GROUP
    children: dict[str, Property] = field(default_factory=dict)
    choices: dict[str, str] = field(default_factory=dict)
    minimum: float | None = None
    maximum: float | None = None


class _TypeReader:
    def __init__(
        self, documents: Sequence[SchemaDocument], shared: dict[Hashable, _Content] | None
    ) -> None:
        self._documents = documents
        self._shared = shared
        self._properties = 0
        self._steps = 0
        self.used: dict[SchemaDocument, None] = {}

    def element(
        self, place: _Place, node: Element, *, repeats: bool = False, is_root: bool = False
    ) -> Property:
        self._properties += 1
        if self._properties > MAX_PROPERTIES:
            raise MispError(f"a type may have at most {MAX_PROPERTIES} properties")
        written = node.get("name") or node.get("ref")
        if not (written and _is_name(unprefixed(written))):
            raise MispError(
                f"line {node.sourceline}: an {local_name(node)} has no name that XML allows"
            )
        name = ("@" if local_name(node) == "attribute" else "") + unprefixed(written)
        namespace = _namespace_of(node, written) if ":" in written else place.document.namespace
        if "}" in namespace:
            raise MispError(f"line {node.sourceline}: a namespace cannot hold a brace")
        repeats = repeats or _repeats(node)
        path = "" if is_root else place.prefix + name
        inner = _Place(place.document, path and path + "/", place.many or repeats, place.inside)
        content = self._referenced(inner, node) if node.get("ref") else self._declared(inner, node)
        marks = _marks(node)
        suggested = marks.get("suggests")
        return Property(
            path=path,
            tag=qualified(namespace, name),
            kind=ValueKind.GROUP if is_root and content.children else content.kind,
            children=content.children,
            repeats=repeats,
            many=inner.many,
            indexed=node.get(qualified(MISP, "indexed")) in ("true", "1"),
            role=marks.get("role", ""),
            choices=content.choices,
            minimum=content.minimum,
            maximum=content.maximum,
            label=_label(node, marks),
            hints=frozenset(marks.get("form", "").split()),
            traits=frozenset(marks.get("traits", "").split()),
            refers=tuple(marks.get("refers", "").split()),
            suggestions=self._named(inner, node, suggested).choices if suggested else {},
            is_personal=marks.get("personal") == "true",
        )

    def _referenced(self, place: _Place, node: Element) -> _Content:
        name = node.get("ref", "")
        if found := self._lookup(place, local_name(node), node, name):
            if found[1] in place.inside:
                return _Content(ValueKind.OPAQUE)
            return self._declared(place.entering(*found), found[1])
        is_geometry = unprefixed(name).casefold() in _GML_GEOMETRY
        return _Content(ValueKind.GEOMETRY if is_geometry else ValueKind.UNRESOLVED)

    def _declared(self, place: _Place, node: Element) -> _Content:
        if node.get(qualified(HONBU, "opaque")) == "true":
            return _Content(ValueKind.OPAQUE)
        if name := node.get("type"):
            return self._named(place, node, name)
        inline = all_at(node, "complexType") + all_at(node, "simpleType")
        if not inline:
            return _Content(ValueKind.UNRESOLVED)
        return self._definition(place.entering(place.document, inline[0]), inline[0])

    def _named(self, place: _Place, node: Element, name: str) -> _Content:
        local = unprefixed(name)
        if found := self._lookup(place, "type", node, name):
            if found[1] in place.inside:  # a type that contains itself
                return _Content(ValueKind.OPAQUE)
            return self._shared_definition(place.entering(*found), found[1])
        if local == "GeometryFeature":
            shapes = {
                part: Property(place.prefix + part, qualified(GML, part), ValueKind.GEOMETRY)
                for part in ("geometryProperty", "location", "pointProperty")
            }
            return _Content(children=shapes)
        if local in _KINDS:
            return _Content(_KINDS[local], minimum=_MINIMUMS.get(local))
        if local.casefold() in _GML_GEOMETRY:
            return _Content(ValueKind.GEOMETRY)
        return _Content(
            ValueKind.TEXT if _namespace_of(node, name) == XSD else ValueKind.UNRESOLVED
        )

    def _shared_definition(self, place: _Place, definition: Element) -> _Content:
        if self._shared is None:
            return self._definition(place, definition)
        key = place.document.namespace, definition.get("name"), place.prefix, place.many
        if key not in self._shared:
            self._shared[key] = self._definition(place, definition)
        content = self._shared[key]
        return replace(content, children=dict(content.children))  # an extension adds to it

    def _definition(self, place: _Place, definition: Element) -> _Content:
        derived = definition.xpath(
            "(. | *[contains(local-name(), 'Content')])"
            "/*[local-name() = 'extension' or local-name() = 'restriction']"
        )
        body = derived[0] if derived else definition
        if base := body.get("base"):
            content = self._named(place, body, base)
        else:
            is_text = local_name(definition) == "simpleType" or definition.get("mixed") == "true"
            content = _Content(ValueKind.TEXT if is_text else ValueKind.GROUP)
        if choices := all_at(body, "enumeration"):
            content.choices = {
                choice.get("value", ""): _label(choice, _marks(choice)) for choice in choices
            }
        content.minimum = _facet(body, "minInclusive", content.minimum)
        content.maximum = _facet(body, "maxInclusive", content.maximum)
        for child in self._particles(place, body, repeats=False):
            content.children[child.path.rpartition("/")[2]] = child
        if content.kind is ValueKind.UNRESOLVED and first_at(body, "sequence") is not None:
            content.kind = ValueKind.GROUP
        return content

    def _particles(self, place: _Place, parent: Element, *, repeats: bool) -> Iterator[Property]:
        for node in parent:
            self._steps += 1
            if self._steps > _MAX_STEPS:
                raise MispError("the schema is too intricate to read")
            name = local_name(node)
            if name in ("element", "attribute"):
                yield self.element(place, node, repeats=repeats)
            elif name in ("sequence", "choice", "all"):
                yield from self._particles(place, node, repeats=repeats or _repeats(node))
            elif name in ("group", "attributeGroup"):
                found = self._lookup(place, name, node, node.get("ref", ""))
                if found and found[1] not in place.inside:
                    inner = place.entering(*found)
                    yield from self._particles(inner, found[1], repeats=repeats or _repeats(node))

    def _lookup(
        self, place: _Place, sort: str, node: Element, name: str
    ) -> tuple[SchemaDocument, Element] | None:
        namespace, key = _namespace_of(node, name), (sort, unprefixed(name))
        if ":" in name and namespace in (XSD, GML):
            return None
        peers = [peer for peer in self._documents if peer.namespace == namespace]
        own_first = ":" not in name or namespace in ("", place.document.namespace)
        for document in [place.document, *peers] if own_first else peers:
            if key in document.definitions:
                self.used[document] = None
                return document, document.definitions[key]
        return None


def _namespace_of(node: Element, name: str) -> str:
    prefix = name.rpartition(":")[0]
    undeclared = {"gml": GML, "xsd": XSD, "xs": XSD}.get(prefix, "")
    return node.nsmap.get(prefix or None, undeclared)


def _marks(node: Element) -> dict[str, str]:
    """Return the attributes in Honbu's namespace, by their local names."""
    return {name.removeprefix(_MARK): text for name, text in node.items() if name.startswith(_MARK)}


def _label(node: Element, marks: dict[str, str]) -> str:
    words = {"en": marks.get("en", ""), "ja": marks.get("ja", "")}
    for note in all_at(node, "annotation/documentation") if len(node) else ():
        code = "ja" if note.get(_XML_LANG, "").startswith("ja") else "en"
        text = " ".join((note.text or "").split())
        words[code] = words[code] or text * (len(text) <= _LONGEST_LABEL)
    return Label(words["en"], words["ja"]) if any(words.values()) else ""


def _facet(restriction: Element, name: str, inherited: float | None) -> float | None:
    try:
        return float(all_at(restriction, name)[0].get("value", ""))
    except (IndexError, ValueError):
        return inherited


def _repeats(node: Element) -> bool:
    return node.get("maxOccurs", "1") not in ("0", "1")


def _is_name(text: str) -> bool:
    try:
        return etree.QName("urn:any", text).localname == text
    except ValueError:
        return False
