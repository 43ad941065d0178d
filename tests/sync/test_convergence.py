"""Whatever is written and whatever the network does, stores that exchange everything agree."""

import itertools
import random
from collections import Counter
from contextlib import suppress

import pytest
from lxml import etree

from console.misp import filters as f
from console.misp.transport import UnreachableError
from console.sync.once import sync_once
from console.sync.syncer import Syncer
from tests.reports import put, status
from tests.sync.networks import PlainMisp, Wire, serving

STATUS = "hospital-status"
NOTE = "detail/acceptable/severe"  # numbers each version, so that the oracle can name it


def numbered(number):
    return f.Comparison("=", f.PropertyName(NOTE), f.Literal(str(number)))


def standing(store):
    return sorted(report.values[NOTE] for report in store.select(f.Query(STATUS)))


class Staff:
    """Writes at random. The oracle: a version stands unless somebody, anywhere, took it back."""

    def __init__(self, dice):
        self.dice, self.numbers = dice, itertools.count(1)
        self.made, self.taken_back = set(), set()

    def report(self):
        self.made.add(number := next(self.numbers))
        when = f"{self.dice.randrange(9, 12):02}:00"
        return status(self.dice.choice("abc"), "operating", when, acceptable_severe=number)

    def act_on(self, store):
        action, visible = (
            self.dice.choice(["insert", "insert", "update", "delete"]),
            standing(store),
        )
        if action == "insert" or not visible:
            put(store, self.report())
            return
        self.taken_back.add(old := self.dice.choice(visible))
        with store.writing("staff") as writer:
            if action == "delete":
                writer.delete(STATUS, numbered(old))
            else:
                self.made.add(new := next(self.numbers))
                writer.update(
                    STATUS, numbered(old), [(NOTE, etree.fromstring(f"<Value>{new}</Value>"))]
                )

    @property
    def expected(self):
        return sorted(self.made - self.taken_back)


@pytest.mark.parametrize("seed", range(3))
def test_three_stores_converge(make_store, tmp_path, seed):
    dice = random.Random(seed)
    staff, stores = Staff(dice), [make_store() for _each in range(3)]
    # A random shape that joins all three, with links in either direction or both.
    pairs = [
        dice.sample([0, 1], 2),
        dice.sample([1, 2], 2),
        *(dice.sample(range(3), 2) for _each in range(2)),
    ]
    routes = []
    for number, (here, there) in enumerate(pairs):
        link = stores[here].links.add(f"misp://127.0.0.1:{number + 1}")
        routes.append(
            (
                stores[here],
                link,
                Wire(serving(stores[there]), dice, 0.4, page_size=dice.choice([1, 3, 100])),
            )
        )
    cut = set()
    for _step in range(90):
        roll = dice.random()
        if roll < 0.5:
            staff.act_on(dice.choice(stores))
        elif roll < 0.56:
            cut = set(dice.sample(range(len(routes)), dice.randrange(len(routes) + 1)))
        elif roll < 0.62:
            sync_once(dice.choice(stores), str(tmp_path / "stick.honbu"))
        elif (chosen := dice.randrange(len(routes))) not in cut:
            with suppress(UnreachableError):
                Syncer(*routes[chosen]).sync()
    for _store, _link, wire in routes:
        wire.faults = 0
    for route in routes * 2:
        assert Syncer(*route).sync().problems == []
    assert [standing(replica) for replica in stores] == [staff.expected] * 3
    assert [len(replica.history(STATUS)) for replica in stores] == [len(staff.made)] * 3
    sync_once(stores[0], str(tmp_path / "stick.honbu"))
    assert sum(Syncer(*route).sync().received for route in routes) == 0


@pytest.mark.parametrize("seed", [0, 3, 22])
def test_consoles_converge_with_a_plain_server(make_store, seed):
    dice = random.Random(seed)
    staff, server = Staff(dice), PlainMisp(types=["HospitalStatus"])
    stores, stranger = [make_store(), make_store()], Wire(server)
    routes = [
        (replica, replica.links.add("misp://127.0.0.1:1"), Wire(server, dice, 0.2, page_size=5))
        for replica in stores
    ]
    syncers = [Syncer(*route) for route in routes]

    def held():
        return sorted(int(number) for (number,) in server.values("HospitalStatus", "severe"))

    theirs = []
    for _step in range(70):
        roll, which = dice.random(), dice.randrange(2)
        if roll < 0.4:
            staff.act_on(stores[which])
        elif roll < 0.5:
            report = staff.report()
            stranger.transact([etree.fromstring(report.xml)])
            theirs.append(report.values[NOTE])
        elif roll < 0.55 and theirs:
            staff.taken_back.add(old := theirs.pop(dice.randrange(len(theirs))))
            stranger.transact(delete=f.Query("HospitalStatus", numbered(old)))
        else:
            try:
                syncers[which].sync()
            except UnreachableError:
                syncers[which] = Syncer(*routes[which])  # as after a restart
    for _store, _link, wire in routes:
        wire.faults = 0
    for route in routes * 2:
        assert Syncer(*route).sync().problems == []
    assert [standing(replica) for replica in stores] == [held()] * 2
    assert len(held()) == len(set(held()))
    assert set(held()) >= set(staff.expected)
    # With no log to ask, a sender that was cut off cannot tell "deleted since" from "never arrived".
    sent = [
        etree.fromstring(request).findall("{*}Insert//{*}severe")
        for *_route, wire in routes
        for request in wire.writes
    ]
    times_sent = Counter(int(number.text) for request in sent for number in request)
    assert all(times_sent[note] > 1 for note in set(held()) - set(staff.expected))
    assert len(server.features["SyncMark"]) <= 40  # repeated deliveries leave a few behind
