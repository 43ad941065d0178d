"""The Material Design icons that states name. qtawesome carries them, but is slow to import."""

import functools
import importlib.util
import json
from pathlib import Path

from console.errors import HonbuError


def font_path() -> Path:
    """Return the path of the icon font."""
    return _shipped("ttf")


def character(name: str) -> str:
    """Return the icon font's character for an icon name."""
    return chr(int(_codes()[name], 16))


@functools.cache
def _codes() -> dict[str, str]:
    return dict(json.loads(_shipped("json").read_bytes()))


def _shipped(suffix: str) -> Path:
    package = importlib.util.find_spec("qtawesome")
    for folder in (package and package.submodule_search_locations) or ():
        for path in Path(folder, "fonts").glob(f"materialdesignicons6-*.{suffix}"):
            return path
    raise HonbuError("the icons of the package qtawesome are missing; reinstall Honbu")
