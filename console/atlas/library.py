"""The console's own atlas, which all profiles share.

Each edition has a file of its own, and a small pointer file names the one in use. Windows cannot
replace a file that is mapped, and a running console must keep the edition that it has open.
"""

import contextlib
import os
import shutil
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from console import paths
from console.atlas.file import PIECE_BYTES, SUFFIX, Atlas
from console.files import unwritable, whole_file, write_whole
from console.progress import Progress, ignore_progress

_POINTER = "current"
_ABANDONED_SECONDS = 6 * 3600
_lock = threading.Lock()
_chosen: Atlas | None = None
_opened: Atlas | None = None


def folder() -> Path:
    """Return the folder of the console's atlas."""
    return paths.home() / "atlas"


def current_atlas() -> Atlas | None:
    """Return the atlas in use, if there is one. It is the same object until that changes.

    Raises AtlasError if it is damaged: routing without it would look right, and be wrong.
    """
    global _opened
    if _chosen:
        return _chosen
    with _lock:
        if (path := current_path()) is None:
            _opened = None
        elif _opened is None or _opened.path != path:
            _opened = Atlas(path)
        return _opened


def verify_current() -> None:
    """Read all of the atlas in use, and raise AtlasError if any part is damaged."""
    if atlas := current_atlas():
        atlas.verify()


@contextlib.contextmanager
def using_atlas(path: Path | None) -> Iterator[None]:
    """Make a file the atlas in use for this process, in place of the console's. None keeps that."""
    global _chosen
    before, _chosen = _chosen, Atlas(path) if path else _chosen
    try:
        yield
    finally:
        _chosen = before


@contextlib.contextmanager
def new_edition() -> Iterator[Path]:
    """Yield a draft to write, which becomes the console's atlas only if the block ends well."""
    path = folder() / f"{os.urandom(6).hex()}{SUFFIX}"
    try:
        folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(folder(), error.strerror) from error
    _remove_abandoned_drafts()
    with whole_file(path) as draft:
        yield draft
    write_whole(folder() / _POINTER, path.name.encode())
    for older in set(folder().glob(f"*{SUFFIX}")) - {path}:
        with contextlib.suppress(OSError):  # still mapped on Windows, so it goes next time
            older.unlink()


def adopt(path: Path, progress: Progress = ignore_progress) -> Atlas:
    """Check a copied atlas, and make it the console's. The file itself is left as it is."""
    given = Atlas(path)
    given.verify(lambda done, total: progress(done, 2 * total))
    with new_edition() as draft:
        _copy(given, draft, lambda done, total: progress(total + done, 2 * total))
    return installed()


def installed() -> Atlas:
    """Return the console's atlas, just after one was put in place."""
    path = current_path()
    assert path
    return Atlas(path)


def save_copy(atlas: Atlas, path: Path, progress: Progress = ignore_progress) -> None:
    """Write a copy of an atlas, as onto a USB stick for a colleague."""
    atlas.verify(lambda done, total: progress(done, 2 * total))
    with whole_file(path) as draft:
        _copy(atlas, draft, lambda done, total: progress(total + done, 2 * total))


def current_path() -> Path | None:
    """Return the file of the console's atlas, without opening it, or None if it has none."""
    try:
        name = (folder() / _POINTER).read_text(encoding="utf-8", errors="replace").strip()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError:  # on Windows, for the instant in which it is replaced
        return _opened.path if _opened else folder() / _POINTER
    return folder() / (name if name.isprintable() else _POINTER)


def _remove_abandoned_drafts() -> None:
    """Free the space of builds that were killed, or cut by a power failure."""
    for draft in folder().glob(".honbu-*"):
        with contextlib.suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(draft)


def _copy(atlas: Atlas, target: Path, progress: Progress) -> None:
    with target.open("wb") as file:
        for offset in range(0, atlas.size, PIECE_BYTES):
            progress(offset, atlas.size)
            file.write(atlas.read(offset, PIECE_BYTES))
