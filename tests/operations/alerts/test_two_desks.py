"""Two desks report, close roads, confirm and sync at random. Nothing unsafe may go unannounced.

The oracle is a plain record of what each desk has heard. It shares no code with the product.
"""

import contextlib
import random
from collections import Counter
from datetime import timedelta

import pytest
from shapely import Point

from console.errors import HonbuError
from console.layers.kinds import transport
from console.misp.compose import compose
from console.operations.medical.transports import advance
from console.store import Store
from console.sync.once import sync_once
from tests.medical import alerts, demand, send
from tests.reports import at, hospital, picture, put, road

# Each hospital is at the end of a road of its own, so a closure cuts it off.
ENDS = {"east": (139.55, 35.5), "west": (139.45, 35.5), "north": (139.5, 35.55)}
STEPS = 40


class Desk:
    def __init__(self, store):
        self.store = store
        self.heard = {}  # by (topic, id), the latest (time, fact)

    def facts(self, topic):
        return {name: value for (own, name), value in self.heard.items() if own == topic}

    def report_details(self, dice, now):
        name = dice.choice([*ENDS])
        counts = {what: dice.randint(0, 4) for what in ("severe", "moderate", "dialysis")}
        self.heard["detail", name] = now, counts
        self._write_status(name, now)

    def report_urgently(self, dice, now):
        name = dice.choice([*ENDS])
        self.heard["urgent", name] = now, dice.random() < 0.3
        self._write_status(name, now)

    def _write_status(self, name, now):
        """Repeats the other stage as this desk knows it, as the form does."""
        values = {"hospitalId": name, "status": "operating", "observedAt": now}
        if detail := self.heard.get(("detail", name)):
            values |= {f"detail/acceptable/{what}": n for what, n in detail[1].items()}
            values["detail/observedAt"] = detail[0]
        if urgent := self.heard.get(("urgent", name)):
            values |= {"urgent/observedAt": urgent[0], "urgent/collapse": urgent[1]}
        put(self.store, compose("hospital-status", values))

    def report_a_road(self, dice, now):
        name, is_closed = dice.choice([*ENDS]), dice.random() < 0.4
        middle = Point((ENDS[name][0] + 139.5) / 2, (ENDS[name][1] + 35.5) / 2)
        values = {"roadRegulationId": name, "observedAt": now, "roadPath/roadGeometry": middle}
        values["regulationClassification"] = "全面通行止め" if is_closed else "規制なし"
        put(self.store, compose("road-regulation", values))
        self.heard["closed", name] = now, is_closed

    def confirm(self, dice, now):
        name, patients = dice.choice([*ENDS]), dice.randint(1, 3)
        uses = (dice.choice(["severe", "moderate"]), *["dialysis"] * (dice.random() < 0.4))
        before = self.overbooked()
        with contextlib.suppress(HonbuError):
            trip = send(self.store, name, demand(*uses), patients)
            self.heard["trip", trip.id] = now, (name, uses, patients, transport.CONFIRMED)
            assert self.overbooked() == before, "one desk alone promised a bed twice"
            assert trip.id not in self.refused() | self.blocked()

    def take_a_step(self, dice, now):
        if trips := [*self.open_trips().items()]:
            trip_id, (*rest, state) = dice.choice(
                sorted(trips, key=lambda trip: self.heard["trip", trip[0]][0])
            )
            onward = transport.PICKED_UP if state is transport.CONFIRMED else transport.ARRIVED
            step = dice.choice([onward, onward, transport.CANCELLED])
            advance(self.store, trip_id, step, "desk")
            is_called_off = (state, step) == (transport.CONFIRMED, transport.CANCELLED)
            self.heard["called off" if is_called_off else "trip", trip_id] = now, (*rest, step)

    def trips(self):
        """Calling a trip off counts only if no desk has its patients on board."""
        off = self.facts("called off")
        return {
            key: off.get(key, fact) if fact[1][3] is transport.CONFIRMED else fact
            for key, fact in self.facts("trip").items()
        }

    def open_trips(self):
        is_open = (transport.CONFIRMED, transport.PICKED_UP)
        return {key: trip for key, (_time, trip) in self.trips().items() if trip[3] in is_open}

    def overbooked(self):
        promised, details = Counter(), self.facts("detail")
        for time, (name, uses, patients, state) in self.trips().values():
            is_counted = state is transport.ARRIVED and name in details and time < details[name][0]
            if state is not transport.CANCELLED and not is_counted:
                promised.update({(name, what): patients for what in uses})
        return {
            name
            for name, uses, _patients, _state in self.open_trips().values()
            if name in details
            and any(promised[name, what] > details[name][1][what] for what in uses)
        }

    def refused(self):
        details, urgent = self.facts("detail"), self.facts("urgent")
        return {
            trip_id
            for trip_id, (name, uses, _patients, _state) in self.open_trips().items()
            if (name in urgent and urgent[name][1])
            or (name in details and any(details[name][1][what] == 0 for what in uses))
        }

    def blocked(self):
        closed = {name for name, (_time, is_closed) in self.facts("closed").items() if is_closed}
        return {trip_id for trip_id, trip in self.open_trips().items() if trip[0] in closed}

    def check(self):
        found = alerts(self.store)
        expected = {
            "overbooked": self.overbooked(),
            "destination-unable": self.refused(),
            "route-blocked": self.blocked(),
            "unchecked": set(),
        }
        assert {code: {key for own, key in found if own == code} for code in expected} == expected
        return {code for code, keys in expected.items() if keys}


def sync(one, other):
    sync_once(one.store, str(other.store.path))
    heard = sorted([*one.heard.items(), *other.heard.items()], key=lambda fact: fact[1][0])
    one.heard, other.heard = dict(heard), dict(heard)


@pytest.mark.parametrize("seed", range(6))
def test_no_bed_is_promised_twice_and_nobody_is_misdirected_without_an_alert(tmp_path, seed):
    dice, seen = random.Random(seed), set()
    deeds = [
        Desk.report_details,
        Desk.report_urgently,
        Desk.report_a_road,
        Desk.confirm,
        Desk.take_a_step,
    ]
    with Store(tmp_path / "a.honbu", drill=True) as a, Store(tmp_path / "b.honbu", drill=True) as b:
        desks = [Desk(a), Desk(b)]
        for name, end in ENDS.items():
            put(a, hospital(name, *end), road(name, (139.5, 35.5), end))
        sync(*desks)
        for step in range(STEPS):
            now = at("12:00") + timedelta(minutes=2 * step)
            desk = dice.choice(desks)
            for store in (a, b):
                store.set_drill_clock(now)
            dice.choices(deeds, [3, 1, 1, 6, 2])[0](desk, dice, now)
            if dice.random() < 0.2:
                sync(*desks)
            seen |= desk.check()
        sync(*desks)
        seen |= desks[0].check() | desks[1].check()
        assert alerts(a).keys() == alerts(b).keys()
        assert seen and picture(a).subjects("transport")  # noqa: PT018
