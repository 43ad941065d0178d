import re
import subprocess
import sys

import pytest

from console.layers.picture import PictureLoader, load_subjects
from console.operations.entry import matching, recording
from console.operations.entry.matching import MatchDecision
from console.operations.safety.register import MATCH_KIND, SafetyRegister
from console.operations.safety.replica import StoreReplica
from console.roster.exchange import RosterExchange
from console.roster.listener import RosterListener
from console.roster.person import RosterError
from tests.rosters import PASSPHRASE, Radio, people, register

HER = {"sex": "2", "postal_code": "7530831", "block": "123-4", "birth_date": "1980-11-05"}


@pytest.fixture
def store(make_store):
    """A real one, unlike the rest of this folder's."""
    return make_store("ours")


@pytest.fixture
def other(make_store):
    return make_store("theirs")


def exchange(store, other):
    with RosterListener(StoreReplica(other, "link"), ("127.0.0.1", 0)) as listener:
        result = RosterExchange(StoreReplica(store, "link"), listener.address).run()
    return result.received, result.sent


def standing(store):
    return sorted(report.id for report in store.history("safety") if report.stands)


def test_a_wish_not_to_be_told_of_stands_until_it_is_taken_back(store):
    def wishes_after(hour, **cells):
        register(store, name="Takedarieko", time=f"2024-01-01T{hour}:00", **HER, **cells)
        (she,) = SafetyRegister(store).find().first
        return she.is_confidential

    assert wishes_after(17, confidential="true")
    assert wishes_after(18)  # a later roster that has no such column
    assert not wishes_after(19, confidential="false")


def test_someone_who_registered_twice_is_proposed_joined_and_parted_again(store):
    first = register(
        store, name="Takedarieko", shelter="甲", time="2024-01-01T18:00", confidential="true", **HER
    )
    second = register(
        store,
        name="たけだ りえこ",
        kanji_name="竹田 里絵子",
        shelter="乙",
        time="2024-01-02T09:00",
        **HER,
    )
    known = SafetyRegister(store)
    (proposal,) = known.comparisons(MatchDecision.OPEN).first
    assert (set(proposal.pair), known.find("takeda").total) == ({first, second}, 2)

    matching.record_decision(store, MATCH_KIND, [proposal.pair], "desk 1", same=True)
    (she,) = known.find("竹田").first
    assert [record.values["shelter"] for record in she.records] == ["乙", "甲"]
    assert (she.is_confidential, known.find().everyone) == (True, 1)
    assert [known.comparisons(decision).total for decision in MatchDecision] == [0, 1, 0]

    matching.record_decision(store, MATCH_KIND, [proposal.pair], "desk 2", same=False)
    assert "desk 2" in known.comparisons(MatchDecision.APART).first[0].why
    matching.withdraw_decision(store, MATCH_KIND, proposal.pair, "desk 1")
    assert [known.comparisons(decision).total for decision in MatchDecision] == [1, 0, 0]
    assert known.find("takeda").total == 2


def test_the_register_follows_changes_and_withdrawals(store):
    known = SafetyRegister(store)
    assert known.find().everyone == 0
    register(store, name="Takeda", shelter="甲")
    ((record,),) = [person.records for person in known.find("たけだ", "甲").first]
    change = recording.follow_up(store, record, {"name": "Takada"}, "desk 1")
    recording.record(store, "desk 1", change)
    assert (known.find("たけだ").total, known.find("たかだ").total) == (0, 1)
    for report in store.history("safety"):
        recording.withdraw(store, report, "desk 1")
    assert known.find().everyone == 0


def test_namesakes_with_no_birth_date_stay_two_people(store):
    assert register(store, name="Sato Ken", 年齢="30") != register(
        store, name="Sato Ken", 年齢="70"
    )


def test_people_are_never_in_the_picture(store):
    register(store, name="Takeda")
    assert "safety" not in PictureLoader(store).load().views
    assert store.catalogue.find("safety").is_personal
    assert store.catalogue.find(MATCH_KIND).is_personal


def test_an_exchange_carries_the_very_same_reports_with_their_changes(store, other):
    register(store, name="Takeda", sex="不詳", time="夕方", 持病="喘息", note="a\nb")
    typed = {"name": "たなか", "birthDate": "S55.11.5", "confidential": True}
    recording.record(store, "desk 1", recording.first_report(store, "safety", typed, "desk 1"))
    register(other, name="Sato")
    assert exchange(store, other) == (1, 2)
    assert standing(store) == standing(other)

    sato, takeda, _tanaka = sorted(load_subjects(other, "safety"), key=lambda subject: subject.name)
    recording.record(other, "desk 2", recording.follow_up(other, sato, {"hasLeft": True}, "desk 2"))
    recording.withdraw(other, takeda.reports[0], "desk 2")
    exchange(store, other)
    assert standing(store) == standing(other)
    states = {subject.name: subject.state.key for subject in load_subjects(store, "safety")}
    assert states == {"Sato": "left", "たなか": "registered"}
    assert exchange(store, other) == (0, 0)


def test_a_record_for_named_organisations_stays_home(store, other):
    values = {"name": "Takeda", "message/permitted": ["市役所"]}
    recording.record(store, "desk 1", recording.first_report(store, "safety", values, "desk 1"))
    assert (exchange(store, other), standing(other)) == ((0, 0), [])


def test_a_drill_and_a_real_store_never_mix(honbu, store, drill, tmp_path):
    register(store, name="Takeda")
    before = standing(store), standing(drill)
    for sides in ((store, drill), (drill, store)):
        with pytest.raises(RosterError, match="never mixed"):
            exchange(*sides)
    honbu("roster", "give", given := tmp_path / "given", "--store", drill.path)
    assert "never mixed" in honbu("roster", "take", given, "--store", store.path).err
    assert honbu("roster", "take", given, "--store", drill.path).err.startswith("0 new")
    assert (standing(store), standing(drill)) == before


def test_by_file_only_the_missing_people_travel(honbu, store, other, tmp_path):
    everyone = people(200)
    StoreReplica(store, "test").take(everyone[:190])
    StoreReplica(other, "test").take(everyone)
    held, given = tmp_path / "held", tmp_path / "given"
    assert honbu("roster", "held", held, "--store", store.path).code == 0
    run = honbu("roster", "give", given, "--missing-from", held, "--store", other.path)
    assert (run.err, given.stat().st_size < 250) == ("10 record(s)\n", True)
    assert honbu("roster", "take", given, "--store", store.path).err == "10 new, 0 already held\n"
    assert honbu("roster", "take", given, "--store", store.path).err == "0 new, 10 already held\n"
    assert standing(store) == standing(other)

    assert "answer it" in honbu("roster", "take", held, "--store", other.path).err
    held.write_bytes(held.read_bytes()[:-1])
    run = honbu("roster", "give", given, "--missing-from", held, "--store", other.path)
    assert (run.code, "damaged" in run.err) == (2, True)


def test_importing_a_roster_and_taking_it_make_the_same_records(honbu, store, tmp_path):
    (table := tmp_path / "in.csv").write_text(
        "氏名,性別,生年月日\nたけだ,女,S55.11.5\n", encoding="cp932"
    )
    assert honbu("import", table, "--json", "--store", store.path).json[0]["added"] == 1
    assert honbu("roster", "take", table, "--store", store.path).err == "0 new, 1 already held\n"


def test_the_listening_command_serves_on_loopback(store, other):
    register(other, name="Takeda")
    command = [
        sys.executable,
        "-m",
        "console",
        "roster",
        "listen",
        "--port",
        "0",
        "--store",
        other.path,
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as listening:
        try:
            port = re.search(r"at 127\.0\.0\.1:(\d+)", listening.stderr.readline())[1]
            assert (
                RosterExchange(StoreReplica(store, "link"), ("127.0.0.1", int(port))).run().received
                == 1
            )
        finally:
            listening.terminate()


def test_from_a_table_over_a_bad_link_to_a_search(honbu, store, other, tmp_path, monkeypatch):
    (table := tmp_path / "in.csv").write_text(
        "氏名,ふりがな\n髙橋 花,たかはし はな\n", encoding="cp932"
    )
    assert honbu("roster", "take", table, "--shelter", "甲", "--store", other.path).code == 0
    StoreReplica(store, "test").take(people(150))
    monkeypatch.setenv("HONBU_ROSTER_PASSPHRASE", PASSPHRASE)
    with (
        RosterListener(StoreReplica(other, "link"), ("127.0.0.1", 0), PASSPHRASE) as listener,
        Radio(listener.address[1], lifetime=lambda: 900) as radio,
    ):
        result = honbu(
            "roster", "exchange", f"127.0.0.1:{radio.address[1]}", "--store", store.path
        ).json
    assert (result["received"], result["sent"], result["drops"] > 0) == (1, 150, True)
    assert len(other.history("safety")) == 151
    (found,) = honbu("roster", "find", "高橋", "hana", "--store", store.path).json["people"]
    assert (found["fit"], found["records"][0]["shelter"]) == ("whole", "甲")
