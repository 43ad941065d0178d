import pytest

from console.importers import import_file
from console.layers.picture import load_subjects

TOWNS = ("東金市", "山武市", "九十九里町")


def imported(store, tmp_path, heading, cells, supplier="架空水道企業団"):
    rows = [f"{supplier},{town},{cell}" for town, cell in zip(TOWNS, cells, strict=True)]
    path = tmp_path / "断水.csv"
    path.write_text("\n".join([f"事業者名,市町村名,{heading}", *rows]), encoding="utf-8")
    result = import_file(store, path)
    outages = {outage.name: outage for outage in load_subjects(store, "outage")}
    return result, [outages[town] for town in TOWNS]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("断水戸数", "約6400"),
        ("戸数", "6400"),
        ("2019/9/9 15:00,2019/9/10 15:00", "0,6400"),
        ("最大断水戸数,断水戸数", "9000,6400"),
    ],
)
def test_a_suppliers_figure_on_each_of_its_towns_is_counted_once(store, tmp_path, heading, cell):
    result, outages = imported(store, tmp_path, heading, [cell] * 3)
    assert [outage.values.get("households") for outage in outages] == [6400, None, None]
    assert not any("peakHouseholds" in outage.values for outage in outages[1:])
    assert {outage.state.key for outage in outages} == {"water-out"}
    assert all("架空水道企業団" in outage.values["note"] for outage in outages)
    assert sum("counted once, under 東金市" in text for text in result.warnings) == 2


@pytest.mark.parametrize(
    ("counts", "supplier"),
    [
        ([500, 500, 600], "架空水道"),
        ([100] * 3, "架空水道"),
        ([0] * 3, "架空水道"),
        ([500] * 3, ""),
    ],
)
def test_figures_that_may_be_each_towns_own_are_kept(store, tmp_path, counts, supplier):
    _result, outages = imported(store, tmp_path, "断水戸数", counts, supplier)
    assert [outage.values["households"] for outage in outages] == counts


def test_a_shared_figure_that_is_marked_as_restored_is_restored(store, tmp_path):
    _result, outages = imported(store, tmp_path, "断水戸数,備考", ["6400,復旧済"] * 3)
    assert {outage.state.key for outage in outages} == {"restored"}
    assert [outage.values.get("peakHouseholds") for outage in outages] == [6400, None, None]
