import pytest
from shapely import LineString, Point

from console.misp.compose import compose
from tests.reports import at, hospital, put, regulation, status

NASTY = [
    "<script>window.hacked=1</script>",
    "=1+1",
    "{{7*7}}{% raw %}",
    "a`b${c}\\",
    "x]]>y<!--",
    "<img src=http://127.0.0.1:9/x>$[id]",
]


@pytest.fixture
def nasty():
    return NASTY


@pytest.fixture
def town(store):
    """Awkward names, each look, a line, a subject with no position, and things to keep secret."""
    secret = {"message/permitted": ["警察"], "note": "SECRET", "observedAt": at("09:30")}
    station = {"stationId": "s1", "name": "Station", "place/geometry": Point(139.4, 35.45)}
    put(
        store,
        *(hospital(name, 139.3 + n / 20, 35.55) for n, name in enumerate(NASTY)),
        *(hospital(name, 139.3 + n / 20, 35.4) for n, name in enumerate(["0123", "Old", "Hushed"])),
        status("0123", "operating", "09:00", acceptable_severe=0),
        status("Old", "operating", "01:00"),
        status("Hushed", "operating", "09:00"),
        status("Nowhere", "needs-support", "09:00"),
        compose("hospital-status", {"hospitalId": "Hushed", "status": "needs-support"} | secret),
        regulation(
            "r1",
            0,
            0,
            roadName="Route 1",
            **{"roadPath/roadGeometry": LineString([(139.5, 35.5), (139.52, 35.51)])},
        ),
        compose("aid-station", station | {"observedAt": at("09:00")}),
        compose("patient", {"patientId": "SECRET-1", "stationId": "s1", "colour": "red"} | {"observedAt": at("09:00"), "note": "SECRET"}),
        compose("transport", {"transportId": "t1", "patientId": "SECRET-2", "hospitalId": "hidden", "observedAt": at("09:00")}),
        compose("hospital", {"hospitalId": "hidden", "name": "SECRET"} | secret),
        compose("shelter", {"shelterId": "h1", "name": "School", "observedAt": at("09:00")} | {"sourceColumn": [{"heading": "担当者", "value": "SECRET"}]}),
        compose("shelter-request", {"requestId": "q1", "shelterId": "h1"} | secret),
    )  # fmt: skip
    return store


@pytest.fixture
def exported(honbu, town, tmp_path):
    def export(suffix, *options, code=0):
        path = tmp_path / f"out.{suffix}"
        ran = honbu("export", path, "--store", town.path, "--at", "2024-05-01T10:00", *options)
        assert ran.code == code, ran.err
        return path

    return export
