"""Which report stands when lists are reissued or a clock was slow."""

from datetime import timedelta

from console import times
from console.importers import ImportOptions, import_file
from console.layers.picture import load_subjects
from console.operations.entry import lists
from console.sync import clocks
from tests.reports import at, hospital, put, status

HOUR = timedelta(hours=1)


def test_an_ended_closure_returns_only_if_it_is_listed_again(make_store, tmp_path):
    store, path = make_store(), tmp_path / "kisei.csv"

    def load(roads, when):
        rows = [f"{road}線,全面通行止め,{35.4 + ord(road) % 32 / 50},139.3\n" for road in roads]
        path.write_text("".join(["路線名,規制内容,緯度,経度\n", *rows]), encoding="utf-8")
        import_file(store, path, ImportOptions(observed_at=at(when)))

    def states():
        closures = sorted(load_subjects(store, "road-regulation"), key=lambda s: s.name)
        return [closure.state.key for closure in closures]

    load("abc", "09:00")
    load("a", "10:00")
    assert states() == ["closed", "closed", "closed"]
    lists.end_unlisted(store, lists.load_unlisted(store), "desk")
    assert states() == ["closed", "lifted", "lifted"]
    load("ab", "11:00")
    assert states() == ["closed", "closed", "lifted"]


def test_a_slow_clocks_report_stands_only_while_it_may_be_the_later(make_store, monkeypatch):
    store, start = make_store(), times.now()
    put(store, hospital("a"), status("a", "needs-support", start - HOUR))
    clocks.record_gap(store, HOUR, "other")
    monkeypatch.setattr(times, "now", lambda: start + HOUR)
    for observed, is_disputed in ((start - HOUR / 2, True), (start + HOUR / 2, False)):
        put(store, status("a", "operating", observed))
        (subject,) = load_subjects(store, "hospital")
        assert subject.is_disputed is is_disputed
