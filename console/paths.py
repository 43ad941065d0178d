"""Where shipped resources and the user's own files live."""

import os
import sys
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parent
# The wheel carries the checkout's resources/ folder inside the package.
RESOURCES = (
    _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent / "resources"
)
PORTABLE_NAME = "honbu-data"


def home() -> Path:
    """Return the folder for stores, backups, settings, logs and the user's column mappings."""
    if chosen := os.environ.get("HONBU_HOME"):
        return Path(chosen)
    return portable() or platformdirs.user_data_path("honbu", appauthor=False)


def cache() -> Path:
    """Return the folder for files that can be made again."""
    if chosen := os.environ.get("HONBU_CACHE"):
        return Path(chosen)
    if folder := portable():
        return folder / "cache"
    return platformdirs.user_cache_path("honbu", appauthor=False)


def guide(language: str) -> Path:
    """Return the first page of the staff guide in a language.

    The wheel and the portable folder carry it among their resources; a checkout has it beside them.
    """
    name = "guide.md" if language == "en" else f"guide.{language}.md"
    bundled = RESOURCES / "docs" / name
    return bundled if bundled.exists() else RESOURCES.parent / "docs" / name


def portable() -> Path | None:
    """Return the data folder beside the program, or None if not in portable mode."""
    folder = _program_folder() / PORTABLE_NAME
    return folder if folder.is_dir() else None


def _program_folder() -> Path:
    if not getattr(sys, "frozen", False):
        return _PACKAGE.parent  # a checkout, where run.py is
    program = Path(sys.executable).resolve()
    is_in_bundle = program.parent.match("*.app/Contents/MacOS")  # signed, so it must not change
    return program.parents[3] if is_in_bundle else program.parent
