"""How long the Noto telegram takes to convert, and the bulletin layer to load.

Run as `python -m benchmarks.bulletins`. HONBU_CORPUS names the corpus.
"""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from lxml import etree

from benchmarks.timing import verdict
from console.bulletins import document
from console.bulletins.model import Bulletin
from console.bulletins.report import to_feature
from console.importers.formats.documents import bulletins_in
from console.layers.kinds.bulletin import BulletinLayer
from console.layers.picture import PictureLoader
from console.store import Store

TARGET_RATIO = 10
ROUNDS = 41
STORED = 3000


def milliseconds(work: Callable[[], object]) -> float:
    """Return the processor time of some work, so that a busy machine does not count."""
    start = time.process_time()
    work()
    return (time.process_time() - start) * 1000


def conversion(path: Path) -> bool:
    """Time a telegram's conversion against a bare parse, and return whether it is on target."""
    data = path.read_bytes()

    def parse_ten_times() -> None:  # one parse is shorter than a tick of the clock on Windows
        for _count in range(10):
            etree.fromstring(data)

    def convert() -> bytes:
        return document.write(bulletins_in(data).bulletins).encode()

    stations = convert().count(b"<station ")
    rounds = [(milliseconds(parse_ten_times) / 10, milliseconds(convert)) for _ in range(ROUNDS)]
    bare, whole = (statistics.median(durations) for durations in zip(*rounds, strict=True))
    is_met = whole <= TARGET_RATIO * bare
    print(
        f"{stations:,} stations: bare parse {bare:.1f} ms, to the unified document {whole:.1f} ms"
    )
    print(f"ratio {whole / bare:.1f} {verdict(TARGET_RATIO, is_met)}")
    return is_met


def loading(samples: Sequence[Bulletin]) -> None:
    """Time the layer over the samples, repeated ten minutes apart as new events."""
    start = samples[0].issued_at

    def add(numbers: range) -> None:
        with store.writing("benchmark") as writer:
            for number in numbers:
                lap, index = divmod(number, len(samples))
                when = start + timedelta(minutes=10 * number)
                events = tuple(f"{event}-{lap}" for event in samples[index].events)
                copy = replace(samples[index], events=events, issued_at=when, created_at=when)
                writer.insert(to_feature(copy))

    with tempfile.TemporaryDirectory() as folder, Store(Path(folder, "b.honbu")) as store:
        add(range(STORED))
        layer, loader = BulletinLayer(), PictureLoader(store)
        live = loader.moment()
        first, again = (milliseconds(lambda: layer.load(live)) for _ in range(2))
        add(range(STORED, STORED + 1))
        after_one = milliseconds(lambda: layer.load(live))
        past = [loader.moment(start + timedelta(minutes=9 * STORED + 10 * n)) for n in range(100)]
        steps = [milliseconds(lambda moment=moment: layer.load(moment)) for moment in past]
        print(f"{STORED:,} telegrams, {len(layer.load(live)):,} events: first load {first:.0f} ms,")
        print(f"again {again:.0f} ms, after a new telegram {after_one:.0f} ms,")
        print(f"replay step {statistics.median(steps):.0f} ms (at worst {max(steps):.0f} ms)")


def main() -> None:
    """Run both measurements, and exit 1 if the conversion misses its target."""
    jma = Path(os.environ.get("HONBU_CORPUS", "../shared/corpus"), "bulletins", "jma")
    telegrams = list(jma.glob("noto2024/*VXSE53*"))
    if not telegrams:
        sys.exit("the corpus is absent; set HONBU_CORPUS to its folder")
    is_met = conversion(max(telegrams, key=lambda path: path.stat().st_size))
    official = sorted(jma.glob("official/*.xml"))
    loading([bulletins_in(path.read_bytes()).bulletins[0] for path in official])
    sys.exit(0 if is_met else 1)


if __name__ == "__main__":
    main()
