from console.store import Store
from console.store.backup import restore
from console.sync.once import SyncTerms, sync_once
from tests.reports import hospital, put


def test_a_stick_that_was_restored_from_still_carries_reports(tmp_path):
    stick, terms = tmp_path / "stick.honbu", SyncTerms(spares_backups=True)
    with Store(tmp_path / "branch.honbu") as branch:
        put(branch, hospital("a"))
        sync_once(branch, stick, terms)
        restore(tmp_path / "spare.honbu", stick)
        with Store(tmp_path / "spare.honbu") as spare:
            put(spare, hospital("b"))
            put(branch, hospital("c"))
            for store in (spare, branch, spare):
                sync_once(store, stick, terms)
            assert len(spare.latest("hospital")) == len(branch.latest("hospital")) == 3
