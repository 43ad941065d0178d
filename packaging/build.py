"""Builds the portable folder for this system, as dist/Honbu: python packaging/build.py [--archive]"""

import argparse
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from console import __version__
from console.paths import PORTABLE_NAME

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
WORK, DIST = ROOT / "build", ROOT / "dist"


def freeze() -> Path:
    """Run PyInstaller outside dist, so that a failed build leaves the last one whole."""
    frozen = WORK / "frozen"
    places = ["--workpath", str(WORK), "--distpath", str(frozen)]
    pyinstaller = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN"]
    subprocess.run([*pyinstaller, *places, str(HERE / "honbu.spec")], check=True)
    return frozen


def assemble(frozen: Path, folder: Path) -> None:
    """Put the frozen program, the manual and the licences into the portable folder."""
    shutil.rmtree(folder, ignore_errors=True)
    if sys.platform == "darwin":
        folder.mkdir(parents=True)
        (frozen / "Honbu.app").rename(folder / "Honbu.app")
    else:
        folder.parent.mkdir(exist_ok=True)
        (frozen / "Honbu").rename(folder)
    if sys.platform == "linux":
        for name in ("honbu.desktop", "honbu.service", "honbu.svg"):
            shutil.copy(HERE / name, folder)
    shutil.copytree(ROOT / "docs", folder / "docs")
    shutil.copy(ROOT / "LICENSE", folder / "LICENSE.txt")
    shutil.copy(WORK / "honbu" / "notices.txt", folder / "THIRD-PARTY-NOTICES.txt")
    start = (HERE / "START.txt").read_text(encoding="utf-8")
    (folder / "START.txt").write_text(start, encoding="utf-8-sig")  # or old Notepad reads CP932
    (folder / PORTABLE_NAME).mkdir()
    note = "While this folder is beside the program, Honbu keeps everything in it.\n"
    (folder / PORTABLE_NAME / "README.txt").write_text(note)  # some tools drop an empty folder


def main() -> None:
    """Build the portable folder, and pack it if asked."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--archive", action="store_true", help="also pack it as one file")
    wants_archive, folder = parser.parse_args().archive, DIST / "Honbu"
    if any((folder / PORTABLE_NAME).rglob("*.honbu")):
        sys.exit(f"{folder} holds stores, and building would replace it. Move it away first.")
    assemble(freeze(), folder)
    print(folder)
    if wants_archive:
        name = f"honbu-{__version__}-{platform.system()}-{platform.machine()}".lower()
        form = "zip" if sys.platform == "win32" else "gztar"  # tar keeps links and permissions
        print(shutil.make_archive(str(DIST / name), form, DIST, folder.name))


if __name__ == "__main__":
    main()
