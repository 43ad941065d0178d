"""A WFS box query of 1,000 features, against MapServer: python -m benchmarks.wfs [REPORTS]

It needs Debian's cgi-mapserver and spawn-fcgi. MapServer reads an indexed GeoPackage of the same
latest state, and is spoken to in FastCGI directly, so it pays for no web server.
"""

import contextlib
import json
import os
import shutil
import socket
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.request import urlopen

import numpy as np
import pyogrio.raw
import shapely
from lxml import etree

from benchmarks.prefecture import prefecture_store
from benchmarks.timing import print_ratio
from console import times
from console.misp.compose import compose
from console.store import Store

FEATURES, BOXES = 1000, 30
GET_FEATURE = "SERVICE=WFS&VERSION=1.1.0&REQUEST=GetFeature&TYPENAME=hospital"
MAP = """MAP NAME "baseline" EXTENT 122 20 154 46 PROJECTION "init=epsg:4326" END
  WEB METADATA "wfs_enable_request" "*" "wfs_onlineresource" "http://127.0.0.1/" END END
  LAYER NAME "hospital" TYPE POINT STATUS ON CONNECTIONTYPE OGR CONNECTION "latest.gpkg"
    DATA "hospital" PROCESSING "CLOSE_CONNECTION=DEFER" PROJECTION "init=epsg:4326" END
    METADATA "gml_include_items" "all" "gml_featureid" "id" "wfs_extent" "122 20 154 46" END
  END
END"""
BEGIN_REQUEST, PARAMS, STDIN, STDOUT = 1, 4, 5, 6  # FastCGI's records

Ask = Callable[[str], bytes]


@contextlib.contextmanager
def listening(command: Callable[[int], list[str]], **environment: str) -> Iterator[int]:
    """Run a server on a free loopback port, and yield the port."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen(command(port), env=os.environ | environment) as process:
        try:
            for _attempt in range(600):
                with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.1)
            yield port
        finally:
            process.kill()


@contextlib.contextmanager
def honbu(store: Path) -> Iterator[Ask]:
    """Run Honbu's server, and yield a function that asks its WFS."""
    serve = [sys.executable, "-m", "console", "serve", "--store", str(store), "--tcp-port", "0"]
    with listening(lambda port: [*serve, "--port", str(port)]) as port:
        yield lambda query: urlopen(f"http://127.0.0.1:{port}/wfs?{query}").read()


@contextlib.contextmanager
def mapserver(folder: Path) -> Iterator[Ask]:
    """Run MapServer under FastCGI, and yield a function that asks it."""
    (mapfile := folder / "baseline.map").write_text(MAP)
    (config := folder / "mapserver.conf").write_text(f'CONFIG ENV MS_MAPFILE "{mapfile}" END END')
    spawn, program = ["spawn-fcgi", "-n", "-a", "127.0.0.1", "-p"], str(shutil.which("mapserv"))
    with listening(
        lambda port: [*spawn, str(port), program], MAPSERVER_CONFIG_FILE=str(config)
    ) as port:
        variables = {"REQUEST_METHOD": "GET", "MS_MAPFILE": str(mapfile)}
        yield lambda query: fast_cgi(port, variables | {"QUERY_STRING": query})


def fast_cgi(port: int, variables: dict[str, str]) -> bytes:
    """Make one FastCGI request, and return the reply's body."""
    pairs = b"".join(
        struct.pack("!II", len(name) | 2**31, len(value) | 2**31) + (name + value).encode()
        for name, value in variables.items()
    )
    records = [
        (BEGIN_REQUEST, struct.pack("!H6x", 1)),
        (PARAMS, pairs),
        (PARAMS, b""),
        (STDIN, b""),
    ]
    with socket.create_connection(("127.0.0.1", port)) as link, link.makefile("rb") as reply:
        link.sendall(
            b"".join(struct.pack("!BBHH2x", 1, kind, 1, len(data)) + data for kind, data in records)
        )
        output = []
        while header := reply.read(8):
            kind, length, padding = struct.unpack("!xB2xHBx", header)
            output += [reply.read(length + padding)[: length * (kind == STDOUT)]]
    return b"".join(output).partition(b"\r\n\r\n")[2]


def write_geopackage(path: Path, ask: Ask) -> np.ndarray:
    """Write the latest state for MapServer, and return the positions.

    Only properties that have values are written, so that both servers send as much.
    """
    features = json.loads(ask(f"{GET_FEATURE}&OUTPUTFORMAT=json"))["features"]
    positions = np.array([feature["geometry"]["coordinates"] for feature in features])
    columns = {
        name: [feature["properties"][name] for feature in features]
        for name in features[0]["properties"]
    }
    known = {name: np.array(values) for name, values in columns.items() if any(values)}
    shapes = shapely.to_wkb(shapely.points(positions))
    pyogrio.raw.write(
        str(path),
        shapes,
        [*known.values()],
        [*known],
        layer="hospital",
        geometry_type="Point",
        crs="EPSG:4326",
    )
    return positions


def box_queries(positions: np.ndarray) -> Iterator[str]:
    """Yield box queries at different places, each holding exactly FEATURES."""
    for centre in positions[:BOXES]:
        reach = np.sort(np.abs(positions - centre).max(axis=1))[FEATURES - 1 : FEATURES + 1].mean()
        (west, south), (east, north) = centre - reach, centre + reach
        yield f"{GET_FEATURE}&BBOX={south},{west},{north},{east},urn:ogc:def:crs:EPSG::4326"


def compare(work: str, queries: list[str], servers: list[Ask], before: Callable[[], None]) -> None:
    """Print the median times of both servers, which take turns so that load falls on both."""
    seconds: list[list[float]] = [[] for _server in servers]
    for query in queries:
        before()
        found = []
        for ask, durations in zip(servers, seconds, strict=True):
            start = time.perf_counter()
            reply = ask(query)
            durations.append(time.perf_counter() - start)
            found.append({element.text for element in etree.fromstring(reply).iter("{*}id")})
        assert len(found[0]) == FEATURES
        assert found[0] == found[1]
    print_ratio(work, *map(statistics.median, seconds), target=1)


def next_minute() -> None:
    """Wait for the next minute, when reports age and the layer is loaded whole."""
    time.sleep(60 - time.time() % 60)


def main(reports: int = 1_000_000) -> None:
    """Compare the servers when idle, after a new report, and in a new minute."""
    if not (shutil.which("mapserv") and shutil.which("spawn-fcgi")):
        print("WFS box query: not measured; install cgi-mapserver and spawn-fcgi")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        path = Path(shutil.copy(prefecture_store(reports, roads=reports // 5), folder))
        with Store(path) as store, honbu(path) as ours:

            def report() -> None:
                values = {"hospitalId": "1", "status": "operating", "observedAt": times.now()}
                with store.writing("benchmark") as writer:
                    writer.insert(compose("hospital-status", values))

            start = time.perf_counter()
            ours(f"{GET_FEATURE}&MAXFEATURES=1")
            print(f"WFS, first request after starting: {time.perf_counter() - start:.1f} s")
            queries = list(box_queries(write_geopackage(folder / "latest.gpkg", ours)))
            with mapserver(folder) as theirs:
                compare("WFS box query", queries, [ours, theirs], lambda: None)
                compare("WFS box query, each after a new report", queries, [ours, theirs], report)
                compare(
                    "WFS box query, first of a minute", queries[:1], [ours, theirs], next_minute
                )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
