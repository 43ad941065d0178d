from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.command.chronology import (
    ChronologyReader,
    collapse_entries,
    filter_entries,
    subject_of,
)
from tests.command import answer, order
from tests.reports import (
    RIVER_SCHEMA,
    at,
    gauge,
    hospital,
    insert,
    must,
    picture,
    put,
    regulation,
    request,
    status,
)


def entries(store, clock=None, **choice):
    return filter_entries(ChronologyReader().entries(picture(store, clock)), **choice)


def test_it_runs_in_order_of_time_follows_a_replay_and_leaves_out_repeats(store):
    put(
        store,
        compose("hospital", {"hospitalId": "h", "name": "General"}),
        status("h", "needs-support", "11:00"),
        status("h", "operating", "08:00"),
        status("h", "operating", "09:00"),
        order("go", "10:00", ["A"]),
        answer("go", "A", "10:10", "対応中"),
    )
    assert [(entry.name, entry.state.key) for entry in entries(store)] == [
        ("General", "operating"),
        ("go", "issued"),
        ("A", "under-way"),
        ("General", "needs-support"),
    ]
    assert len(entries(store, "10:05")) == 2
    assert len(entries(store, everything=True)) == 5
    assert len(entries(store, kind="hospital", words="ＧＥＮＥＲＡＬ support")) == 1


def test_a_bulk_import_is_one_line_and_its_bad_news_stands_out(store):
    names = [f"h{number}" for number in range(200)]
    put(store, *map(hospital, names), *(status(name, "operating", "09:00") for name in names[1:]))
    put(store, status("h0", "needs-support", "09:00"))
    lines = collapse_entries(entries(store))
    assert sorted((line.name, len(line.members)) for line in lines) == [
        ("199 reports", 199),
        ("h0", 0),
    ]


def test_a_withdrawal_is_an_entry_and_marks_what_it_took_back(store):
    chronicle = ChronologyReader()
    put(store, mistake := regulation("r", 139.5, 35.5))
    assert len(chronicle.entries(picture(store))) == 1
    with store.writing("desk 2") as writer:
        writer.withdraw("road-regulation", mistake.id)
    made, withdrawn = chronicle.entries(picture(store))
    assert (made.time, made.cells[2]) == (at("09:00"), "Closed (withdrawn)")
    assert (withdrawn.source, withdrawn.text) == ("desk 2", "The report was withdrawn")


def test_a_registered_types_personal_property_is_left_out(store):
    marked = 'name="station" xmlns:honbu="urn:honbu:misp:1" honbu:personal="true"'
    schema = RIVER_SCHEMA.replace('name="station"', marked)
    must(store, request("RegisterFeatureType", schema, 'uri="urn:test:gauge"'))
    must(store, insert(gauge("Secret", level=2.5)))
    (entry,) = entries(store)
    assert ("2.5" in entry.text, "Secret" in "".join(entry.cells)) == (True, False)


def test_in_the_drill_no_line_is_personal_and_every_line_leads_to_its_subject(drill):
    now = PictureLoader(drill).load()
    found = ChronologyReader().entries(now)
    kinds = {entry.layer.kind for entry in found}
    assert {"bulletin", "casualty", "journal", "response", "hospital"} <= kinds
    assert not [kind for kind in kinds if drill.catalogue.find(kind).is_personal]
    assert [entry.name for entry in found if subject_of(entry, now) is None] == []


def test_news_that_came_first_in_a_restricted_report_is_still_news_to_outsiders(store):
    restricted = {"hospitalId": "h", "status": "needs-support", "message/permitted": ["police"]}
    put(
        store,
        status("h", "operating", "08:00"),
        compose("hospital-status", restricted | {"observedAt": at("09:00")}),
        status("h", "needs-support", "10:00"),
    )
    public = [entry.state.key for entry in entries(store) if entry.is_public]
    assert public == ["operating", "needs-support"]
