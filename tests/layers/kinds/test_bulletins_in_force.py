import json

import pytest
import shapely

from console.geo.boundaries import japan
from console.importers import ImportOptions, import_file
from console.layers.kinds.area import shapes_of
from console.layers.kinds.bulletin.in_force import covering
from tests.bulletins.samples import (
    KAGA,
    NEW_RAIN,
    NOTO,
    OLD,
    SUZU,
    WAJIMA,
    add,
    coast,
    evacuation,
    events,
    hypocentre,
    quake,
    telegram,
    town,
    tsunami,
    unified,
    weather,
)

WAJIMA_PORT, WAJIMA_HILLS = shapely.Point(136.90, 37.395), shapely.Point(136.90, 37.30)
KANAZAWA_PORT = shapely.Point(136.61, 36.61)


def alarm(store, minute):
    [event] = events(store, minute)
    return event.alarm


@pytest.mark.parametrize(
    ("text", "is_alarming"),
    [
        (quake("4"), False),
        (quake("5-"), True),
        (quake("4", town(SUZU, more="<Condition>震度５弱以上未入電</Condition>")), True),
        (telegram("震源に関する情報", hypocentre(magnitude="NaN", words="Ｍ８を超える")), True),
        (tsunami(coast(NOTO, "71")), False),
        (tsunami(coast(NOTO, "62")), True),
        (weather(OLD, 0, "03"), False),
        (weather(NEW_RAIN, 0, "43"), True),
        (evacuation("避難指示"), True),
        (unified('<region name="x"><notice hazard="missile" level="warning"/></region>'), True),
    ],
    ids=lambda value: value if isinstance(value, bool) else "",
)
def test_what_deserves_a_banner(store, text, is_alarming):
    add(store, text)
    assert bool(alarm(store, 1)) is is_alarming


def test_the_alarm_changes_only_with_a_turn_for_the_worse(store):
    steps = [("51", "00"), ("51", "00"), ("51", "62"), ("62", "60"), ("51", "00"), ("50", "00")]
    for minute, (noto, kaga) in enumerate(steps):
        add(store, tsunami(coast(NOTO, noto), coast(KAGA, kaga), minute=minute))
    first, repeated, wider, eased, raised, lifted = (alarm(store, m) for m in range(6))
    assert (repeated, eased, lifted) == (first, wider, "")
    assert len({first, wider, raised, ""}) == 4


def test_a_coast_reaches_a_little_inland_and_only_while_in_force(store):
    add(store, tsunami(coast(NOTO, "52")), tsunami(coast(NOTO, "50"), minute=9))
    [cover] = covering(events(store, 1), WAJIMA_PORT)
    assert (cover.patch.name, cover.patch.approximate, cover.means_leave) == (NOTO[1], True, True)
    assert cover.patch.outline.geom_type.endswith("LineString")
    assert covering(events(store, 1), WAJIMA_HILLS) == []
    assert covering(events(store, 1), KANAZAWA_PORT) == []
    assert covering(events(store, 9), WAJIMA_PORT) == []


def test_only_some_of_what_covers_a_place_means_leaving_it(store):
    add(store, quake("7", town(WAJIMA, "7"), town(SUZU, "6+")), evacuation("避難指示"))
    covers = covering(events(store, 5), WAJIMA_HILLS)
    assert [(c.patch.name, c.means_leave) for c in covers] == [("輪島市", False), ("見本町", True)]
    add(store, evacuation("避難指示", "解除", revision=6))
    assert not any(cover.means_leave for cover in covering(events(store, 6), WAJIMA_HILLS))


def import_shapes(store, path, code, name, shape, kind=None):
    properties = {"code": code, "name": name} | ({} if kind else {"namekana": "かな"})
    feature = {"type": "Feature", "properties": properties, "geometry": shape.__geo_interface__}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    assert import_file(store, path, ImportOptions(kind)).added == 1


def test_a_lost_code_falls_back_to_its_region_and_else_its_prefecture(store, tmp_path):
    add(store, quake("4", town(("1799900", "旧町"), "4"), town(WAJIMA, "3")))
    lost, known = events(store, 1)[0].patches
    assert (lost.approximate, known.approximate) == (True, False)
    assert lost.outline.equals(japan().by_code("17").outline)
    import_shapes(
        store, tmp_path / "a.geojson", "390", "能登", region := shapely.box(136, 37, 137, 38)
    )
    lost, _known = events(store, 1)[0].patches
    assert (lost.approximate, lost.outline.equals(region)) == (True, True)


def test_imported_shapes_with_one_code_are_kept_apart(store, tmp_path):
    line, box = shapely.LineString([(137, 34.6), (137.5, 34.7)]), shapely.box(136, 37, 137, 38)
    import_shapes(store, tmp_path / "a.geojson", "390", "愛知県外海", line)
    import_shapes(store, tmp_path / "b.geojson", "390", "能登", box)
    import_shapes(store, tmp_path / "c.geojson", "014036", "十勝南部", box, kind="area")
    assert set(shapes_of(store)) == {"coast/390", "quake/390", "weather/014036"}
    add(store, tsunami(coast(("390", "愛知県外海"), "51")))
    [patch] = events(store, 1)[0].patches
    assert (patch.outline.equals(line), patch.approximate) == (True, False)


def test_a_forecast_region_has_a_shape_of_its_own(store):
    notice = '<notice hazard="rain" level="warning"/>'
    add(store, unified(f'<region table="weather" code="170020" name="能登">{notice}</region>'))
    assert [cover.patch.approximate for cover in covering(events(store, 1), WAJIMA_HILLS)] == [
        False
    ]
    assert covering(events(store, 1), shapely.Point(136.66, 36.56)) == []
