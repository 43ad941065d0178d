"""Applies the rule files of NIED's SIP4D-ZIP checker to a package."""

import json
import re
import zipfile

import shapely

TYPES = {"String": str, "List": str, "Datetime": str, "Integer": int, "Bool": bool, "Object": dict}
DATETIME = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d"


def checked_package(path, folder):
    """Returns its meta and every feature's properties."""

    def rules(name):
        return json.loads((folder / f"{name}.json").read_text(encoding="utf-8-sig"))

    with zipfile.ZipFile(path) as archive:
        files = {name: json.loads(archive.read(name).decode()) for name in archive.namelist()}
    assert not any("/" in name for name in files)
    meta, rows = files["sip4d_zip_meta.json"], []
    check_members(meta, rules("temp_meta")["members"])
    for entry in meta["entry"]:
        columns = files[entry["file"].replace(".geojson", "_columns.json")]
        for name in ("temp_column", meta["code"]):
            check_members(columns, rules(name)["members"])
        features = files[entry["file"]]["features"]
        assert len({feature["geometry"]["type"] for feature in features}) <= 1
        for feature in features:
            assert shapely.geometry.shape(feature["geometry"]).is_valid
            check_properties(feature["properties"], columns, rules(meta["code"]))
            rows.append(feature["properties"])
    return meta, rows


def check_properties(properties, columns, rules):
    defined = {column["name"]: column for column in columns["columns"]}
    for name, value in properties.items():
        assert re.fullmatch("[a-z0-9_]+", name)
        check_value(value, {**defined[name], "values": defined[name].get("key_list")})
    for rule in rules["properties_value"]:
        check_value(properties.get(rule["connid"]), rule)


def check_members(document, members):
    for rule in members:
        value = document.get(rule["key"])
        check_value(value, rule)
        if value is not None and "count_members" in rule:
            assert len(value) == document[rule["count_members"]], rule
        for condition in rule.get("exist_members", ()):
            check_presence(value, condition)


def check_presence(columns, condition):
    if "value" in condition:
        assert any(c.get(key) == condition["value"] for c in columns for key in condition["keys"])
        return
    keys = condition.get("ifkeys") or [condition["ifkey"]]
    for column in (c for c in columns if condition["ifvalue"] in map(c.get, keys)):
        for key in condition["keys"]:
            assert key in column or not condition["necessary"], (column, key)
            if "values" in condition:
                assert set(column.get(key, ())) <= set(condition["values"]), column


def check_value(value, rule):
    if value is None:
        assert not rule.get("necessary"), rule
    elif rule["type"].startswith("ArrayOf"):
        assert type(value) is list, rule
        for member in value:
            check_value(member, rule | {"type": rule["type"].removeprefix("ArrayOf")})
    else:
        assert type(value) is TYPES[rule["type"]], (value, rule)
        assert not rule.get("values") or value in rule["values"], (value, rule)
        formats = [DATETIME] if rule["type"] == "Datetime" else rule.get("string_formats")
        assert not formats or any(re.fullmatch(form, value) for form in formats), (value, rule)
        assert rule.get("min_value", value) <= value if type(value) is int else True, rule
        if rule["type"] == "Object":
            check_members(value, rule["members"])
