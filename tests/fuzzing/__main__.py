"""Fuzzes one of Honbu's parsers with atheris: python -m tests.fuzzing TARGET [--seconds N]

An input must end in a result or a HonbuError. Each other ending is saved once, and the run goes on.
"""

import argparse
import logging
import os
import random
import re
import sys
import tempfile
import traceback
from pathlib import Path

import atheris

PARSERS = ["misp", "server", "bulletins", "roster", "importers", "osm", "atlas", "geo", "times"]
VALUE = re.compile(rb'(?<=[>"=,;:\t ])[^<>"=,;&\t\n ]+')
ELEMENT = re.compile(rb"<([\w:]+)[^<>]*>.*?</\1>", re.S)
AWKWARD = [
    *b"0 -1 1e999 NaN -inf 1e-400 99999999999999999999999 null true [] {} 1,2 % * ../a".split(),
    *b"0001-01-01T00:00:00+14:00 9999-12-31T23:59:59-12:00 2024-02-30 25:61 EPSG:0 EPSG:5773".split(),
    *(
        b"",
        b" ",
        b"9" * 5000,
        b"&#0;",
        b"\\ud800",
        "² ① ٣ １．５ 令和0年13月".encode(),
        "²".encode(),
    ),
]


def mutate(data, most, seed):
    """Random bytes seldom stay well-formed, so most changes are to a whole value or element."""
    dice = random.Random(seed)
    pattern = dice.choice([VALUE, VALUE, ELEMENT, None])
    found = pattern and (
        pattern.search(data, dice.randrange(len(data) + 1)) or pattern.search(data)
    )
    if not found:
        return atheris.Mutate(data, most)
    other = pattern.search(data, dice.randrange(len(data))) or found
    choices = [dice.choice(AWKWARD)] * 3 if pattern is VALUE else [b"", found[0] * 2]
    piece = dice.choice([*choices, other[0]])
    return (data[: found.start()] + piece + data[found.end() :])[:most]


class Findings(logging.Handler):
    """It also hears of the errors that a server catches, logs and answers with "internal error"."""

    def __init__(self, folder):
        super().__init__(logging.ERROR)
        self.folder, self.data = folder, b""

    def emit(self, record):
        if record.exc_info:
            self.save(record.exc_info[1])

    def save(self, error):
        ours = [
            f
            for f in traceback.extract_tb(error.__traceback__)
            if "console" in Path(f.filename).parts
        ]
        place = f"{Path(ours[-1].filename).stem}-{ours[-1].lineno}" if ours else "harness"
        if not (path := self.folder / f"{type(error).__name__}-{place}").exists():
            path.write_bytes(self.data)
            print(f"FOUND {path}", *traceback.format_exception(error)[-3:], sep="\n", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target")
    parser.add_argument("--seconds", type=int, default=300)
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix=f"honbu-fuzz-{options.target}-"))
    os.environ["HONBU_HOME"] = str(folder / "home")
    with atheris.instrument_imports(include=[f"console.{name}" for name in PARSERS]):
        from console.errors import HonbuError
        from tests.fuzzing.targets import TARGETS

    seeds, attempt = TARGETS[options.target](folder)
    for name in ("inputs", "findings"):
        (folder / name).mkdir()
    for number, seed in enumerate(seeds):
        (folder / "inputs" / str(number)).write_bytes(seed)
    logging.getLogger("console").addHandler(findings := Findings(folder / "findings"))

    def try_one(data):
        findings.data = data
        try:
            attempt(data)
        except HonbuError:
            pass
        except Exception as error:
            findings.save(error)

    limits = [
        f"-max_total_time={options.seconds}",
        "-timeout=60",
        "-rss_limit_mb=2048",
        "-max_len=65536",
    ]
    places = [f"-artifact_prefix={folder / 'findings'}/", str(folder / "inputs")]
    atheris.Setup(
        [sys.argv[0], *limits, "-verbosity=0", "-print_final_stats=1", *places],
        try_one,
        custom_mutator=mutate,
    )
    atheris.Fuzz()


if __name__ == "__main__":
    main()
