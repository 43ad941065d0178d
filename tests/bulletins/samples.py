"""Small bulletins, made up for the tests."""

import json
from datetime import UTC, datetime, timedelta

from console.bulletins.convert import convert
from console.bulletins.records import record
from console.bulletins.report import to_feature
from console.layers.picture import load_subjects
from console.times import JST

START = datetime(2025, 3, 1, 12, tzinfo=JST)
NOTO, KAGA = ("360", "石川県能登"), ("361", "石川県加賀")
WAJIMA, SUZU, KANAZAWA = ("1720400", "輪島市"), ("1720500", "珠洲市"), ("1720100", "金沢市")
OLD, OLDEST = "気象警報・注意報（Ｈ２７）", "気象警報・注意報"
NEW_RAIN, NEW_WIND = "気象警報・注意報（Ｒ０６）（大雨）", "気象警報・注意報（Ｒ０６）（暴風）"


def at(minutes):
    return START + timedelta(minutes=minutes)


def one(text):
    [bulletin] = convert(text).bulletins
    return bulletin


def said(text):
    return record(one(text))


def add(store, *texts):
    with store.writing("test") as writer:
        for text in texts:
            for bulletin in convert(text).bulletins:
                writer.insert(to_feature(bulletin))


def events(store, minutes):
    return load_subjects(store, "bulletin", at(minutes))


def drawn(store, minutes):
    patches = (patch for event in events(store, minutes) for patch in event.patches)
    return sorted((patch.name, patch.state.key) for patch in patches if patch.active)


def telegram(
    title,
    body="",
    minute=0,
    *,
    event="E1",
    status="通常",
    action="発表",
    serial="",
    valid=None,
    headline="",
    family="seismology1",
):
    until = f"<ValidDateTime>{at(valid).isoformat()}</ValidDateTime>" if valid else ""
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">
<Control><Title>{title}</Title><DateTime>{at(minute).astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}</DateTime>
<Status>{status}</Status><EditorialOffice>見本台</EditorialOffice></Control>
<Head xmlns="http://xml.kishou.go.jp/jmaxml1/informationBasis1/"><Title>{title}</Title>
<ReportDateTime>{at(minute).isoformat()}</ReportDateTime>{until}<EventID>{event}</EventID>
<InfoType>{action}</InfoType><Serial>{serial}</Serial><Headline>{headline}</Headline></Head>
<Body xmlns="http://xml.kishou.go.jp/jmaxml1/body/{family}/">{body}</Body></Report>"""


def named(place):
    return f"<Name>{place[1]}</Name><Code>{place[0]}</Code>"


def hypocentre(position="+37.5+137.2-10000/", magnitude="6.1", words="Ｍ６．１"):
    return f"""<Earthquake><OriginTime>{START.isoformat()}</OriginTime><Hypocenter><Area>
<Name>見本沖</Name><Coordinate>{position}</Coordinate></Area></Hypocenter>
<Magnitude description="{words}">{magnitude}</Magnitude></Earthquake>"""


def town(place, intensity="", more=""):
    strongest = f"<MaxInt>{intensity}</MaxInt>" if intensity else ""
    return f"<City>{named(place)}{strongest}{more}</City>"


def shaking(intensity, *towns):
    strongest = f"<MaxInt>{intensity}</MaxInt>"
    return f"""<Intensity><Observation>{strongest}<Pref><Name>石川県</Name><Code>17</Code>
<Area>{named(("390", "能登"))}{strongest}{"".join(towns)}</Area></Pref></Observation></Intensity>"""


def quake(intensity, *towns, minute=0, **head):
    body = hypocentre() + shaking(intensity, *towns)
    return telegram("震源・震度に関する情報", body, minute, **head)


def coast(place, code, last="00", height="", arrival=None):
    first = f"<ArrivalTime>{at(arrival).isoformat()}</ArrivalTime>" if arrival else ""
    return f"""<Item><Area>{named(place)}</Area><Category><Kind><Name>種別{code}</Name>
<Code>{code}</Code></Kind><LastKind><Code>{last}</Code></LastKind></Category>
<FirstHeight>{first}</FirstHeight>
<MaxHeight><TsunamiHeight description="{height}">NaN</TsunamiHeight></MaxHeight></Item>"""


def tsunami(*coasts, minute=0, title="津波警報・注意報・予報a", **head):
    body = f"<Tsunami><Forecast>{''.join(coasts)}</Forecast></Tsunami>" if coasts else ""
    return telegram(title, body, minute, **head)


def weather(title, minute, *codes, place=WAJIMA):
    """A code with a minus sign is lifted."""
    kinds = "".join(
        f"<Kind><Name>警報{code[-2:]}</Name><Code>{code[-2:]}</Code>"
        f"<Status>{'解除' if code[0] == '-' else '発表'}</Status></Kind>"
        for code in codes
    )
    areas = (("170000", "石川県"), ("170020", "能登"), ("170021", "能登北部"), place)
    body = "".join(f"<Warning><Item>{kinds}<Area>{named(a)}</Area></Item></Warning>" for a in areas)
    return telegram(title, body, minute, event="", family="meteorology1")


def volcano(code, town_code, minute=0):
    body = f"""<VolcanoInfo><Item><Kind><Name>段階{code}</Name><Code>{code}</Code></Kind>
<Areas codeType="火山名"><Area>{named(("399", "見本山"))}
<Coordinate>+3630.00+13815.00+2000/</Coordinate></Area></Areas></Item></VolcanoInfo>
<VolcanoInfo><Item><Kind><Name>対応</Name><Code>{town_code}</Code></Kind>
<Areas codeType="気象・地震・火山情報／市町村等">
<Area>{named(WAJIMA)}</Area></Areas></Item></VolcanoInfo>"""
    return telegram("噴火警報・予報", body, minute, event="399", family="volcanology1")


def info(area="", *, event="Flood", severity="Severe", expires=None, language="en", more=""):
    until = f"<expires>{at(expires).isoformat()}</expires>" if expires else ""
    return f"""<info><language>{language}</language><category>Met</category><event>{event}</event>
<urgency>Immediate</urgency><severity>{severity}</severity>{until}{more}
<area><areaDesc>Riverside</areaDesc>{area}</area></info>"""


def cap(*infos, name="a", minute=0, purpose="Alert", references=(), status="Actual"):
    earlier = " ".join(f"office,{reference},{START.isoformat()}" for reference in references)
    return f"""<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>{name}</identifier>
<sender>office</sender><sent>{at(minute).isoformat()}</sent><status>{status}</status>
<msgType>{purpose}</msgType><references>{earlier}</references>{"".join(infos)}</alert>"""


def envelope(content, status="Actual"):
    return f"""<EDXLDistribution xmlns="urn:oasis:names:tc:emergency:EDXL:DE:1.0">
<dateTimeSent>{START.isoformat()}</dateTimeSent><distributionStatus>{status}</distributionStatus>
{content}</EDXLDistribution>"""


def evacuation(sort, step="発令", revision=1):
    return envelope(f"""<contentObject xmlns="http://xml.publiccommons.ne.jp/xml/edxl/"><Report>
<Head><Title>避難情報</Title><CreateDateTime>{at(revision).isoformat()}</CreateDateTime></Head>
<EvacuationOrder><Detail><Sort>{sort}</Sort><IssueOrLift>{step}</IssueOrLift><Areas><Area><Location>
<circle>37.39,136.9,0</circle><areaName>見本町</areaName><jisX0402>172049</jisX0402>
</Location></Area></Areas></Detail></EvacuationOrder></Report><documentID>d1</documentID>
<documentRevision>{revision}</documentRevision><category>EvacuationOrder</category></contentObject>""")


def usgs_quake(name="xx1", minute=0, also="", **properties):
    start, updated = (int(instant.timestamp() * 1000) for instant in (START, at(minute)))
    usual = {"mag": 5.2, "place": "Offshore", "time": start, "updated": updated}
    return {
        "type": "Feature",
        "id": name,
        "properties": usual | {"ids": f",{name},{also},"} | properties,
        "geometry": {"type": "Point", "coordinates": [142.5, 38.25, 30]},
    }


def usgs(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def unified(details="", kind="civil-protection", title="Take shelter"):
    return f"""<main xmlns="urn:honbu:bulletin:1" kind="{kind}">
<item event="example.org/1" status="actual"><title>{title}</title><description/>
<issuedAt>2025-03-01T12:00:00</issuedAt><createdAt>2025-03-01T12:00:00</createdAt>
<details>{details}</details></item></main>"""
