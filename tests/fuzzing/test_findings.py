import pytest

from console.bulletins import values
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
