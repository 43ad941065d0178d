"""The server under load, and the cost of a poll: python -m benchmarks.server [SECONDS] [REPORTS]"""

import contextlib
import itertools
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.prefecture import SUBJECTS, prefecture_store
from benchmarks.timing import verdict
from console import safe_xml, times
from console.errors import HonbuError
from console.misp import filters as f
from console.misp.changes import GetChanges
from console.misp.client import Client
from console.misp.compose import compose
from console.server import Server
from console.server.access import Grant, Tokens
from console.store import Store
from tests.postgres import Cluster, find_programs

CLIENTS = 50
KIND = "hospital-status"
LATEST = f.Extreme("observedAt", ("hospitalId",))


def main(seconds: int = 60, reports: int = 1_000_000) -> None:
    """Load a server on SQLite and on PostGIS, and then time an idle poll."""
    with tempfile.TemporaryDirectory() as folder:
        _load("SQLite, one server", str(Path(folder, "hq.honbu")), 1, seconds)
    if programs := find_programs():
        with Cluster(programs) as cluster:
            cluster.create()
            options = f"-p {cluster.port} -h 127.0.0.1 -c unix_socket_directories="  # with fsync
            cluster.run("pg_ctl", "start", "-D", cluster.data, "-l", "log", "-o", options)
            _load("PostGIS, two servers", cluster.url(), 2, seconds)
    else:
        print("PostGIS is not installed, so it was not measured")
    _poll(reports)


def _load(title: str, location: str, servers: int, seconds: int) -> None:
    with Store(location) as store, contextlib.ExitStack() as stack:
        token = Tokens(store).issue(Grant("benchmark", write=True))
        urls = [stack.enter_context(_served(location)) for _each in range(servers)]
        end = time.monotonic() + seconds
        with ThreadPoolExecutor(CLIENTS) as pool:
            desks = [LoadClient(n, Client(urls[n % servers], token=token)) for n in range(CLIENTS)]
            list(pool.map(lambda desk: desk.work(end), desks))
        for desk in desks:
            desk.catch_up()
        stored = store.count(f.Query(KIND))
    written, errors = sum(desk.written for desk in desks), sum((d.errors for d in desks), Counter())
    waits = sorted(wait for desk in desks for wait in desk.waits)
    is_met = not errors and {desk.seen for desk in desks} == {stored} == {written}
    print(
        f"{title}: {CLIENTS} clients, {len(waits):,} requests in {seconds} s,"
        f" median {statistics.median(waits) * 1000:,.0f} ms,"
        f" 99th percentile {waits[len(waits) * 99 // 100] * 1000:,.0f} ms;"
        f" {written:,} reports acknowledged, {stored:,} stored, at least"
        f" {min(desk.seen for desk in desks):,} seen by each cursor; errors: {dict(errors) or 0}"
        f" {verdict('no loss and no error', is_met)}"
    )


class LoadClient:
    """A client that writes a report, reads the latest state and follows the log, with no pause."""

    def __init__(self, number: int, client: Client) -> None:
        self._name, self._client, self._cursor = str(number), client, ""
        self.written = self.seen = 0
        self.waits: list[float] = []
        self.errors = Counter[str]()

    def work(self, end: float) -> None:
        """Make requests in turn until the monotonic time `end`."""
        for step in itertools.cycle([self._write, self._read, self._follow]):
            if (began := time.monotonic()) > end:
                return
            try:
                step()
            except HonbuError as error:
                self.errors[str(error)] += 1
            self.waits.append(time.monotonic() - began)

    def catch_up(self) -> None:
        """Follow the log to its end."""
        while self._follow():
            pass

    def _write(self) -> None:
        values = {"hospitalId": self._name, "observedAt": times.now(), "status": "operating"}
        self._client.transact([safe_xml.parse(compose(KIND, values).xml)])
        self.written += 1

    def _read(self) -> None:
        next(self._client.pages(f.Query(KIND, LATEST)), None)

    def _follow(self) -> bool:
        page = self._client.get_changes(GetChanges(self._cursor))
        self._cursor, self.seen = page.cursor, self.seen + len(page.changes)
        return page.more


@contextlib.contextmanager
def _served(location: str):
    options = "--port 0 --require-token --no-backups --no-follow --store"
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder, "log")).open("w") as file:
        command = [sys.executable, "-m", "console", "serve", *options.split(), location]
        with subprocess.Popen(command, stderr=file) as server:
            try:
                while not (url := re.search(r"http://\S+/misp", log.read_text())):
                    assert server.poll() is None, log.read_text()
                    time.sleep(0.1)
                yield url[0]
            finally:
                server.terminate()


def _poll(reports: int) -> None:
    """Time the request that an up-to-date console makes every five seconds."""
    with contextlib.ExitStack() as stack:
        polls = []
        for path in (prefecture_store(reports, reports // 5), prefecture_store(SUBJECTS, 0)):
            store = stack.enter_context(Store(path, read_only=True))
            client = Client(stack.enter_context(Server(store, port=0, tcp_port=0)).http_url)
            polls.append((client, store.log.receipt().head, []))
        for client, head, costs in polls * 200:  # by turns, so that other load falls on both
            began = time.perf_counter()
            client.capabilities()
            assert not client.get_changes(GetChanges(head, receipt=head)).changes
            costs.append(time.perf_counter() - began)
    large, small = (statistics.median(costs) * 1000 for _client, _head, costs in polls)
    print(
        f"a poll with nothing new: {large:.1f} ms at {reports:,} reports, {small:.1f} ms at"
        f" {SUBJECTS:,}, {large / small:.2f} times"
        f" {verdict('at most 1.5', large <= 1.5 * small)}"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
