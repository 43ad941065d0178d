"""SIP4D-ZIP out, against the checker's rules, and in again."""

import json
import zipfile

import pytest
import shapely

from console.errors import HonbuError
from console.exports.formats import export
from console.exports.handout import HandoutRequest
from console.importers import FileError, ImportOptions, import_file, ledger
from console.layers.picture import load_subjects
from console.layers.subject import Doubt
from console.misp.compose import compose
from tests.exports.sip4d_rules import checked_package
from tests.reports import at, hospital, put, status

CODES = {
    "shelter": "01-001-01",
    "hospital": "01-003-01",
    "road-regulation": "01-005-01",
    "outage": "01-007-01",
    "support-point": "01-006-01",
    "form4": "01-011-01",
}
HERE, LINE = shapely.Point(139.36, 35.44), shapely.LineString([(139.3, 35.4), (139.31, 35.4)])


def report(kind, **values):
    return compose(
        kind,
        {path.replace("__", "/"): value for path, value in values.items()}
        | {"observedAt": at("09:00")},
    )


@pytest.fixture
def sender(make_store):
    put(
        store := make_store("sender"),
        report(
            "shelter", shelterId="s1", name="東小", place__geometry=HERE, evacuees=120, capacity=100
        ),
        report("shelter", shelterId="s2", name="西小", place__geometry=HERE),
        report("shelter", shelterId="s3", name="どこか", opening="閉鎖"),
        hospital("北病院", 139.36, 35.44),
        hospital("南病院", 139.37, 35.44),
        status("北病院", "needs-support", "09:00"),
        *(
            report(
                "road-regulation",
                roadRegulationId=name,
                roadName=name,
                regulationClassification=sort,
                roadPath__roadGeometry=shape,
            )
            for name, sort, shape in (
                ("甲線", "全面通行止め", LINE),
                ("乙線", "片側通行止め", HERE),
                ("丙線", "規制なし", HERE),
                ("丁線", "不明", shapely.MultiLineString([LINE])),
            )
        ),
        report(
            "outage", outageId="w", name="厚木市", areaCode="14212", utility="water", households=90
        ),
        report(
            "outage", outageId="p", name="厚木市", areaCode="14212", utility="power", households=7
        ),
        report(
            "support-point",
            supportPointId="w",
            name="水",
            place__geometry=HERE,
            service="water",
            open=True,
        ),
        report(
            "support-point", supportPointId="b", name="湯", place__geometry=HERE, service="bath"
        ),
        report("form4", formId="f", municipality="14212", human__dead=0, dwellings__destroyed=12),
    )
    return store


@pytest.mark.parametrize("kind", CODES)
def test_the_checker_s_rules_accept_it(sender, drill, corpus, tmp_path, kind):
    for store, flag in ((sender, "通常"), (drill, "訓練")):
        export(store, tmp_path / "out.zip", HandoutRequest(kinds=[kind]))
        meta, rows = checked_package(tmp_path / "out.zip", corpus / "sip4d" / "rules")
        assert (meta["code"], meta["testflg"], bool(rows)) == (CODES[kind], flag, True)


@pytest.mark.parametrize(
    ("kind", "path", "expected", "omitted"),
    [
        ("shelter", "evacuees", [("full", 120), ("not-reported", None)], "no position"),
        ("hospital", "name", [("needs-support", "北病院"), ("not-reported", "南病院")], ""),
        (
            "road-regulation",
            "roadName",
            [("closed", "甲線"), ("one-lane", "乙線"), ("unclear", "丁線")],
            "",
        ),
        ("outage", "households", [("power-out", 7), ("water-out", 90)], ""),
        ("support-point", "service", [("open", "water")], "one service"),
        ("form4", "dwellings/destroyed", [("received", 12)], ""),
    ],
)
def test_another_console_reads_the_same_picture(
    sender, store, tmp_path, kind, path, expected, omitted
):
    handout = export(sender, tmp_path / "out.zip", HandoutRequest(kinds=[kind]))
    assert omitted in handout.omissions[0]
    assert import_file(store, tmp_path / "out.zip").rejections == []
    subjects = sorted(load_subjects(store, kind), key=lambda subject: subject.state.key)
    assert [(subject.state.key, subject.values.get(path)) for subject in subjects] == expected
    assert kind == "form4" or subjects[0].observed == at("09:00")


def test_it_holds_one_layer_and_remembers_its_sender(sender, honbu, tmp_path):
    with pytest.raises(HonbuError, match="holds one layer"):
        export(sender, tmp_path / "out.zip", HandoutRequest())
    command = ("export", tmp_path / "out.zip", "--layer", "outage", "--store", sender.path)
    assert "not an e-mail address" in honbu(*command, "--email", "nobody").err
    honbu(*command, "--organisation", "架空県", "--email", "desk@example.org")
    assert "is not set" not in honbu(*command).err
    meta = json.loads(zipfile.ZipFile(tmp_path / "out.zip").read("sip4d_zip_meta.json"))
    assert meta["maintainer"] == {"name": "架空県", "e-mail": "desk@example.org"}


def package(path, rows, columns, **meta):
    features = [
        {"type": "Feature", "properties": row, "geometry": HERE.__geo_interface__} for row in rows
    ]
    usual = {"code": "01-001-01", "information_date": "2024-05-01T09:00:00", "testflg": "通常"}
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "sip4d_zip_meta.json", json.dumps(usual | {"entry": [{"file": "a.geojson"}]} | meta)
        )
        archive.writestr(
            "a.geojson", json.dumps({"type": "FeatureCollection", "features": features})
        )
        archive.writestr("a_columns.json", json.dumps({"columns": columns}))
    return path


def test_a_sender_s_own_names_and_codes_are_read_by_their_standard_meanings(store, tmp_path):
    columns = [
        {"name": "c1", "jname": "あ", "connid": "name"},
        {"name": "c2", "jname": "い", "connid": "eststts", "key_list": ["1", "2"]}
        | {"value_list": ["稼働", "終了"], "conn_attr_list": ["open", "close"]},
        {"name": "c3", "jname": "避難者数(自主)", "connid": "sevacueeno"},
    ]
    rows = [{"c1": "東小", "c2": "1", "c3": 9}, {"c1": "西小", "c2": 2, "c3": 0}]
    import_file(
        store, package(tmp_path / "a.zip", rows, columns, openflg="災害対応機関のみ公開可能")
    )
    east, west = sorted(load_subjects(store, "shelter"), key=lambda subject: subject.name)
    assert (east.state.key, west.state.key, east.observed) == ("open", "not-open", at("09:00"))
    assert "evacuees" not in east.values
    assert east.values["message/permitted"] == ["災害対応機関のみ公開可能"]


@pytest.mark.parametrize("is_have", [False, True])
def test_drill_data_enters_a_real_store_only_if_staff_insist(store, noon, tmp_path, is_have):
    if is_have:
        put(noon, hospital("北病院"), status("北病院", "needs-support", "09:00"))
        export(noon, path := tmp_path / "have.xml", HandoutRequest())
    else:
        path = package(
            tmp_path / "a.zip", [{"name": "東小", "eststts": "開設"}], [], testflg="試験"
        )
    kind = "hospital" if is_have else "shelter"
    with pytest.raises(FileError, match="marked as a drill"):
        import_file(store, path)
    assert store.size() == 0
    import_file(store, path, ImportOptions(allow_drill=True))
    import_file(noon, path)
    assert Doubt.DRILL in load_subjects(store, kind)[0].doubts
    assert Doubt.DRILL not in load_subjects(noon, kind)[0].doubts
    with pytest.raises(HonbuError, match="they are drill data"):
        export(store, tmp_path / "out.zip", HandoutRequest(kinds=[kind]))
    ledger.undo(store, None, "desk")
    assert load_subjects(store, kind) == []


def test_a_package_that_lacks_its_data_says_so(store, tmp_path):
    path = package(tmp_path / "a.zip", [], [], entry=[{"file": "b.geojson"}])
    with pytest.raises(FileError, match=r"lacks its file b\.geojson"):
        import_file(store, path)


def test_aichi_s_drill(noon, corpus):
    result = import_file(noon, corpus / "sip4d" / "aichi_drill_shelters.zip")
    shelters = load_subjects(noon, "shelter")
    assert (len(shelters), {shelter.state.key for shelter in shelters}) == (5555, {"not-open"})
    assert [s.values["capacity"] for s in shelters if s.name == "野寄町公会堂"] == [33]
    assert "information_date cannot be read" in result.warnings[0]


def test_a_report_of_unknown_age_does_not_arrive_as_new(make_store, store, tmp_path):
    values = {"shelterId": "s", "name": "東小", "place/geometry": HERE, "evacuees": 5}
    put(undated := make_store("undated"), compose("shelter", values))
    export(undated, tmp_path / "out.zip", HandoutRequest(kinds=["shelter"]))
    import_file(store, tmp_path / "out.zip")
    assert [shelter.observed for shelter in load_subjects(store, "shelter")] == [None]


def test_a_building_that_may_collapse_is_never_passed_over(store, tmp_path):
    rows = [
        {"name": name, "status": support, "toukai": "おそれあり"}
        for name, support in (("北病院", "不明"), ("南病院", "支援要請なし"))
    ]
    import_file(store, package(tmp_path / "a.zip", rows, [], code="01-003-01"))
    found = {
        s.name: (s.state.key, Doubt.REMARK in s.doubts) for s in load_subjects(store, "hospital")
    }
    assert found == {"北病院": ("needs-support", False), "南病院": ("operating", True)}


def test_a_list_is_one_sender_s_whatever_its_columns(store, tmp_path):
    def send(hour, sender, rows):
        meta = {"author": {"name": sender}, "information_date": f"2024-05-01T{hour}:00:00"}
        path = package(tmp_path / f"20240501{hour}00.zip", rows, [{"name": "name"}], **meta)
        return import_file(store, path)

    assert send(10, "甲県", [{"name": "東小", "eststts": "開設", "evacueeno": -1}]).added == 1
    assert send(11, "乙県", [{"name": "西小", "eststts": "開設", "evacueeno": 5}]).unlisted == 0
    assert send(12, "甲県", []).unlisted == 1
    unlisted = [s.name for s in load_subjects(store, "shelter") if Doubt.UNLISTED in s.doubts]
    assert unlisted == ["東小"]


def test_a_wording_that_the_standard_has_is_sent_as_that(store, corpus, tmp_path):
    sent = {
        "大型車通行止め": "大型通行止め",
        "チェーン規制": "チェーン必要",
        "車線規制": "車線規制",
    }
    rows = (f"{n}号,{wording},35.4{n},139.3" for n, wording in enumerate(sent))
    (path := tmp_path / "a.csv").write_text(
        "\n".join(["路線名,規制内容,緯度,経度", *rows]), "utf-8"
    )
    import_file(store, path)
    export(store, tmp_path / "out.zip", HandoutRequest(kinds=["road-regulation"]))
    _meta, written = checked_package(tmp_path / "out.zip", corpus / "sip4d" / "rules")
    assert {row["detail"]: row["passstts"] for row in written} == sent


@pytest.mark.parametrize(("total", "written"), [(150, [50, 100]), (170, [20, 50, 100])])
def test_outages_add_up(store, make_store, corpus, tmp_path, total, written):
    rows = f"市町村,地区,断水戸数\n高山市,清見町,100\n高山市,荘川町,50\n高山市,,{total}\n"
    (path := tmp_path / "a.csv").write_text(rows, "utf-8")
    import_file(store, path, ImportOptions(observed_at=at("09:00")))
    export(store, tmp_path / "out.zip", HandoutRequest(kinds=["outage"]))
    _meta, sent = checked_package(tmp_path / "out.zip", corpus / "sip4d" / "rules")
    assert sorted(row["houseno"] for row in sent) == written
    import_file(receiver := make_store("receiver"), tmp_path / "out.zip")
    export(receiver, tmp_path / "on.zip", HandoutRequest(kinds=["outage"]))
    _meta, passed_on = checked_package(tmp_path / "on.zip", corpus / "sip4d" / "rules")
    assert sorted(row["houseno"] for row in passed_on) == written


def test_damage_totals_keep_to_the_area_and_an_empty_package_is_named(sender, tmp_path):
    elsewhere = HandoutRequest(kinds=["form4"], bounds=(130, 32, 131, 33))
    assert "no reports" in export(sender, tmp_path / "out.zip", elsewhere).omissions[0]


def test_a_store_refuses_its_own_package(sender, tmp_path):
    export(sender, tmp_path / "out.zip", HandoutRequest(kinds=["shelter"]))
    with pytest.raises(FileError, match="this console made"):
        import_file(sender, tmp_path / "out.zip")


@pytest.mark.parametrize(
    ("code", "row", "state"),
    [
        ("01-001-01", {"eststts": "開設", "starttime": "2099-05-01T09:00:00"}, "preparing"),
        ("01-001-01", {"eststts": "開設", "starttime": "2024-05-01T08:00:00"}, "open"),
        ("01-005-01", {"passstts": "不明", "detail": "全面通行止め"}, "closed"),
    ],
)
def test_a_second_column_completes_the_state(store, tmp_path, code, row, state):
    path = package(tmp_path / "a.zip", [{"name": "東"} | row], [], code=code)
    assert import_file(store, path).states == {state: 1}
