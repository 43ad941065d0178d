"""The store's speed, each figure beside its baseline: python -m benchmarks.store [REPORTS]"""

import sys
import tempfile
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from lxml import etree

from benchmarks.prefecture import START, SUBJECTS, prefecture_store, status_xml
from benchmarks.timing import best_of, print_ratio, timed, verdict
from console import times
from console.misp.catalogue import built_in
from console.misp.feature_stream import stream_features
from console.misp.protocol import MISP
from console.store import Store
from console.store.database import batches
from console.store.sql import Sql

KIND = "hospital-status"
WINDOW = """SELECT {columns} FROM (
        SELECT {kept}, rank() OVER (PARTITION BY subject ORDER BY observed DESC) AS place
        FROM {table} AS t WHERE stands = TRUE AND observed <= ?) AS t
    JOIN report AS r USING (key) WHERE place = 1"""
# A harder baseline: it ranks on our index alone, and fetches only the winners.
TUNED_WINDOW = """SELECT {columns} FROM (
        SELECT key, rank() OVER (PARTITION BY subject ORDER BY observed DESC) AS place
        FROM {table} WHERE stands = TRUE AND observed <= ?) AS ranked
    JOIN {table} AS t USING (key) JOIN report AS r USING (key) WHERE place = 1"""


def main(reports: int = 1_000_000) -> None:
    """Measure inserting, and then fetching the latest state."""
    _insert(reports)  # first, while the peak of memory is its own
    _latest(reports)


def _latest(reports: int) -> None:
    hours = reports // SUBJECTS
    with (
        Store(prefecture_store(reports, roads=reports // 5)) as store,
        Store(prefecture_store(reports // 10, roads=0)) as shorter,
    ):
        _state_at(store, "latest state", START + timedelta(hours=hours), 15)
        _state_at(store, "state halfway back", START + timedelta(hours=hours // 2), 10)
        # By turns, so that both meet the same load.
        runs = [[best_of(partial(s.latest, KIND), 1) for s in (store, shorter)] for _n in range(15)]
        long, short = map(min, zip(*runs, strict=True))
        _print_cost("latest state, against a tenth of the history", long, short, 1.5)


def _state_at(store: Store, work: str, at: datetime, target: float) -> None:
    table, until = store.registry.table(KIND), times.to_microseconds(at)
    columns = table.report_columns(table.filled())

    def ours():
        return table.select(columns, table.latest(until), Sql(""))

    def window(query):
        kept = ", ".join(["t.key", *(column for column in columns.split(", ") if column[0] == "t")])
        text = query.format(columns=columns, kept=kept, table=table.name)
        return store.database.rows(text, [until])

    assert sorted(ours()) == sorted(window(WINDOW)) == sorted(window(TUNED_WINDOW))
    fetched, plain = best_of(ours, 9), best_of(lambda: window(WINDOW))
    print_ratio(f"{work}, rows fetched", fetched, plain, target)
    print_ratio("  decoded into reports too", best_of(lambda: store.latest(KIND, at), 9), plain)
    print_ratio("  against the tuned window", fetched, best_of(lambda: window(TUNED_WINDOW)))


def _insert(reports: int) -> None:
    peaks = []
    for count in (reports // 10, reports):
        with tempfile.TemporaryDirectory() as folder:
            with (path := Path(folder, "reports.xml")).open("wb") as file:
                file.write(f'<Transaction xmlns="{MISP}"><Insert>\n'.encode())
                file.writelines(xml + b"\n" for xml in status_xml(count))
                file.write(b"</Insert></Transaction>")
            ours, our_work = timed(partial(_store, path))
            peaks.append(_peak_megabytes())
            baseline, its_work = timed(partial(_parse, path))
            _print_cost(f"validated, durable insert of {count:,}", ours, baseline, 8)
            _print_cost("  in processor time", our_work, its_work, 8)
    print(f"peak memory: {peaks[0]:.0f} MB, and {peaks[1]:.0f} MB for ten times the file")


def _store(path: Path) -> None:
    with (
        Store(path.with_suffix(".honbu")) as store,
        store.writing("benchmark") as writer,
        path.open("rb") as file,
    ):
        for batch in batches(map(writer.read, stream_features(file))):
            assert all(writer.insert_many(batch))


def _parse(path: Path) -> None:
    """Visit every element, and do nothing but free each report."""
    name = built_in(KIND).name
    for _event, element in etree.iterparse(path):
        if element.tag == name:
            element.clear()
            if (before := element.getprevious()) is not None:
                element.getparent().remove(before)


def _peak_megabytes() -> float:
    import resource  # not on Windows

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _print_cost(work: str, ours: float, baseline: float, limit: float) -> None:
    print(
        f"{work}: {ours * 1000:,.0f} ms against {baseline * 1000:,.0f} ms,"
        f" {ours / baseline:.1f} times the time {verdict(f'at most {limit:g}', ours <= limit * baseline)}"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
