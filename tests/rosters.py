"""Made-up people, and a bad radio link."""

import contextlib
import random
import select
import socket
import threading
import time
from datetime import date, timedelta

from console.roster.inventory import Inventory, keyed
from console.roster.person import Person
from console.roster.reports import report_of

PASSPHRASE = "made up for this test"
_MORAE = [c + v for c in ("", "k", "s", "t", "n", "m", "r") for v in "aiueo"]


def people(count, seed=1, **extras):
    rng = random.Random(seed)
    return [
        Person(
            "".join(rng.choices(_MORAE, k=6)).capitalize(),
            rng.choice("12"),
            f"75308{rng.randrange(40):02}",
            f"{rng.randint(1, 999)}-{rng.randint(1, 20)}",
            str(date(1930, 1, 1) + timedelta(days=rng.randrange(33_000))),
            tuple(extras.items()),
        )
        for _person in range(count)
    ]


def register(store, **cells):
    """Returns the record's id."""
    with store.writing("test") as writer:
        writer.insert(report := report_of(Person.of(cells)))
    return report.values["safetyId"]


class Shelter:
    """One side of an exchange, in memory."""

    def __init__(self, held):
        self.held, self.arrivals = keyed(held), []

    def inventory(self):
        return Inventory(self.held)

    def take(self, arrivals):
        self.arrivals += arrivals
        before = len(self.held)
        self.held |= keyed(arrivals)
        return len(self.held) - before


class Radio:
    """Relays one call at a time to a loopback port: slowly, and hanging up after `lifetime` bytes."""

    def __init__(
        self, port, *, lifetime=None, bytes_per_second=None, dead_after=None, garble_at=None
    ):
        self.heard = bytearray()
        self._port, self._lifetime, self._rate = port, lifetime, bytes_per_second
        self._dead_after, self._garble_at = dead_after, garble_at
        self._socket = socket.create_server(("127.0.0.1", 0))
        self._socket.settimeout(0.02)
        self.address = self._socket.getsockname()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._accept)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self._stop.set()
        self._thread.join()
        self._socket.close()

    def _accept(self):
        while not self._stop.is_set():
            with (
                contextlib.suppress(OSError),
                self._socket.accept()[0] as caller,
                socket.create_connection(("127.0.0.1", self._port)) as listener,
            ):
                self._relay({caller: listener, listener: caller})

    def _relay(self, peers):
        for peer in peers:
            peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        limits = [self._dead_after, self._lifetime and len(self.heard) + self._lifetime(), 2**40]
        end = min(filter(None, limits))
        while len(self.heard) < end and not self._stop.is_set():
            for source in select.select(list(peers), [], [], 0.02)[0]:
                if not (data := bytearray(source.recv(min(200, end - len(self.heard))))):
                    return
                if self._garble_at and len(self.heard) + len(data) > self._garble_at:
                    data[-1], self._garble_at = data[-1] ^ 1, None
                self.heard += data
                time.sleep(len(data) / self._rate if self._rate else 0)
                peers[source].sendall(data)
