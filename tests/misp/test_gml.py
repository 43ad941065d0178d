import pytest
import shapely
from lxml import etree

from console.misp.gml import read_geometry, write_geometry
from console.misp.protocol import MispError


def read(xml):
    return read_geometry(etree.fromstring(f'<a xmlns="http://www.opengis.net/gml">{xml}</a>')[0])


@pytest.mark.parametrize(
    "xml",
    [
        "<Point><coordinates>139.5,35.25</coordinates></Point>",
        "<Point><coordinates> 139.5, 35.25,12 </coordinates></Point>",
        '<Point><coordinates decimal="," cs=";" ts="|">139,5;35,25</coordinates></Point>',
        '<Point><coordinates cs=" " ts=",">139.5 35.25</coordinates></Point>',
        "<Point><coord><X>139.5</X><Y>35.25</Y></coord></Point>",
        '<Point srsName="EPSG:4326"><pos>139.5 35.25</pos></Point>',
        '<Point srsName="urn:ogc:def:crs:EPSG::4326"><pos>35.25 139.5</pos></Point>',
        '<Point><pos srsName="urn:x-ogc:def:crs:EPSG:6.11:4326">35.25 139.5</pos></Point>',
        '<Point srsName="http://www.opengis.net/def/crs/EPSG/0/6668"><pos>35.25 139.5</pos></Point>',
        '<Point srsName="urn:ogc:def:crs:OGC:1.3:CRS84"><pos>139.5 35.25</pos></Point>',
    ],
)
def test_every_spelling_of_a_point(xml):
    assert read(xml) == shapely.Point(139.5, 35.25)


def test_plane_rectangular_zone_nine_in_both_axis_orders():
    # The zone's origin is 36°N 139°50'E. X runs north.
    north = read('<Point srsName="urn:ogc:def:crs:EPSG::6677"><pos>10000 0</pos></Point>')
    east = read('<Point srsName="EPSG:6677"><pos>10000 0</pos></Point>')
    assert (north.x, north.y) == pytest.approx((139 + 50 / 60, 36.0901), abs=1e-4)
    assert (east.x, east.y) == pytest.approx((139.9442, 35.9999), abs=1e-4)


def test_the_tokyo_datum_is_shifted_some_450_metres():
    # The usual linear approximation of the shift, good to about ten metres.
    lon, lat = 139.74, 35.65
    expected = (
        lon - 0.000046038 * lat - 0.000083043 * lon + 0.010040,
        lat - 0.00010695 * lat + 0.000017464 * lon + 0.0046017,
    )
    point = read(f'<Point srsName="EPSG:4301"><pos>{lon} {lat}</pos></Point>')
    assert (point.x, point.y) == pytest.approx(expected, abs=1e-4)


def test_gml_3_members_inherit_the_reference_system_and_dimension():
    line = '<LineString srsDimension="3"><posList>35 139 5 36 140 5</posList></LineString>'
    found = read(
        f'<MultiCurve srsName="urn:ogc:def:crs:EPSG::4326"><curveMember>{line}</curveMember></MultiCurve>'
    )
    assert found == shapely.MultiLineString([[(139, 35), (140, 36)]])


@pytest.mark.parametrize(
    "wkt",
    [
        "LINESTRING (139 35, 140 36)",
        "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), (1 1, 2 1, 2 2, 1 1))",
        "MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)), ((2 2, 3 2, 3 3, 2 2)))",
        "GEOMETRYCOLLECTION (POINT (1 2), LINESTRING (0 0, 1 1))",
    ],
)
def test_round_trip(wkt):
    assert read_geometry(write_geometry(shapely.from_wkt(wkt))) == shapely.from_wkt(wkt)


def test_a_self_crossing_polygon_is_repaired():
    bow = read(
        "<Polygon><exterior><LinearRing><posList>0 0 2 2 2 0 0 2 0 0</posList></LinearRing></exterior></Polygon>"
    )
    assert (bow.is_valid, bow.area) == (True, 2)


@pytest.mark.parametrize(
    "xml",
    [
        "<Point><pos>NaN 35</pos></Point>",
        "<LineString><posList>1 2 3</posList></LineString>",
        "<LineString><posList>1 2</posList></LineString>",
        '<LineString><posList srsDimension="0">1 2 3 4</posList></LineString>',
        "<Polygon/>",
        "<MultiPoint/>",
        "<Arc/>",
    ],
)
def test_bad_geometry_is_refused(xml):
    with pytest.raises(MispError, match="bad gml"):
        read(xml)


@pytest.mark.parametrize(
    "xml",
    [
        '<LineString srsName="urn:ogc:def:crs:EPSG::6697"><posList>35 139 5 36 140 5</posList></LineString>',
        '<LineString><posList dimension="3">139 35 5 140 36 5</posList></LineString>',
    ],
)
def test_heights_are_not_read_as_positions(xml):
    assert shapely.equals_exact(read(xml), shapely.LineString([(139, 35), (140, 36)]), 1e-6)


def test_a_system_named_on_a_ring_or_on_the_features_envelope_applies():
    system = 'srsName="urn:ogc:def:crs:EPSG::4326"'
    ring = read(
        f"<Polygon><exterior><LinearRing {system}><posList>35 139 36 139 36 140 35 139</posList></LinearRing></exterior></Polygon>"
    )
    feature = etree.fromstring(
        f"<F><boundedBy><Envelope {system}/></boundedBy><at><Point><pos>35 139</pos></Point></at></F>"
    )
    assert (ring.bounds[0], read_geometry(feature[1][0]).x) == (139, 139)
