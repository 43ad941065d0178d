import json
import random

import pytest
import shapely

from console import safe_xml, times
from console.bulletins import document
from console.bulletins.coasts import Coasts
from console.geo.boundaries import japan
from console.importers import import_file
from console.importers.formats.documents import bulletins_in
from console.layers.picture import load_subjects
from console.store import Store

pytestmark = pytest.mark.corpus


def converted(path):
    """The bulletins as read back from their validated document, and their areas."""
    conversion = bulletins_in(path.read_bytes())
    assert not conversion.problems, path.name
    root = safe_xml.parse(document.write(conversion.bulletins).encode())
    document.validate(root)
    bulletins = document.read(root)
    return bulletins, [lineage[0] for bulletin in bulletins for lineage in bulletin.lineages()]


def test_every_telegram_converts_and_keeps_its_areas(corpus):
    folder = corpus / "bulletins" / "jma"
    paths = [*folder.glob("official/*.xml"), *folder.glob("noto2024/*.xml")]
    assert len(paths) == 158
    for path in paths:
        _bulletins, areas = converted(path)
        root = safe_xml.parse(path.read_bytes())
        places = ("Area", "City", "IntensityStation")
        named = {
            safe_xml.text_at(element, "Code")
            for name in places
            for element in safe_xml.all_at(root, f"Body//{name}")
            if safe_xml.local_name(element.getparent())
            not in ("Hypocenter", "HydrometricStationPart")
            and element.get("codeType") != "水位観測所"  # a gauge stands for its municipalities
        }
        assert named - {""} <= {area.code for area in areas}, path.name


def test_every_cap_file_converts_and_keeps_its_areas(corpus):
    paths = list((corpus / "bulletins" / "cap").iterdir())
    assert len(paths) == 35
    for path in paths:
        _bulletins, areas = converted(path)
        infos = safe_xml.all_at(safe_xml.parse(path.read_bytes()), ".//info")
        by_language = {}
        for info in infos:
            names = [safe_xml.text_at(area, "areaDesc") for area in safe_xml.all_at(info, "area")]
            by_language.setdefault(safe_xml.text_at(info, "language"), []).extend(names)
        assert [area.name for area in areas] in (list(by_language.values()) or [[]]), path.name


def test_l_alert_and_usgs_convert(corpus):
    paths = [*corpus.glob("bulletins/lalert/*"), *corpus.glob("bulletins/usgs/*")]
    assert paths
    assert all(converted(path)[0] for path in paths)


@pytest.mark.parametrize("seed", range(3))
def test_noto_replays_in_any_order(corpus, tmp_path, seed):
    paths = sorted(corpus.glob("bulletins/jma/noto2024/*.xml"))
    random.Random(seed).shuffle(paths)
    with Store(tmp_path / "noto.honbu") as store:
        for path in paths:
            import_file(store, path)

        def shown(time):
            events = load_subjects(store, "bulletin", times.parse_iso(time))
            return {(p.name, p.state.key) for e in events for p in e.patches if p.active}

        assert {("志賀町", "7"), ("石川県能登", "tsunami-emergency")} <= shown("2024-01-01T16:25")
        assert ("石川県能登", "tsunami-emergency") in shown("2024-01-02T09:59")
        for time, left in (("10:00", {"tsunami-forecast"}), ("17:00", set())):
            assert {key for _name, key in shown(f"2024-01-02T{time}") if "tsunami" in key} == left


def test_the_rough_coasts_miss_next_to_nothing_of_the_real_ones(corpus):
    [path] = corpus.glob("bulletins/jma/areas/geometry/AreaTsunami*")
    coasts = Coasts(japan())
    features = [
        candidate
        for candidate in json.loads(path.read_bytes())["features"]
        if candidate["geometry"]
    ]
    assert len(features) == 66
    for feature in features:
        real = shapely.points(shapely.get_coordinates(shapely.geometry.shape(feature["geometry"])))
        rough = coasts.rough(feature["properties"]["code"], feature["properties"]["name"])
        shapely.prepare(rough)
        assert shapely.dwithin(rough, real, 0.04).mean() > 0.9, feature["properties"]["name"]
