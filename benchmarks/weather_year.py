"""The room that a year of weather feeds takes: python -m benchmarks.weather_year [TELEGRAMS]

JMA's samples are redated and pulled through a feed, and the store's growth is scaled up to a year.
HONBU_CORPUS names the corpus.
"""

import contextlib
import itertools
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

from benchmarks.timing import verdict
from console import times
from console.feeds.presets import feed_for
from console.feeds.pull import FeedPuller
from console.misp.filters import Query
from console.store import Store

TARGET_GB = 1
NATIONAL_IN_A_YEAR = 4700 * 52
OFFICES = 58
MARGIN = 2  # for a stormy year, national telegrams, and the 2026 formats beside the old
PREFECTURES = {"one office": 1, "Okinawa": 4, "Hokkaido": 8}

_LARGEST = "VPWW54"  # the old warning, which lists every hazard of every municipality
_OTHERS = re.compile(r"VPWW(5[5-9]|6[01])|VXWW|VXKO|VPTW|VPHW|VPOA|VPBS|VPNO")
_TIME = re.compile(rb"(?<=DateTime>)20[^<]*")


def telegrams(samples: list[Path]) -> Iterator[bytes]:
    """Yield telegrams ten minutes apart, without end; every second one is of the largest kind."""
    largest = itertools.cycle(path for path in samples if _LARGEST in path.name)
    others = itertools.cycle(path for path in samples if _OTHERS.search(path.name))
    start = times.parse_iso("2025-01-01T00:00")
    for number, path in enumerate(itertools.chain.from_iterable(zip(largest, others, strict=True))):
        issued = times.to_iso(start + timedelta(minutes=10 * number))
        yield _TIME.sub(issued.encode(), path.read_bytes())


def bytes_per_telegram(samples: list[Path], count: int) -> tuple[float, float]:
    """Return how much a telegram adds to the store's file, and the size of its plain XML."""
    with tempfile.TemporaryDirectory() as folder:
        (inbox := Path(folder, "inbox")).mkdir()
        for number, telegram in enumerate(itertools.islice(telegrams(samples), count)):
            (file := inbox / f"{number}.xml").write_bytes(telegram)
            os.utime(file, (number, number))  # a file that is still being written is left alone
        Store(path := Path(folder, "year.honbu")).close()
        empty = path.stat().st_size
        with Store(path) as store:
            feed = store.feeds.add(feed_for(str(inbox)))
            with contextlib.closing(FeedPuller(store, feed)) as puller:
                assert puller.pull_all() == count
            plain = sum(map(len, store.select_xml(Query("bulletin"))))
        return (path.stat().st_size - empty) / count, plain / count


def main(count: int = 260) -> None:
    """Print each kind of prefecture's year, and exit 1 if the largest misses the target."""
    official = Path(os.environ.get("HONBU_CORPUS", "../shared/corpus"), "bulletins/jma/official")
    if not (samples := sorted(official.glob("*.xml"))):
        sys.exit("the corpus is absent; set HONBU_CORPUS to its folder")
    stored, plain = bytes_per_telegram(samples, count)
    print(
        f"{count:,} telegrams: {stored / 1e3:.1f} kB each in the store, {plain / 1e3:.1f} kB plain"
    )
    is_met = True
    for name, offices in PREFECTURES.items():
        year = NATIONAL_IN_A_YEAR * offices / OFFICES * MARGIN
        is_met = stored * year < TARGET_GB * 1e9
        print(
            f"{name}: {year:,.0f} telegrams a year, {stored * year / 1e9:.2f} GB"
            f" ({plain * year / 1e9:.2f} GB plain) {verdict(TARGET_GB, is_met)}"
        )
    sys.exit(0 if is_met else 1)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
