"""When two reports of one subject are shown as disagreeing."""

import pytest

from console.importers import ImportOptions, import_file
from console.layers.picture import load_subjects
from console.layers.subject import Doubt
from console.operations.entry import lists
from tests.reports import at, damage, picture, put


@pytest.mark.parametrize("when", ["10:00", "12:00", "12:01"])
def test_the_newer_count_of_two_joined_shelters_stands_alone(store, tmp_path, when):
    for name, count, observed in (("東町小学校", 300, "09:00"), ("東町小", 320, when)):
        path = tmp_path / f"{name}.csv"
        path.write_text(f"避難所名,避難者数\n{name},{count}\n", encoding="utf-8")
        import_file(store, path, ImportOptions(observed_at=at(observed)))
    lists.join(store, *load_subjects(store, "shelter"), "desk")
    (shelter,) = load_subjects(store, "shelter")
    assert (shelter.values["evacuees"], shelter.is_disputed) == (320, False)


def test_undated_damage_puts_a_repair_in_doubt_whatever_else_is_undated(store):
    put(store, damage("x", 139.5, 35.5, repair="repaired"))
    put(store, *(damage(name, 139.5, 35.5, damageConfirmedTime=None) for name in "xy"))
    doubts = {site.id: site.doubts for site in picture(store).subjects("road-damage")}
    assert doubts == {"x": (Doubt.CONFLICT,), "y": (Doubt.UNDATED,)}
