"""Where shipped resources and the user's own files live."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parent
# The wheel carries the checkout's resources/ folder inside the package.
RESOURCES = (
    _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent / "resources"
)


def home() -> Path:
    """The folder for stores, settings, logs and the user's column mappings."""
    chosen = os.environ.get("HONBU_HOME")
    return Path(chosen) if chosen else platformdirs.user_data_path("honbu", appauthor=False)


def cache() -> Path:
    """The folder for files that can be made again."""
    chosen = os.environ.get("HONBU_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("honbu", appauthor=False)
