import pytest
from shapely import LineString, Point, box

from console import i18n
from console.layers import BUILT_IN, find_layer, groups
from console.layers.records import record
from console.layers.subject import Doubt
from console.misp.catalogue import Catalogue
from console.misp.compose import compose
from console.operations.roads.routers import router_for
from tests.reports import at, picture, put, regulation, road

LEVELS = {"standbyLevel": 1, "cautionLevel": 2, "evacuationLevel": 3, "dangerLevel": 4}


def only(store, kind, clock="12:00"):
    (subject,) = picture(store, clock).subjects(kind)
    return subject


@pytest.mark.parametrize(
    ("values", "state"),
    [
        (LEVELS | {"level": 4}, "danger"),
        (LEVELS | {"level": 3.9}, "evacuation"),
        (LEVELS | {"level": 1}, "standby"),
        (LEVELS | {"level": -0.2}, "low"),
        (LEVELS, "no-reading"),
        ({"level": 3.9, "dangerLevel": 4}, "unrated"),
    ],
)
def test_a_river_is_low_only_when_that_is_known(store, values, state):
    put(store, compose("river-level", {"gaugeId": "g"} | values))
    assert only(store, "river-level").state.key == state


@pytest.mark.parametrize(
    ("values", "state"),
    [
        ({}, "damaged"),
        ({"confirmed": False}, "unconfirmed"),
        ({"confirmed": False, "importance": "緊急"}, "urgent"),
        ({"importance": "緊急", "repair": "repaired"}, "repaired"),
    ],
)
def test_the_state_of_damage(store, values, state):
    put(store, compose("landslide", {"landslideId": "1"} | values))
    assert only(store, "landslide").state.key == state


@pytest.mark.parametrize(
    ("precision", "is_doubted"), [(None, False), ("exact", False), ("town", True)]
)
def test_a_place_that_was_looked_up_is_approximate(store, precision, is_doubted):
    spot = Point(139.5, 35.5)
    put(
        store,
        compose(
            "landslide", {"landslideId": "1", "place/geometry": spot, "place/precision": precision}
        ),
        compose("outage", {"outageId": "1", "geometry": spot, "precision": precision}),
    )
    doubts = [only(store, kind).doubts for kind in ("landslide", "outage")]
    assert [Doubt.APPROXIMATE in found for found in doubts] == [is_doubted] * 2


@pytest.mark.parametrize(
    ("end", "text", "plain", "state"),
    [
        ({"determinate": at("11:00")}, "2024-05-01 11:00", "2024-05-01T11:00:00+09:00", "lifted"),
        ({"partial": "2024-05"}, "2024-05 (not exact)", "2024-05", "closed"),
        ({"fuzzy": "10時頃"}, "10時頃 (not exact)", "10時頃", "closed"),
        ({"unknown": "noon"}, "not known (noon)", "noon?", "closed"),
        (
            {"period/begin": at("10:00")},
            "2024-05-01 10:00 ~",
            "2024-05-01T10:00:00+09:00/..",
            "closed",
        ),
        (
            {"period/end": at("11:00")},
            "~ 2024-05-01 11:00",
            "../2024-05-01T11:00:00+09:00",
            "lifted",
        ),
    ],
)
def test_a_vague_end_looks_vague_and_opens_no_road(store, end, text, plain, state):
    put(store, regulation("r", 139.5, 35.5, end=end))
    view = picture(store, "12:00").views["road-regulation"]
    (subject,), (field,) = view.subjects, [f for f in view.layer.fields if f.path == "end"]
    assert (field.text(subject), record(view.layer, subject)["end"]) == (text, plain)
    assert subject.state.key == state


def test_a_track_is_the_last_hour_in_order(store):
    for clock, lon in (("11:50", 139.3), ("10:00", 139.0), ("11:30", 139.2), ("12:10", 139.4)):
        fix = {"vehicleId": "v", "observedAt": at(clock), "geometry": Point(lon, 35)}
        put(store, compose("vehicle-track", fix))
    vehicle = only(store, "vehicle-track")
    assert vehicle.geometry == Point(139.3, 35)
    assert vehicle.patches[0].outline == LineString([(139.2, 35), (139.3, 35)])


def test_a_predicted_risk_lies_along_its_road_and_closes_nothing(store):
    risk = {"resultId": "1", "roadId": "r", "riskC": at("11:00"), "riskA": at("13:00")}
    put(store, road("r", (139.5, 35.5), (139.6, 35.5)), compose("road-risk", risk))
    states = [only(store, "road-risk", clock).state.key for clock in ("10:00", "12:00", "14:00")]
    assert states == ["predicted-later", "predicted-c", "predicted-a"]
    assert only(store, "road-risk").geometry == only(store, "road").geometry
    assert not router_for(picture(store, "14:00"), 1).obstructions


def test_a_fire_covers_what_burns_and_what_has_burnt(store):
    contours = {"burning": box(139, 35, 140, 36), "burntOut": box(140, 35, 141, 36)}
    put(store, compose("fire-spread", {"resultId": "1"} | contours))
    assert only(store, "fire-spread").geometry.bounds == (139, 35, 141, 36)


def test_no_simulation_result_looks_like_an_observation(drill):
    views, simulated = picture(drill).views, groups.GROUPS[groups.SIMULATIONS]
    seen = {s.colour for layer in BUILT_IN if layer.kind not in simulated for s in layer.states}
    for kind in simulated:
        assert all(kind in groups.hidden_by(preset) for preset in groups.PRESETS)
        assert views[kind].subjects
        for subject in views[kind].subjects:
            assert subject.name.startswith("[Simulated]")
            assert subject.state.key.startswith("predicted-")
            assert subject.state.dashed
            assert subject.state.colour not in seen


def test_every_listed_layer_has_a_group():
    grouped = {kind for kinds in groups.GROUPS.values() for kind in kinds}
    assert {layer.kind for layer in BUILT_IN if layer.listed} <= grouped
    assert set().union(*groups.PRESETS.values()) <= grouped


@pytest.mark.parametrize(
    ("attributes", "notes", "english", "japanese"),
    [
        ('h:en="Level" h:ja="水位"', {"": "ignored"}, "Level", "水位"),
        ("", {"en": "Level", "ja-JP": "水位"}, "Level", "水位"),
        ('h:ja="水位"', {}, "水位", "水位"),
        ("", {"": "The level of the river, in metres above the gauge's zero."}, "level", "level"),
    ],
)
def test_a_registered_type_labels_its_own_columns(attributes, notes, english, japanese):
    written = "".join(
        f'<documentation xml:lang="{k}">{v}</documentation>' for k, v in notes.items()
    )
    schema = f"""<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:h="urn:honbu:misp:1">
        <element name="Gauge"><complexType><sequence><element name="level" type="double" {attributes}>
        <annotation>{written}</annotation></element></sequence></complexType></element></schema>"""
    (field,) = find_layer(Catalogue([schema.encode()]), "Gauge").fields
    with i18n.speaking("ja"):
        assert (field.label, i18n._(field.label)) == (english, japanese)


def test_every_kind_with_a_geometry_says_what_its_subjects_are():
    sorts = {"place", "incident", "mobile", "record"}
    placed = [known for known in Catalogue() if known.geometries]
    assert [known.kind for known in placed if len(known.root.traits & sorts) != 1] == []


def test_no_trait_is_misspelt():
    of_kinds = {"place", "incident", "mobile", "record", "register", "stateless", "numbered"}
    for known in Catalogue():
        assert known.root.traits <= of_kinds
        assert all(
            prop.traits <= {"qualifier", "lasting", "state"} for prop in known.root.descendants()
        )
