"""Stores of format 2 open without a rebuild, and stay format 2 until they hold deflated XML."""

import hashlib
from dataclasses import replace

import pytest

from console.misp import filters as f
from console.misp.audience import STAFF
from console.misp.catalogue import Catalogue
from console.store import Store, backup, log, registry
from console.store.added_properties import added_properties
from console.store.check import faults_in
from console.store.errors import DamagedStoreError
from console.store.location import locate
from console.store.type_table import TypeTable, layout_of
from console.sync.once import sync_once
from tests.bulletins import samples
from tests.reports import at, hospital, picture, put, status

# The types that format 2 was released with, and a digest of their layouts then.
RELEASED_TYPES = """AidStation AlertPosture Ambulance Area Bulletin BusRoute Casualty
    EvacuationOrder EvacuationRoute FacilityDamage FireSpread Form4
    Form4Override Heliport Hospital HospitalMatch HospitalStatus Instruction
    IsolatedArea JournalEntry Landmark Landslide LifelineDamage Outage
    Particulars Patient Response RiverDamage RiverLevel Road RoadDamage
    RoadRegulation RoadRisk RoadTraffic Safety SafetyMatch Shelter
    ShelterRequest Team Transport VehicleTrack Weather"""
RELEASED_LAYOUTS = "640e9c5e3021aa43"


def version(store):
    return store.database.known_version(may_be_new=False)


def test_every_released_table_can_be_widened():
    """If this fails, list the new property in added_properties.py."""
    types = map(Catalogue().find, RELEASED_TYPES.split())
    layouts = "".join(layout_of(found, without=added_properties(found)) for found in types)
    assert hashlib.blake2b(layouts.encode(), digest_size=8).hexdigest() == RELEASED_LAYOUTS


def as_released(store, features):
    """Remakes the features' table without the newer columns, whose elements are then unread."""
    table = store.registry.table(features[0].type.name)
    added = added_properties(table.type)
    older = replace(table.type)
    older.__dict__["properties"] = {
        k: p for k, p in table.type.properties.items() if p not in added
    }
    known = [
        replace(one, values={k: v for k, v in one.values.items() if k in older.properties})
        for one in features
    ]
    with store.database.transaction(write=True):
        (narrow := TypeTable(store.database, table.number, older)).create()
        narrow.add([(key, feature, True) for key, feature in enumerate(known, 1)])
        statement = "UPDATE feature_type SET layout = ? WHERE number = ?"
        store.database.execute(statement, (layout_of(older), table.number))


def test_an_older_table_gains_columns_and_what_it_kept_unread(store, monkeypatch):
    features = [
        status("a", "operating", at("09:00"), toSend_severe=2, acceptable_severe=5),
        status("b", "operating", at("09:00"), toSend_dialysis=3, acceptable_severe=7),
    ]
    put(store, *features)
    as_released(store, features)
    monkeypatch.setattr(registry, "_rebuild", None)
    with Store(store.path) as opened:
        assert [r.values for r in opened.latest("hospital-status")] == [x.values for x in features]
        put(opened, status("c", "operating", at("09:00"), admitted_dialysis=1))
        assert not faults_in(opened)


@pytest.fixture
def telegrams(store):
    put(store, hospital("a"))
    assert version(store) == 2
    samples.add(store, *(samples.quake("3", event=name, headline="雨" * 9999) for name in "ab"))
    return store.select_xml(f.Query("bulletin"))


def test_large_bulletins_are_deflated_and_read_whole(store, telegrams, monkeypatch):
    assert version(store) == 3
    assert store.database.value("SELECT max(length(xml)) FROM report") < 3000
    assert all(("雨" * 9999).encode() in xml for xml in telegrams)
    assert [store.xml(report) for report in store.latest("bulletin")] == telegrams
    assert not faults_in(store)
    monkeypatch.setattr(log, "_MOST_BYTES", len(telegrams[0]) + 2000)
    assert [e.change.xml for e in store.log.after(1, 100, STAFF).entries] == telegrams[:1]


@pytest.mark.back_ends("sqlite")
def test_a_damaged_bulletin_is_marked_and_never_copied(store, telegrams, tmp_path):
    good = backup.back_up(store, tmp_path / "good.honbu")
    stored = store.database.value("SELECT xml FROM report ORDER BY length(xml) DESC")
    content = bytearray(good.read_bytes())
    content[content.index(stored[-20:])] ^= 1
    (bad := tmp_path / "bad.honbu").write_bytes(content)
    with pytest.raises(DamagedStoreError):
        backup.restore(tmp_path / "restored.honbu", bad)
    with Store(bad) as damaged:
        headlines = [event.headline for event in picture(damaged).subjects("bulletin")]
        assert sorted("UNREADABLE" in headline for headline in headlines) == [False, True]
        with pytest.raises(DamagedStoreError):
            backup.back_up(damaged, good)
        with pytest.raises(DamagedStoreError):
            damaged.log.after(0, 100, STAFF)


def test_a_stick_stays_format_2_and_a_backup_keeps_its_format(
    store, telegrams, tmp_path, new_location
):
    sync_once(store, str(stick := tmp_path / "stick.honbu"))
    saved = backup.back_up(store, tmp_path / "saved.honbu")
    backup.restore(back := locate(new_location()), saved)
    for location, expected in ((stick, 2), (saved, 3), (back, 3)):
        with Store(location, read_only=location is not back) as copy:
            assert (version(copy), copy.select_xml(f.Query("bulletin"))) == (expected, telegrams)
