"""How fast files are imported: python -m benchmarks.importing [--against CHECKOUT]

With --against, it compares 100,000 rows with another checkout of Honbu. Without, it measures how
the time grows with the rows, and what a refusal costs.
"""

import argparse
import csv
import json
import os
import random
import subprocess
import sys
import tempfile
import time
import tracemalloc
import uuid
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from openpyxl import Workbook

from benchmarks.timing import verdict
from console.geo import gazetteer
from console.geo.boundaries import full_name
from console.importers import FileError, import_file, limits
from console.store import Store

ROWS = 1_000
MOST_GROWTH = 12  # for ten times the rows
COMPARED_ROWS, LEAST_SPEED_UP = 100_000, 3

# It uses the public API alone, so that it runs in any checkout.
_TIMED_IMPORT = """
import sys, time
from console.importers import import_file
from console.store import Store
import_file(Store(sys.argv[1] + ".warm"), sys.argv[2])
start = time.process_time()
result = import_file(Store(sys.argv[1]), sys.argv[3])
print(time.process_time() - start, result.added + result.unlocated)
"""

Rows = list[dict[str, Any]]


def shelters(count: int) -> Rows:
    """Return fictional shelters at real towns. One in ten has only its address."""
    dice, towns = random.Random(1), gazetteer.towns()
    rows = []
    for number, index in enumerate(dice.sample(range(len(towns.names)), count)):
        lon, lat = towns.lon_lat[index].tolist() if number % 10 else (0, 0)
        address = full_name(towns.codes[index]) + towns.names[index]
        row = {"避難所名": f"架空{number}", "住所": address, "緯度": lat, "経度": lon}
        rows.append(row | {"避難者数": dice.randrange(500), "日時": "2024/1/9 18:00"})
    return rows


def write_csv(path: Path, rows: Rows) -> None:
    """Write the rows as CSV in CP932."""
    with path.open("w", encoding="cp932", errors="replace", newline="") as file:
        csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])


def write_xlsx(path: Path, rows: Rows) -> None:
    """Write the rows as a workbook."""
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in (rows[0], *(row.values() for row in rows)):
        sheet.append(list(row))
    book.save(path)


def write_geojson(path: Path, rows: Rows) -> None:
    """Write the rows as GeoJSON points."""
    features = [
        {
            "properties": row,
            "geometry": {"type": "Point", "coordinates": [row["経度"], row["緯度"]]},
        }
        for row in rows
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")


def write_gml(path: Path, rows: Rows) -> None:
    """Write the rows as 国土数値情報 does, with each feature linking to its point."""
    members = "".join(
        f'<g:Point g:id="p{n}"><g:pos>{row["経度"]} {row["緯度"]}</g:pos></g:Point><f g:id="f{n}">'
        f'<at l:href="#p{n}"/>{"".join(f"<{k}>{v}</{k}>" for k, v in row.items())}</f>'
        for n, row in enumerate(rows)
    )
    names = 'xmlns:g="http://www.opengis.net/gml" xmlns:l="http://www.w3.org/1999/xlink"'
    path.write_text(f"<c {names}>{members}</c>", "utf-8")


def seconds(path: Path, rows: int) -> float:
    """Return the processor time of importing a file into a new store."""
    with Store(path.with_name(f"{uuid.uuid4().hex}.honbu")) as store:
        start = time.process_time()
        result = import_file(store, path)
        taken = time.process_time() - start
    assert result.added + result.unlocated == rows
    return taken


def growth(folder: Path, name: str, write: Callable[[Path, Rows], None]) -> None:
    """Print how much longer ten times the rows take in one format."""
    small, large = folder / f"small.{name}", folder / f"large.{name}"
    write(small, shelters(ROWS))
    write(large, shelters(10 * ROWS))
    # Each side runs equally long, in turns, so that other load weighs on both alike.
    rounds = [
        (seconds(large, 10 * ROWS), sum(seconds(small, ROWS) for _run in range(10)) / 10)
        for _round in range(2)
    ]
    long, short = map(min, zip(*rounds, strict=True))
    print(
        f"{name}: {ROWS:,} rows in {short:.2f} s, {10 * ROWS:,} in {long:.2f} s,"
        f" {long / short:.1f} times as long {verdict(MOST_GROWTH, long / short <= MOST_GROWTH)}"
    )


def seconds_in(checkout: Path, path: Path, rows: int) -> float:
    """Return the processor time of an import by a checkout, in a new process after a small one."""
    store, small = path.with_name(uuid.uuid4().hex), path.with_name("warm.csv")
    write_csv(small, shelters(100))
    environment = os.environ | {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-P", "-c", _TIMED_IMPORT, str(store), str(small), str(path)]
    taken, count = subprocess.check_output(command, env=environment).split()
    assert int(count) == rows
    return float(taken)


def comparison(folder: Path, other: Path) -> None:
    """Print how much faster this checkout imports a large file than another, and its growth."""
    ours, large, tenth = Path(__file__).parent.parent, folder / "large.csv", folder / "tenth.csv"
    write_csv(large, shelters(COMPARED_ROWS))
    write_csv(tenth, shelters(COMPARED_ROWS // 10))
    before, now = (seconds_in(checkout, large, COMPARED_ROWS) for checkout in (other, ours))
    short = seconds_in(ours, tenth, COMPARED_ROWS // 10)
    print(
        f"{COMPARED_ROWS:,} rows in {now:.1f} s against {before:.1f} s, {before / now:.1f} times as"
        f" fast {verdict(LEAST_SPEED_UP, before / now >= LEAST_SPEED_UP)}\n"
        f"a tenth of them in {short:.1f} s; all take {now / short:.1f} times as long"
        f" {verdict(MOST_GROWTH, now / short <= MOST_GROWTH)}"
    )


def refusal(path: Path) -> None:
    """Print the time and memory that refusing a file takes."""
    with Store(path.with_name("refusals.honbu")) as store:
        tracemalloc.start()
        start = time.process_time()
        try:
            import_file(store, path)
        except FileError as error:
            taken, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
            cause = str(error).removeprefix(f"{path}: ")
            print(
                f"{path.name}: refused in {taken * 1000:.0f} ms and {peak / 2**20:.1f} MiB; {cause}"
            )
        else:
            print(f"{path.name}: MISSED, it was not refused")
        tracemalloc.stop()


def refusals(folder: Path) -> None:
    """Measure the refusal of oversized and deeply nested files."""
    with (folder / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with zipfile.ZipFile(folder / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"0" * 2**28)
    (folder / "cells.csv").write_bytes(b"a,b\n" * limits.MAX_CELLS)
    (folder / "deep.json").write_bytes(b"[" * 10**6)
    (folder / "deep.xml").write_bytes(b"<a>" * 10**6)
    for name in ("huge.csv", "bomb.zip", "cells.csv", "deep.json", "deep.xml"):
        refusal(folder / name)


def main() -> None:
    """Compare with another checkout, or else measure growth in each format and the refusals."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    other = parser.parse_args().against
    writers = {"csv": write_csv, "xlsx": write_xlsx, "geojson": write_geojson, "gml": write_gml}
    with tempfile.TemporaryDirectory() as folder:
        if other:
            comparison(Path(folder), other.resolve())
            return
        for name, write in writers.items():
            growth(Path(folder), name, write)
        refusals(Path(folder))


if __name__ == "__main__":
    main()
