"""What is fuzzed. Each target takes a scratch folder, and returns its seeds and a function to try."""

import json
import struct
import uuid
import zlib
from urllib.parse import parse_qsl

from console import safe_xml
from console.atlas.build import build_atlas
from console.atlas.file import Atlas
from console.bulletins.convert import convert
from console.bulletins.report import to_feature
from console.importers import import_file
from console.layers import find_layer
from console.layers.picture import PictureLoader
from console.misp import gml
from console.misp.filters.reader import read_filter
from console.operations.field_reports import inbox
from console.osm.extract import read_extract
from console.roster import frames
from console.server.answer import answer
from console.server.public_layers import PublicLayerCache
from console.server.reporting.routes import ReportingRoutes
from console.server.routes import read_only_routes
from console.server.web import Request
from console.store import Store
from tests import extracts, phones, rosters
from tests import reports as r
from tests.bulletins import samples as b

GML = 'xmlns:gml="http://www.opengis.net/gml"'
RING = "<gml:LinearRing><gml:posList>139 35 140 35 140 36 139 35</gml:posList></gml:LinearRing>"
SHAPES = [
    f'<gml:Point {GML} srsName="urn:ogc:def:crs:EPSG::6668"><gml:pos>35.5 139.5</gml:pos></gml:Point>',
    f'<gml:LineString {GML}><gml:coordinates cs="," ts=" ">139,35 140,36</gml:coordinates></gml:LineString>',
    f"<gml:Polygon {GML}><gml:exterior>{RING}</gml:exterior><gml:interior>{RING}</gml:interior></gml:Polygon>",
    f'<gml:Box {GML} srsName="EPSG:6677"><gml:coord><gml:X>1</gml:X><gml:Y>2</gml:Y></gml:coord><gml:coord><gml:X>3</gml:X><gml:Y>4</gml:Y></gml:coord></gml:Box>',
    f'<gml:MultiPoint {GML}><gml:pointMember><gml:Point><gml:pos srsDimension="3">1 2 3</gml:pos></gml:Point></gml:pointMember></gml:MultiPoint>',
]
LEVEL = "<PropertyName>level</PropertyName>"
FILTERS = [
    f"<And>{r.equals('station', 'a')}<Not><PropertyIsNull>{LEVEL}</PropertyIsNull></Not></And>",
    f"<PropertyIsLessThan><Add>{LEVEL}<Literal>1.5</Literal></Add><Literal>3</Literal></PropertyIsLessThan>",
    '<PropertyIsLike wildCard="*" singleChar="?" escape="!"><PropertyName>station</PropertyName><Literal>a*!?</Literal></PropertyIsLike>',
    "<PropertyIsBetween><PropertyName>time</PropertyName><LowerBoundary><Literal>2024-05-01T00:00:00Z</Literal></LowerBoundary><UpperBoundary><Literal>2025-01-01T00:00:00+09:00</Literal></UpperBoundary></PropertyIsBetween>",
    f"<Intersects><PropertyName>shape</PropertyName>{SHAPES[2]}</Intersects>",
    f'<DWithin><PropertyName>shape</PropertyName>{SHAPES[0]}<Distance units="m">100</Distance></DWithin>',
]


def _store(folder):
    store = Store(folder / "fuzzed.honbu")
    r.register_gauges(store)
    r.must(store, r.insert(r.gauge("a")))
    r.put(store, r.hospital("h"), r.status("h", "operating", "09:00"))
    return store


def misp(folder):
    store = _store(folder)
    change = f'<Update typeName="r:Gauge"><Property><Name>level</Name><Value>2</Value></Property><Filter>{FILTERS[0]}</Filter></Update>'
    seeds = [
        r.request("GetCapabilities"),
        r.request("DescribeFeatureType", "<TypeName>r:Gauge</TypeName>"),
        r.request("RegisterFeatureType", r.RIVER_SCHEMA, 'uri="urn:test:gauge"'),
        r.request("Transaction", change),
        r.insert(r.gauge("b"), r.hospital("k").xml.decode()),
        r.get(FILTERS[1], attributes='maxFeatures="2" startPosition="1"'),
        b'<GetChanges xmlns="urn:honbu:misp:1" cursor="1.a" limit="5"/>',
    ]
    return seeds, lambda data: answer(store, data, "fuzz")


def filters(folder):
    store = _store(folder)

    def try_filter(data):
        read_filter(safe_xml.parse(b"<Filter>%s</Filter>" % data))
        answer(store, r.get(data.decode(errors="replace")), "fuzz")

    return [text.encode() for text in FILTERS], try_filter


def wfs(folder):
    route = read_only_routes(_store(folder))["wfs"]
    query = "service=WFS&version=1.1.0&request=GetFeature&typeName=hospital"
    named = r.equals("name", "h")
    seeds = [
        f"{query}&bbox=35,139,36,140,urn:ogc:def:crs:EPSG::4326&maxFeatures=3&sortBy=name+D&startIndex=0",
        f"{query}&outputFormat=json&srsName=EPSG:3857&propertyName=name&filter=<Filter>{named}</Filter>",
        "request=DescribeFeatureType&version=1.0.0&typeName=hospital",
        *(
            f'<GetFeature service="WFS" version="1.1.0" resultType="results"><Query typeName="hospital"><Filter>{text}</Filter></Query></GetFeature>'
            for text in (
                named,
                *(f.replace("shape", "geometry").replace("station", "name") for f in FILTERS),
            )
        ),
    ]

    def ask(data):
        if data.startswith(b"<"):
            return route(Request("POST", "/wfs", body=data))
        return route(Request("GET", "/wfs", dict(parse_qsl(data.decode(errors="replace")))))

    return [seed.encode() for seed in seeds], ask


def geometries(folder):
    return [text.encode() for text in SHAPES], lambda data: gml.read_geometry(safe_xml.parse(data))


def bulletins(folder):
    cap = """<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>1</identifier><sender>s</sender>
<sent>2025-03-01T12:00:00+09:00</sent><status>Actual</status><msgType>Update</msgType><references>s,0,x</references>
<info><event>Tsunami</event><severity>Severe</severity><expires>2025-03-02T12:00:00Z</expires><area><areaDesc>a</areaDesc>
<polygon>35,139 36,139 36,140 35,139</polygon><circle>35.4,139.3 5</circle></area></info></alert>"""
    quake = {
        "type": "Feature",
        "id": "us1",
        "geometry": {"type": "Point", "coordinates": [139, 35, 10]},
    }
    quake["properties"] = {
        "mag": 6.1,
        "time": 1e12,
        "updated": 1e12,
        "net": "us",
        "ids": ",us1,",
        "title": "M 6",
    }
    seeds = [
        b.quake("6+", b.town(b.WAJIMA, "6+")),
        b.tsunami(b.coast(b.NOTO, "52", height="巨大", arrival=5)),
        b.weather(b.NEW_RAIN, 0, "03", "-10"),
        b.volcano("13", "02"),
        cap,
        json.dumps({"type": "FeatureCollection", "features": [quake]}),
    ]

    def read(data):
        conversion = convert(data.decode(errors="replace"))
        return conversion and [to_feature(bulletin) for bulletin in conversion.bulletins]

    return [seed.encode() for seed in seeds], read


def roster_frames(folder):
    """The checksum is renewed, or hardly any input would reach a codec."""
    people = rosters.people(5)
    seeds = [frames.pack(people, codec)[:-4] for codec in frames.CODECS]
    return seeds, lambda data: frames.unpack(data + struct.pack(">I", zlib.crc32(data)))


def tables(folder):
    store = Store(folder / "fuzzed.honbu")
    closure = {
        "type": "Feature",
        "geometry": {"type": "LineString", "coordinates": [[139, 35], [139.1, 35]]},
    }
    closure["properties"] = {
        "路線名": "県道1号",
        "規制内容": "全面通行止",
        "規制開始": "2024/1/2 9:00",
    }
    seeds = [
        "避難所一覧（令和6年1月9日18時現在）\nNo,避難所名,緯度,経度,避難者数,開設日時\n1,見本小学校,35.4,139.3,120人,1/9 8:00\n",
        "CODE\t名称\t支援要否\t更新日時\n990000000001\t架空病院\t要\t2024-01-02 09:00\n",
        "市町村;断水戸数;日時\n七尾市;約21,000;R6.1.9 14時\n",
        "<table><tr><th colspan='2'>観測所名</th><th>水位</th></tr><tr><td rowspan='2'>見本橋</td><td>a</td><td>2.9</td></tr></table>",
        json.dumps({"type": "FeatureCollection", "features": [closure]}, ensure_ascii=False),
    ]

    def read(data):
        (path := folder / "table.csv").write_bytes(data)
        return import_file(store, path)

    return [seed.encode() for seed in seeds], read


def atlas(folder):
    """An atlas file, or an extract with uncompressed blocks, so that changes reach its decoder."""
    extract = extracts.square(name="見本通り").write(
        folder / "a.osm.pbf", "pbf,pbf_compression=none"
    )
    built = build_atlas([extract], out=folder / "seed.atlas").atlas.path.read_bytes()

    def read(data):
        (path := folder / "input").unlink(missing_ok=True)
        path.write_bytes(data)
        if data[:4] != built[:4]:
            return [*read_extract(path)]
        opened = Atlas(path)
        return [opened.array(name) for name in opened.sections]

    return [extract.read_bytes(), built], read


def phone_posts(folder):
    """A post that is stored must also be one that the desk can accept.

    An input that is no JSON is sent as a photo. Ids are renewed, or all would be repeats.
    """
    store = _store(folder)
    routes, loader = ReportingRoutes(PublicLayerCache(store)), PictureLoader(store)
    layer, shown = find_layer(store.catalogue, "field-report"), loader.load(None)

    def send(data):
        report_id = uuid.uuid4().hex
        body = data if data.startswith(b"{") else phones.post(photos=[data], id="0" * 32)
        body = body.replace(b"0" * 32, report_id.encode())
        routes.answer(Request("POST", "/report", body=body), "fuzz")
        if stored := store.history("field-report", report_id):
            report = layer.build_subject(stored, shown.moment)
            inbox.details_text(report)
            list(inbox.cautions(shown, report))
            inbox.accept(shown, report, "fuzz", with_note=True, with_photos=True)

    posts = [phones.post(topic, {"note": "架空"}, id="0" * 32) for topic in phones.ANSWERS]
    posts.append(phones.post("damage", {"damage/trapped": 1}, id="0" * 32))
    return posts + [phones.photo((24, 16), kind) for kind in ("JPEG", "PNG", "WEBP")], send


TARGETS = {
    target.__name__: target
    for target in (
        misp,
        wfs,
        filters,
        geometries,
        bulletins,
        roster_frames,
        tables,
        atlas,
        phone_posts,
    )
}
