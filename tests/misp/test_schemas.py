from dataclasses import replace

import pytest
from lxml import etree

from console import safe_xml
from console.misp.catalogue import Catalogue, _built_in_documents, built_in
from console.misp.compose import compose
from console.misp.feature import read_feature
from console.misp.protocol import MispError
from console.misp.values import ValueKind
from console.misp.xsd import SchemaDocument, read_types

DML = "http://www.infosharp.org/schemas/dml"


def schema(body, namespace="urn:t"):
    return (
        f'<x:schema xmlns:x="http://www.w3.org/2001/XMLSchema" xmlns="{namespace}" targetNamespace="{namespace}"'
        f' xmlns:misp="http://www.infosharp.org/misp">{body}</x:schema>'
    ).encode()


def element(name, content):
    return f'<x:element name="{name}"><x:complexType>{content}</x:complexType></x:element>'


def kinds(catalogue, name):
    return {path: prop.kind for path, prop in catalogue.find(name).properties.items()}


def test_extension_of_geometry_feature_with_attributes_and_a_restricted_type():
    body = element(
        "Fire",
        '<x:complexContent><x:extension base="misp:GeometryFeature"><x:sequence><x:element name="size" type="Size"/></x:sequence>'
        '<x:attribute name="seen" type="x:date"/></x:extension></x:complexContent>',
    )
    size = '<x:simpleType name="Size"><x:restriction base="x:int"><x:maxInclusive value="5"/></x:restriction></x:simpleType>'
    catalogue = Catalogue([schema(body + size)])
    assert kinds(catalogue, "Fire") == {
        **dict.fromkeys(["geometryProperty", "location", "pointProperty"], ValueKind.GEOMETRY),
        "size": ValueKind.INTEGER,
        "@seen": ValueKind.TIME,
    }
    with pytest.raises(MispError, match="size must be at most 5"):
        read_feature(catalogue.find("Fire"), safe_xml.parse(b"<Fire><size>6</size></Fire>"))


def test_a_type_that_a_later_schema_defines_is_resolved_then():
    first = schema(element("A", '<x:sequence><x:element name="part" type="Part"/></x:sequence>'))
    second = schema(
        '<x:complexType name="Part"><x:sequence><x:element name="n" type="x:int"/></x:sequence></x:complexType>'
    )
    assert kinds(Catalogue([first]), "A") == {"part": ValueKind.UNRESOLVED}
    assert kinds(Catalogue([first, second]), "A") == {"part/n": ValueKind.INTEGER}


def test_a_type_that_contains_itself_ends():
    body = '<x:element name="T" type="N"/><x:complexType name="N"><x:sequence><x:element name="v" type="x:int"/><x:element name="next" type="N"/></x:sequence></x:complexType>'
    assert kinds(Catalogue([schema(body)]), "T") == {"v": ValueKind.INTEGER}


def test_a_schema_that_multiplies_out_is_refused():
    level = '<x:complexType name="L{0}"><x:sequence><x:element name="a" type="L{1}"/><x:element name="b" type="L{1}"/></x:sequence></x:complexType>'
    body = '<x:element name="T" type="L0"/>' + "".join(level.format(n, n + 1) for n in range(30))
    with pytest.raises(MispError, match="at most 500 properties"):
        Catalogue([schema(body)])


def test_a_built_in_type_can_grow_but_not_change(store):
    def road(name, kind):
        return schema(
            element("Road", f'<x:sequence><x:element name="{name}" type="x:{kind}"/></x:sequence>'),
            DML,
        )

    grown = Catalogue([road("surface", "string")]).find("road")
    assert {"surface", "roadPath/roadGeometry"} <= grown.properties.keys()
    clash = road("roadNumber", "string")
    refused = pytest.raises(MispError, match="roadNumber of a built-in type is an integer")
    with refused, store.writing("test") as writer:
        writer.register("urn:test", [SchemaDocument(safe_xml.parse(clash))])

    # A store that took the schema before the type was built in still opens, and takes others.
    upgraded = Catalogue([clash, road("surface", "string")], last_is_new=True)
    assert kinds(upgraded, "road")["roadNumber"] is ValueKind.INTEGER
    assert "surface" in kinds(upgraded, "road")


def test_a_local_name_in_two_namespaces_must_be_qualified():
    body = element("T", '<x:sequence><x:element name="v"/></x:sequence>')
    catalogue = Catalogue([schema(body, "urn:a"), schema(body, "urn:b")])
    assert catalogue.find("{urn:b}T").name == "{urn:b}T"
    with pytest.raises(MispError, match="ambiguous"):
        catalogue.find("T")


def test_a_repeated_groups_values_stay_in_step():
    feature = compose(
        "hospital",
        {"hospitalId": "a", "sourceColumn": [{"heading": "x"}, {"heading": "y", "value": "1"}]},
    )
    assert (feature.values["sourceColumn/heading"], feature.values["sourceColumn/value"]) == (
        ["x", "y"],
        [None, "1"],
    )


def test_swapped_axes_are_refused_in_a_type_that_is_acted_on():
    point = '<g:Point xmlns:g="http://www.opengis.net/gml"><g:pos>33.5 133.5</g:pos></g:Point>'
    xml = f'<Hospital xmlns="{DML}"><hospitalId>a</hospitalId><place><geometry>{point}</geometry></place></Hospital>'
    with pytest.raises(MispError, match="not longitude,latitude"):
        read_feature(Catalogue().find("hospital"), safe_xml.parse(xml.encode()))


@pytest.mark.parametrize(
    "feature_type", list(Catalogue()), ids=lambda feature_type: feature_type.kind
)
def test_each_built_in_schema_is_valid_xsd(feature_type):
    xml = (
        feature_type.schemas[-1]
        .replace(b"gml:GeometryPropertyType", b"xsd:anyType")
        .replace(b"gml:TimePositionType", b"xsd:dateTime")
    )
    sample = etree.Element(feature_type.name)
    etree.SubElement(sample, feature_type.subject.tag).text = "a"
    etree.XMLSchema(etree.fromstring(xml)).assertValid(sample)


def test_built_in_types_are_the_same_read_together_as_alone():
    def described(feature_type):
        properties = (feature_type.root, *feature_type.root.descendants())
        return [
            (repr(replace(p, children={})), getattr(p.label, "translations", None))
            for p in properties
        ]

    alone = {}
    for together in Catalogue():
        if together.name not in alone:
            document = SchemaDocument(safe_xml.parse(together.schemas[-1]))
            alone |= {found.name: found for found in read_types(document, ())}
        assert described(together) == described(alone[together.name])


def test_built_in_schemas_that_share_a_type_name_mean_the_same_by_it():
    def described(feature_type):
        properties = feature_type.root.descendants()
        return [(p.path, p.kind, p.label, p.hints, dict(p.choices)) for p in properties]

    for document in _built_in_documents():
        for alone in read_types(document, ()):
            assert described(built_in(alone.kind)) == described(alone), alone.kind
