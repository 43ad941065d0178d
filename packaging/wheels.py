"""Checks that the pins resolve to wheels on each supported system: python packaging/wheels.py

It needs the network and uv (pip install uv), and downloads only the packages' metadata.
"""

import itertools
import os
import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PINS = ROOT / "packaging" / "constraints.txt"
SUPPORTED = runpy.run_path(str(ROOT / "run.py"))


def faults(system: str, python: str) -> str:
    """Return why the pins do not give a whole set of wheels there, or "" if they do."""
    _processor, oldest = SUPPORTED["SYSTEMS"][system]
    target = {
        "win32": "x86_64-pc-windows-msvc",
        "darwin": "aarch64-apple-darwin",
        "linux": "x86_64-manylinux_" + "_".join(map(str, oldest)),
    }[system]
    options = ["--python-platform", target, "--python-version", python, "--only-binary", ":all:"]
    resolved = subprocess.run(
        [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate",
         "--extra", "test", "--constraint", str(PINS), *options, str(ROOT / "pyproject.toml")],
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": f"{SUPPORTED['SYSTEMS']['darwin'][1][0]}.0"},
        capture_output=True, encoding="utf-8", check=False,
    )  # fmt: skip
    unpinned = _names(resolved.stdout) - _names(PINS.read_text(encoding="utf-8"))
    return (
        resolved.stderr.strip()
        if resolved.returncode
        else " ".join(f"{name} is not pinned." for name in unpinned)
    )


def _names(requirements: str) -> set[str]:
    names = (line.partition("==")[0] for line in requirements.splitlines() if "==" in line)
    return {name.lower().replace("_", "-").replace(".", "-") for name in names}


def main() -> int:
    """Print a line for each system and version of Python, and return how many fail."""
    failed = 0
    for system, python in itertools.product(SUPPORTED["SYSTEMS"], SUPPORTED["PYTHONS"]):
        print(system, python, (fault := faults(system, python)) or "ok", flush=True)
        failed += bool(fault)
    return failed


if __name__ == "__main__":
    sys.exit(main())
