import pytest

from console.bulletins import values
from console.importers import import_file
from tests import reports as r


def test_a_long_run_of_digits_is_no_polygon():
    assert values.polygon("9" * 100_000) is values.circle("9" * 100_000) is None


@pytest.mark.parametrize(("old", "new"), [("level", "{}"), ("Gauge", "1,2"), ("Gauge", "%")])
def test_a_schemas_names_must_be_names(store, old, new):
    schema = r.RIVER_SCHEMA.replace(f'name="{old}"', f'name="{new}"')
    assert "has no name" in r.ask(store, r.request("RegisterFeatureType", schema, 'uri="u"')).error


def test_a_namespace_cannot_break_the_list_of_types(store):
    schema = r.RIVER_SCHEMA.replace(r.RIVER, "{}")
    assert r.ask(store, r.request("RegisterFeatureType", schema, 'uri="u"')).status == "FAILURE"
    r.must(store, r.request("GetCapabilities"))


@pytest.mark.parametrize("heading", ["避難者数", "その他の数"])
def test_a_long_run_of_digits_is_no_count(store, tmp_path, heading):
    table = f"避難所名,緯度,経度,{heading}\n見本小学校,35.4,139.3,{'9' * 5000}\n"
    (path := tmp_path / "shelters.csv").write_text(table, encoding="utf-8")
    import_file(store, path)
    assert [report.values.get("evacuees") for report in store.latest("shelter")] == [None]
