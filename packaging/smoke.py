"""Tries an installation as its user would: python packaging/smoke.py FOLDER | PROGRAM

A portable FOLDER is first copied as to a USB stick. A PROGRAM is an installed `honbu`. Either runs
from an empty directory, with no Python on the PATH. This needs only the standard library.
"""

import contextlib
import json
import os
import shutil
import socket
import ssl
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from pathlib import Path

PATIENCE = 300  # seconds
OSM = """<osm version="0.6"><node id="1" lat="35.4" lon="139.4"/><node id="2" lat="35.5" lon="139.4"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way></osm>"""


class Installation:
    """A copy of Honbu to run, with a bare environment and a data folder of its own."""

    def __init__(self, given: Path, scratch: Path) -> None:
        self.scratch = scratch
        kept = ("DISPLAY", "XAUTHORITY", "SYSTEMROOT", "TEMP", "TMP", "USERNAME")
        self.environment = {name: os.environ[name] for name in kept if name in os.environ}
        self.environment |= dict.fromkeys(["HOME", "USERPROFILE"], str(scratch / "home"))
        self.environment |= {"PATH": "", "LC_ALL": "C.UTF-8"}
        if given.is_dir():
            stick = scratch / "USB メモリー"
            shutil.copytree(given, stick, symlinks=sys.platform == "darwin")
            self.program = next(p for p in _programs(stick) if p.is_file())
            self.data = stick / "honbu-data"
        else:
            self.program, self.data = given.absolute(), scratch / "data"
            self.environment |= dict.fromkeys(["HONBU_HOME", "HONBU_CACHE"], str(self.data))

    @contextlib.contextmanager
    def started(self, command: str) -> Iterator["subprocess.Popen[bytes]"]:
        """Start a command, and kill it when the block ends."""
        arguments = [self.program, *command.split()]
        with subprocess.Popen(
            arguments, cwd=self.scratch, env=self.environment, stdout=subprocess.PIPE
        ) as process:
            try:
                yield process
            finally:
                process.kill()

    def run(self, command: str) -> str:
        """Run a command that must succeed, and return its output."""
        with self.started(command) as process:
            output = process.communicate(timeout=PATIENCE)[0].decode()
        assert process.returncode == 0, f"honbu {command} failed\n{output}"
        return output


def _programs(folder: Path) -> list[Path]:
    return [folder / "honbu", folder / "honbu.exe", folder / "Honbu.app/Contents/MacOS/honbu"]


def _wait_for(is_ready: Callable[[], object], process: "subprocess.Popen[bytes]") -> None:
    deadline = time.monotonic() + PATIENCE
    while not is_ready():
        assert process.poll() is None, "it stopped by itself"
        assert time.monotonic() < deadline, "it never became ready"
        time.sleep(0.5)


def the_drill(honbu: Installation) -> None:
    """Check that the drill loads and can be queried."""
    honbu.run("demo --no-window")
    assert any(honbu.data.rglob("*.honbu")), "the store is not where it should be"
    honbu.run("demo --no-window --store drill.honbu")
    assert json.loads(honbu.run("query hospital --store drill.honbu"))["features"]


def font_boundaries_datum_and_solver(honbu: Installation) -> None:
    """Check the bundled data and the solver."""
    print(honbu.run("check --store drill.honbu"))
    assert json.loads(honbu.run("plan --seconds 2 --store drill.honbu"))["trips"]


def worker_processes(honbu: Installation) -> None:
    """Check that a frozen program can start workers."""
    assert json.loads(honbu.run("simulate --case 1 --runs 1 --workers 2 --json"))


def exports_and_imports(honbu: Installation) -> None:
    """Check each hand-out format, and importing roads and a CP932 table."""
    for suffix in ("pdf", "html", "xlsx", "kmz", "gpkg"):
        honbu.run(f"export picture.{suffix} --store drill.honbu")
        assert (honbu.scratch / f"picture.{suffix}").stat().st_size > 10_000
    (honbu.scratch / "roads.osm").write_text(OSM)
    assert json.loads(honbu.run("atlas build roads.osm --out roads.atlas"))["counts"]
    (honbu.scratch / "shelters.csv").write_text(
        "名称,郵便番号\n架空小学校,231-0021\n", encoding="cp932"
    )
    for arguments in ("roads.osm", "shelters.csv --as shelter"):
        (outcome,) = json.loads(honbu.run(f"import {arguments} --json --store new.honbu"))
        assert (outcome["added"], outcome["unlocated"]) == (1, 0), outcome


def the_server(honbu: Installation) -> None:
    """Check the server's page and WFS, over TLS."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    unchecked = ssl.create_default_context()  # the certificate is the server's own, made just now
    unchecked.check_hostname, unchecked.verify_mode = False, ssl.CERT_NONE
    handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=unchecked)

    def get(path: str) -> bytes:
        with contextlib.suppress(OSError):
            address = f"https://127.0.0.1:{port}{path}"
            return bytes(
                urllib.request.build_opener(*handlers).open(address, timeout=PATIENCE).read()
            )
        return b""

    def first_hospital(system: str) -> list[float]:
        reply = get(f"/wfs?request=GetFeature&typeName=hospital&outputFormat=json&srsName={system}")
        return list(json.loads(reply)["features"][0]["geometry"]["coordinates"])

    with honbu.started(f"serve --tls --port {port} --tcp-port 0 --store drill.honbu") as server:
        _wait_for(lambda: get("/health"), server)
        assert "通行止め" in get("/?lang=ja").decode()
        (x, y), (tokyo_x, tokyo_y) = first_hospital("EPSG:4326"), first_hospital("EPSG:4301")
        assert (round(tokyo_x - x, 3), round(y - tokyo_y, 3)) == (0.003, 0.003)


def the_window(honbu: Installation) -> None:
    """Check the window, and leave it as window.png in the present directory."""
    honbu.run("snapshot window.png --window --store drill.honbu")
    shutil.copy(honbu.scratch / "window.png", Path.cwd())
    if not (os.environ.get("DISPLAY") and shutil.which("xdotool")):
        print("no real window was opened: that needs an X display and xdotool")
        return
    with honbu.started("demo") as console:
        search = ["xdotool", "search", "--onlyvisible", "--pid", str(console.pid)]
        _wait_for(lambda: subprocess.run(search, capture_output=True).stdout, console)
        time.sleep(10)
        assert console.poll() is None, "the window closed by itself"
    logs = "".join(log.read_text(encoding="utf-8") for log in honbu.data.rglob("*.log"))
    assert "Traceback" not in logs, logs


def the_guide_and_the_street_map(honbu: Installation) -> None:
    """Check that the guide is where the Help menu looks, and that an atlas's streets are drawn."""
    assert "OK\tStaff guide" in honbu.run("check --store drill.honbu")
    view = "--bounds 139.39,35.44,139.41,35.46 --at 2025-09-01T17:00 --store drill.honbu"
    pictures = []
    for number, longitude in enumerate(("139.405", "139.405", "139.408")):
        (honbu.scratch / "streets.osm").write_text(OSM.replace("139.4", longitude), "utf-8")
        honbu.run(f"atlas build streets.osm --out {number}.atlas")
        honbu.run(f"snapshot streets.png --atlas {number}.atlas {view}")
        pictures.append((honbu.scratch / "streets.png").read_bytes())
    assert pictures[0] == pictures[1] != pictures[2], "the picture does not follow the street"


CHECKS = (
    the_drill,
    font_boundaries_datum_and_solver,
    worker_processes,
    exports_and_imports,
    the_guide_and_the_street_map,
    the_server,
    the_window,
)


def main(given: Path) -> int:
    """Run every check, and return how many failed."""
    failed = 0
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        honbu = Installation(given, Path(scratch))
        for check in CHECKS:
            try:
                check(honbu)
                print(f"ok: {check.__name__}", flush=True)
            except Exception as error:
                failed += 1
                print(f"FAILED: {check.__name__}: {error!r}", flush=True)
    print(f"{len(CHECKS) - failed} passed, {failed} failed")
    return failed


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
