from datetime import timedelta

from console.drill import load_drill
from console.drill.scene import START
from console.layers.picture import PictureLoader
from console.operations.medical.receivers import Receivers
from console.operations.roads.closures import find_cut_off
from console.operations.roads.routers import router_for
from console.store import Store


def ids(store):
    return {
        report.id for feature_type in store.catalogue for report in store.history(feature_type.name)
    }


def test_the_same_seed_gives_the_same_drill_and_loading_again_adds_nothing(drill, tmp_path):
    with Store(tmp_path / "again.honbu", drill=True) as again:
        load_drill(again)
        load_drill(again, seed=2)
        assert ids(again) == ids(drill)


def test_it_opens_on_a_busy_moment_and_began_quietly(drill):
    now, before = (PictureLoader(drill).load(at) for at in (None, START))
    assert len(now.subjects("hospital")) == 60
    assert len(now.views["hospital"].counts) == 3
    assert [kind for kind, view in now.views.items() if not view.subjects] == []
    assert {subject.state.key for subject in before.subjects("hospital")} == {"not-reported"}
    assert before.subjects("road-regulation") == ()
    assert timedelta(hours=11.5) < now.span[1] - now.span[0] <= timedelta(hours=12)


def test_its_finished_transfer_holds_no_bed(drill):
    now = PictureLoader(drill).load()
    rooms = Receivers.of(now).values()
    assert not [room for room in rooms if any(room.held.values())]


def test_it_is_plainly_fictional_and_in_kanagawa(drill):
    now = PictureLoader(drill).load()
    unmarked = [
        subject.key
        for kind, view in now.views.items()
        if kind != "bulletin"
        for subject in view.subjects
        if "訓練" not in subject.name
        # A call, and what follows from it, is named by what happened, and marked in its text.
        and not ("drill-call" in subject.id and "訓練" in str(subject.values))
    ]
    assert unmarked == []
    assert all("DRILL" in bulletin.headline for bulletin in now.subjects("bulletin"))
    assert {
        now.moment.boundaries.at(subject.geometry).code[:2] for subject in now.subjects("hospital")
    } == {"14"}


def test_its_roads_are_one_network_with_a_part_cut_off(drill):
    now = PictureLoader(drill).load()
    router = router_for(now, 1)
    assert (set(router.network.regions), router.unmatched) == ({0}, [])
    assert find_cut_off(now, router).towns
