"""Sets Honbu up in .venv beside this file, then runs it. It needs nothing but Python.

python run.py demo     open the drill
python run.py test     run the tests on every core; further arguments go to pytest
python run.py lint     run ruff, mypy and import-linter
python run.py ...      any other honbu command; with none, the console
"""

import contextlib
import hashlib
import os
import platform
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / ("python.exe" if os.name == "nt" else "python"))
PINS = ROOT / "packaging" / "constraints.txt"
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
# Where every pinned library has a wheel, which packaging/wheels.py checks. Each system has its
# processor, and the oldest version of macOS or of glibc.
SYSTEMS = {"win32": ("amd64", ()), "darwin": ("arm64", (14,)), "linux": ("x86_64", (2, 34))}
CHECKS = (
    [PYTHON, "-m", "ruff", "check", "."],
    [PYTHON, "-m", "ruff", "format", "--check", "."],
    [PYTHON, "-m", "mypy"],
    [str(SCRIPTS / "lint-imports")],
)


def obstacle(system: str, processor: str, release: str, python: str) -> str:
    """Return why Honbu cannot be installed on such a computer, or "" if it can."""
    if python not in PYTHONS:
        return f"Honbu needs Python {PYTHONS[0]} to {PYTHONS[-1]}, and this is {python}."
    wanted, oldest = SYSTEMS.get(system, ("", ()))
    version = tuple(int(part) for part in release.split(".") if part.isdigit())
    if processor == wanted and version >= oldest:
        return ""
    return (
        f"Honbu's libraries are not built for this computer ({system} {processor} {release}). It needs"
        " 64-bit Windows with the x64 build of Python (on ARM too), macOS 14 or later on Apple silicon,"
        " or x86-64 Linux with glibc 2.34 or later."
    )


def this_computer() -> "tuple[str, str, str, str]":
    """Return the system, Python's processor, the version of macOS or glibc, and Python's version."""
    # On Windows, platform.machine() names the computer's processor, even under emulation.
    processor = (
        sysconfig.get_platform().rpartition("-")[2] if os.name == "nt" else platform.machine()
    )
    release = "" if os.name == "nt" else platform.mac_ver()[0] or platform.libc_ver()[1]
    python = "{}.{}".format(*sys.version_info) + "t" * bool(
        sysconfig.get_config_var("Py_GIL_DISABLED")
    )
    return sys.platform, processor, release, python


def link_in_ascii() -> None:
    """Make .venv find this folder by a relative path.

    pip writes the whole path in UTF-8. Python before 3.13 reads it in the system's code page, and
    so cannot start at all in a folder such as デスクトップ.
    """
    for link in (
        *VENV.glob("Lib/site-packages/*honbu*.pth"),
        *VENV.glob("lib/*/site-packages/*honbu*.pth"),
    ):
        link.write_text(os.path.relpath(ROOT, link.parent) + "\n", encoding="ascii")


def use_utf8() -> None:
    """Make the Pythons that this starts use UTF-8, whatever the system's code page.

    pytest-xdist, PROJ and GDAL all pass this folder's name as UTF-8.
    """
    with contextlib.suppress(UnicodeError):  # a name in another encoding must be read in that one
        os.fsencode(ROOT).decode()
        os.environ.setdefault("PYTHONUTF8", "1")


def install(extra: str) -> None:
    """Install Honbu with an extra into .venv, unless the requirements are unchanged."""
    requirements = (ROOT / "pyproject.toml").read_bytes() + PINS.read_bytes() + os.fsencode(ROOT)
    stamp = VENV / f"installed-{extra or 'app'}-{hashlib.sha256(requirements).hexdigest()[:16]}"
    if stamp.exists():
        return
    if (cause := obstacle(*this_computer())) and not os.environ.get("HONBU_TRY_ANYWAY"):
        sys.exit(f"{cause}\nWith a compiler, you may set HONBU_TRY_ANYWAY=1 and try.")
    link_in_ascii()  # in case an earlier installation was cut short
    print("Installing Honbu into .venv. This takes a few minutes, once.", file=sys.stderr)
    has_pip = Path(PYTHON).exists() and any(SCRIPTS.glob("pip*"))
    if not has_pip and subprocess.call(
        [sys.executable, "-m", "venv", str(VENV)], stdout=sys.stderr
    ):
        sys.exit("Could not make .venv. On Debian or Ubuntu: sudo apt-get install python3-venv")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    target = f".[{extra}]" if extra else "."
    failed = subprocess.call([*pip, "-c", str(PINS), "-e", target], cwd=ROOT, stdout=sys.stderr)
    link_in_ascii()
    if failed:
        sys.exit("The installation failed; see pip's message above. It needs the network, once.")
    stamp.touch()


def main(arguments: "list[str]") -> int:
    """Install what the command needs, run it, and return its exit code."""
    use_utf8()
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
