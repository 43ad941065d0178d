"""Short ways to make reports and requests in tests."""

from lxml import etree
from shapely import LineString, Point

from console import times
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.server import answer

NAMESPACES = 'xmlns="http://www.infosharp.org/misp" xmlns:gml="http://www.opengis.net/gml"'
DML_INSERT = (
    '<m:Transaction xmlns:m="http://www.infosharp.org/misp" xmlns="http://www.infosharp.org/schemas/dml">'
    "<m:Insert>{}</m:Insert></m:Transaction>"
)
RIVER = "http://example.invalid/river"
RIVER_SCHEMA = f"""
<xsd:schema xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns="{RIVER}" targetNamespace="{RIVER}"
    xmlns:gml="http://www.opengis.net/gml" xmlns:misp="http://www.infosharp.org/misp">
  <xsd:element name="Gauge" type="GaugeType"/>
  <xsd:complexType name="GaugeType"><xsd:sequence>
    <xsd:element name="station" type="xsd:string" misp:indexed="true"/>
    <xsd:element name="time" type="xsd:dateTime"/>
    <xsd:element name="level" type="xsd:double"/>
    <xsd:element name="gates" type="xsd:integer"/>
    <xsd:element name="alarm" type="xsd:boolean"/>
    <xsd:element name="tag" type="xsd:string" maxOccurs="unbounded"/>
    <xsd:element name="site"><xsd:complexType><xsd:sequence>
      <xsd:element name="bank" type="xsd:string"/>
      <xsd:element name="shape" type="gml:GeometryPropertyType"/>
    </xsd:sequence></xsd:complexType></xsd:element>
  </xsd:sequence></xsd:complexType>
</xsd:schema>"""


def at(clock):
    """A time of day on the one day that most tests use."""
    return times.parse_iso(f"2024-05-01T{clock}")


def put(store, *features):
    with store.writing("test") as writer:
        return [writer.insert(feature) for feature in features]


def picture(store, clock=None):
    return PictureLoader(store).load(at(clock) if clock else None)


def hospital(name, lon=139.5, lat=35.5):
    return compose(
        "hospital", {"hospitalId": name, "name": name, "place/geometry": Point(lon, lat)}
    )


def status(name, state, when, **detail):
    """`detail` is by path under detail/, with _ for /."""
    values = {
        "hospitalId": name,
        "status": state,
        "observedAt": at(when) if isinstance(when, str) else when,
    }
    return compose(
        "hospital-status", values | {f"detail/{k.replace('_', '/')}": v for k, v in detail.items()}
    )


def road(name, *points, **values):
    return compose(
        "road",
        {"roadId": name, "roadName": name, "roadPath/roadGeometry": LineString(points)} | values,
    )


def regulation(name, lon, lat, kind="全面通行止め", when="09:00", **values):
    place = {"roadRegulationId": name, "roadPath/roadGeometry": Point(lon, lat)}
    return compose(
        "road-regulation",
        place | {"observedAt": at(when), "regulationClassification": kind} | values,
    )


def damage(name, lon, lat, when="09:00", **values):
    place = {"roadDamageId": name, "roadPath/roadGeometry": Point(lon, lat)}
    return compose("road-damage", place | {"damageConfirmedTime": at(when)} | values)


def gauge(station, time="2024-05-01T09:00:00+09:00", level=1, more=""):
    return f'<Gauge xmlns="{RIVER}"><station>{station}</station><time>{time}</time><level>{level}</level>{more}</Gauge>'


def request(name, content="", attributes=""):
    return f'<{name} {NAMESPACES} xmlns:r="{RIVER}" {attributes}>{content}</{name}>'.encode()


def insert(*features):
    return request("Transaction", f"<Insert>{''.join(features)}</Insert>")


def get(condition="<True/>", rest="", attributes=""):
    return request(
        "GetFeature",
        f'<Query typeName="r:Gauge"><Filter>{condition}</Filter>{rest}</Query>',
        attributes,
    )


def equals(name, value):
    return f"<PropertyIsEqualTo><PropertyName>{name}</PropertyName><Literal>{value}</Literal></PropertyIsEqualTo>"


class Reply:
    def __init__(self, xml):
        self.xml = xml
        self.root = etree.fromstring(xml)
        (self.status,) = self.texts("Status")
        self.error = "".join(self.texts("Error"))

    def texts(self, name):
        return [element.text for element in self.root.iter(f"{{*}}{name}")]


def ask(store, xml):
    return Reply(answer(store, xml, "test"))


def must(store, xml):
    reply = ask(store, xml)
    assert reply.status == "SUCCESS", reply.error
    return reply


def register_gauges(store):
    must(store, request("RegisterFeatureType", RIVER_SCHEMA, 'uri="urn:test:gauge"'))
