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
    """For the packages and the system's libraries that these files come from."""
    shipped = {each.resolve() for each in sources}
    packages = {
        each.name.lower(): _package(each)
        for each in metadata.distributions()
        if each.name != "honbu" and (each.name == "pyinstaller" or _has_any(each, shipped))
    }
    parts = [PREFACE.read_text(encoding="utf-8"), _python(), *map(packages.get, sorted(packages))]
    whole = "\n".join([*filter(None, parts), *_system_libraries(shipped)])
    if absent := [each for each in _TEXTS_THAT_QT_NEEDS if each not in " ".join(whole.split())]:
        sys.exit(f"The notices lack the text of the {absent[0]}. Install the extra `postgis`.")
    return whole


def _has_any(package: metadata.Distribution, shipped: set[Path]) -> bool:
    root = Path(str(package.locate_file(""))).resolve()
    return any(root / each in shipped for each in package.files or ())


def _package(package: metadata.Distribution) -> str:
    about = package.metadata
    classifiers = [each for each in about.get_all("Classifier", []) if each.startswith("License")]
    stated = about.get("License-Expression") or about.get("License") or "; ".join(classifiers)
    homes = [*about.get_all("Home-page", []), *about.get_all("Project-URL", [])]
    files = [
        each
        for each in package.files or ()
        if _LICENCE_FILE.search(str(each)) and each.suffix not in _CODE
    ]
    texts = dict.fromkeys(_read(Path(str(each.locate()))) for each in files)
    return _section(
        f"{package.name} {package.version}", f"Licence: {stated or 'see below'}", *homes[:2], *texts
    )


def _python() -> str:
    folders = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    texts = [_read(each / "LICENSE.txt") for each in folders if (each / "LICENSE.txt").exists()]
    return _section(f"Python {sys.version.split()[0]}", "Licence: PSF-2.0", *texts[:1])


def _system_libraries(shipped: set[Path]) -> Iterator[str]:
    """A Linux build carries some of the system's libraries. Debian keeps their terms by package."""
    names = [
        f"*/{each.name}"
        for each in shipped
        if each.is_relative_to("/usr/lib") and ".so" in each.name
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
