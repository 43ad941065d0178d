"""The third-party notices of a build, from the metadata of what is installed."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

PREFACE = Path(__file__).with_name("notices.txt")
_LICENCE_FILE = re.compile(r"(^|[/_.-])(licen[cs]es?|copying|notice|ofl)([/_.-]|$)", re.I)
_CODE = (".py", ".pyc", ".pyi", ".so", ".pyd")
_TEXTS_THAT_QT_NEEDS = (
    "GNU LESSER GENERAL PUBLIC LICENSE Version 3",
    "GNU GENERAL PUBLIC LICENSE Version 3",
)


def text(sources: Iterable[Path]) -> str:
    """Return the notices of the packages and system libraries that these files come from."""
    shipped = {source.resolve() for source in sources}
    packages = {
        package.name.lower(): _package(package)
        for package in metadata.distributions()
        if package.name != "honbu" and (package.name == "pyinstaller" or _has_any(package, shipped))
    }
    parts = [PREFACE.read_text(encoding="utf-8"), _python(), *map(packages.get, sorted(packages))]
    whole = "\n".join([*filter(None, parts), *_system_libraries(shipped)])
    if absent := [title for title in _TEXTS_THAT_QT_NEEDS if title not in " ".join(whole.split())]:
        sys.exit(f"The notices lack the text of the {absent[0]}. Install the extra `postgis`.")
    return whole


def _has_any(package: metadata.Distribution, shipped: set[Path]) -> bool:
    root = Path(str(package.locate_file(""))).resolve()
    return any(root / file in shipped for file in package.files or ())


def _package(package: metadata.Distribution) -> str:
    about = package.metadata
    classifiers = [line for line in about.get_all("Classifier", []) if line.startswith("License")]
    stated = about.get("License-Expression") or about.get("License") or "; ".join(classifiers)
    homes = [*about.get_all("Home-page", []), *about.get_all("Project-URL", [])]
    files = [
        file
        for file in package.files or ()
        if _LICENCE_FILE.search(str(file)) and file.suffix not in _CODE
    ]
    texts = dict.fromkeys(_read(Path(str(file.locate()))) for file in files)
    return _section(
        f"{package.name} {package.version}", f"Licence: {stated or 'see below'}", *homes[:2], *texts
    )


def _python() -> str:
    folders = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    texts = [
        _read(folder / "LICENSE.txt") for folder in folders if (folder / "LICENSE.txt").exists()
    ]
    return _section(f"Python {sys.version.split()[0]}", "Licence: PSF-2.0", *texts[:1])


def _system_libraries(shipped: set[Path]) -> Iterator[str]:
    """A Linux build carries some of the system's libraries. Debian keeps their terms by package."""
    names = [
        f"*/{path.name}"
        for path in shipped
        if path.is_relative_to("/usr/lib") and ".so" in path.name
    ]
    if not (names and shutil.which("dpkg-query")):
        return
    owners = subprocess.run(
        ["dpkg-query", "--search", *names], capture_output=True, text=True
    ).stdout
    for name in sorted({line.partition(":")[0] for line in owners.splitlines()}):
        if (terms := Path("/usr/share/doc", name, "copyright")).exists():
            yield _section(f"{name} (system library)", _read(terms))


def _section(title: str, *paragraphs: str) -> str:
    return f"\n{'=' * 78}\n{title}\n{'=' * 78}\n" + "\n\n".join(paragraphs)


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip()
