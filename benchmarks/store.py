"""Latest state against a SQL window function on the same rows: python -m benchmarks.store [REPORTS]"""

import contextlib
import sqlite3
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.timing import best_of, print_ratio
from console import times
from console.misp.compose import compose
from console.store import Store

SUBJECTS = 10_000
START = datetime(2024, 1, 1, tzinfo=times.JST)
WINDOW = """SELECT * FROM (SELECT *, rank() OVER (PARTITION BY subject ORDER BY observed DESC) AS place
    FROM type_{} WHERE observed <= ?) WHERE place = 1"""


def fill(store: Store, rounds: int) -> None:
    for hour in range(rounds):
        values = {"status": "operating", "observedAt": START + timedelta(hours=hour)}
        with store.writing("benchmark") as writer:
            for number in range(SUBJECTS):
                writer.insert(compose("hospital-status", values | {"hospitalId": str(number)}))


def main(reports: int) -> None:
    rounds = reports // SUBJECTS
    with tempfile.TemporaryDirectory() as folder, Store(Path(folder, "a.honbu")) as store:
        began = time.perf_counter()
        fill(store, rounds)
        print(
            f"{rounds * SUBJECTS:,} reports made and stored in {time.perf_counter() - began:.0f} s"
        )
        with contextlib.closing(sqlite3.connect(store.path)) as connection:
            window = WINDOW.format(*connection.execute("SELECT type FROM report").fetchone())
            for work, hours in (("latest state", rounds), ("state halfway back", rounds // 2)):
                at = START + timedelta(hours=hours)
                limit = [times.to_microseconds(at)]
                ours = best_of(lambda at=at: store.latest("hospital-status", at))
                baseline = best_of(lambda limit=limit: connection.execute(window, limit).fetchall())
                print_ratio(work, ours, baseline)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
