import pytest
import shapely

from console.bulletins.convert import convert
from console.bulletins.model import BulletinError
from tests.bulletins.samples import cap, envelope, evacuation, info, one, said, usgs, usgs_quake


def outline(area):
    return one(cap(info(area))).areas[0].outline


@pytest.mark.parametrize(
    "ring", ["35,139 35,140 36,140 35,139", "35,139 35,140 36,140", "(35,139 35,140 36,140) "]
)
def test_cap_polygons_are_latitude_first_however_untidy(ring):
    expected = shapely.Polygon([(139, 35), (140, 35), (140, 36)])
    assert outline(f"<polygon>{ring}</polygon>").equals(expected)


@pytest.mark.parametrize(
    "shape", ["<polygon/>", "<polygon>35,139 36,140 35,139</polygon>", "<circle>35,139 0</circle>"]
)
def test_an_area_that_encloses_nothing_is_still_listed(shape):
    [area] = one(cap(info(shape))).areas
    assert (area.name, area.outline) == ("Riverside", None)


def test_a_circle_has_kilometres_and_without_them_is_a_position():
    assert outline("<circle>60,10 111.2</circle>").bounds == pytest.approx((8, 59, 12, 61))
    assert said(cap(info("<circle>35,139 0.0</circle>")))["position"] == [139, 35]


@pytest.mark.parametrize("west", [-181, 179])
def test_a_polygon_is_cut_at_the_date_line(west):
    found = outline(f"<polygon>0,{west} 0,-179 1,-179 1,{west}</polygon>")
    assert found.area == pytest.approx(2)
    assert found.contains(shapely.Point(179.5, 0.5))


def test_one_language_speaks_and_japanese_first():
    found = said(cap(info(language="fr"), info(event="洪水", language="ja-JP"), info()))
    assert (found["title"], len(found["areas"])) == ("洪水", 1)


def test_a_cancel_needs_no_info_and_warns_of_nothing():
    assert said(cap(purpose="Cancel"))["action"] == "cancel"
    assert [a["active"] for a in said(cap(info(), purpose="Cancel"))["areas"]] == [False]


def test_cap_1_0_has_its_own_forms():
    text = cap(info("<geocode>fips=06</geocode>"), name="b", purpose="Update")
    text = text.replace("urn:oasis:names:tc:emergency:cap:1.2", "http://www.incident.com/cap/1.0")
    found = one(text.replace("<references>", "<references>a/office"))
    assert (found.replaces, found.areas[0].code) == (("cap/office/a",), "06")


def test_an_envelope_may_carry_several_and_makes_them_an_exercise():
    conversion = convert(envelope(cap(info()) + cap(name="b") + cap(name=""), "Exercise"))
    assert [bulletin.status for bulletin in conversion.bulletins] == ["drill", "drill"]
    assert conversion.problems == ("bulletin 3: identifier is missing",)


@pytest.mark.parametrize(
    ("sort", "step", "level"),
    [
        ("高齢者等避難", "発令", "warning"),
        ("避難指示", "発令", "danger"),
        ("緊急安全確保", "発令", "emergency"),
        ("新しい区分", "発令", "unknown"),
        ("避難指示", "解除", "none"),
    ],
)
def test_l_alert_evacuations(sort, step, level):
    municipality, district = said(evacuation(sort, step))["areas"]
    assert (municipality["code"], district["name"], district["level"]) == (
        "172049",
        "見本町",
        level,
    )


def test_usgs_keeps_the_good_beside_the_bad():
    conversion = convert(usgs(usgs_quake(), usgs_quake("xx2", mag=None), usgs_quake(time="?")))
    known, unknown = conversion.bulletins
    assert (known.magnitude, known.depth_km, known.position.x) == (5.2, 30, 142.5)
    assert (unknown.magnitude, unknown.magnitude_text) == (None, "")
    assert len(conversion.problems) == 1


def test_usgs_times_in_seconds_are_refused():
    with pytest.raises(BulletinError, match="updated cannot be"):
        convert(usgs(usgs_quake(updated=1_740_000_000)))


@pytest.mark.parametrize("text", ["a,b\n1,2", "<kml/>", usgs({"properties": {"mag": 1}})])
def test_other_files_are_left_alone(text):
    assert convert(text) is None
