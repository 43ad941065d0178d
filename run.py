"""Sets Honbu up in .venv beside this file, then runs it. It needs nothing but Python.

python run.py demo     open the drill
python run.py test     run the tests on every core; further arguments go to pytest
python run.py lint     run ruff, mypy and import-linter
python run.py ...      any other honbu command; with none, the console
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / ("python.exe" if os.name == "nt" else "python"))
PINS = ROOT / "packaging" / "constraints.txt"
OLDEST_PYTHON = (3, 11)
CHECKS = (
    [PYTHON, "-m", "ruff", "check", "."],
    [PYTHON, "-m", "ruff", "format", "--check", "."],
    [PYTHON, "-m", "mypy"],
    [str(SCRIPTS / "lint-imports")],
)


def install(extra: str) -> None:
    """Install Honbu with an extra into .venv, unless the requirements are unchanged."""
    requirements = (ROOT / "pyproject.toml").read_bytes() + PINS.read_bytes() + os.fsencode(ROOT)
    stamp = VENV / f"installed-{extra or 'app'}-{hashlib.sha256(requirements).hexdigest()[:16]}"
    if stamp.exists():
        return
    print("Installing Honbu into .venv. This takes a few minutes, once.", file=sys.stderr)
    has_pip = Path(PYTHON).exists() and any(SCRIPTS.glob("pip*"))
    if not has_pip and subprocess.call(
        [sys.executable, "-m", "venv", str(VENV)], stdout=sys.stderr
    ):
        sys.exit("Could not make .venv. On Debian or Ubuntu: sudo apt-get install python3-venv")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    target = f".[{extra}]" if extra else "."
    if subprocess.call([*pip, "-c", str(PINS), "-e", target], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; see pip's message above. It needs the network, once.")
    stamp.touch()


def main(arguments: "list[str]") -> int:
    """Install what the command needs, run it, and return its exit code."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Honbu needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install("test")
        options = arguments[1:] or ["-n", "auto"]
        return subprocess.call([PYTHON, "-m", "pytest", *options], cwd=ROOT)
    if arguments[:1] == ["lint"]:
        install("lint")
        return max(subprocess.call(check, cwd=ROOT) for check in CHECKS)
    install("")
    command = [PYTHON, "-m", "console", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that signals reach Honbu itself
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
