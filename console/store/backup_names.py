"""The names of backups, which give the order that they were made in even if the clock goes back."""

import contextlib
import re
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from console import times
from console.store.location import Location

_STAMP = "%Y%m%d-%H%M%S"
_NAME = re.compile(r".*-(\d{8}-\d{6})(?:-([a-z]+))?(?:_(\d+))?\.honbu")


class Backup(NamedTuple):
    """A backup file, and when it was made. A later one compares greater."""

    run: int  # it rises whenever the date alone would not put a new backup first
    made: datetime
    path: Path
    is_replaced: bool  # it is what a restore replaced, and is kept for good


def backups_in(folder: Path, name: str = "") -> list[Backup]:
    """Return the backups in a folder whose names start with `name`, the last made first."""
    found = []
    for path in folder.glob(f"{name}*.honbu"):
        if parts := _NAME.fullmatch(path.name):
            with contextlib.suppress(ValueError):
                made = datetime.strptime(parts[1], _STAMP).replace(tzinfo=times.JST)
                found.append(Backup(int(parts[3] or 1), made, path, parts[2] is not None))
    return sorted(found, reverse=True)


def dated_name(folder: Path, location: Location, note: str = "") -> Path:
    """Return an unused path in the folder, made of the store's name, the time and `note`."""
    name, now, run = plain_name(location), times.now().replace(microsecond=0), 1
    if earlier := backups_in(folder, f"{name}-"):
        run = earlier[0].run + (earlier[0].made >= now)
    stem = "-".join(filter(None, [name, now.strftime(_STAMP), note]))
    return folder / (f"{stem}_{run}.honbu" if run > 1 else f"{stem}.honbu")


def plain_name(location: Location) -> str:
    """Return a store's name in a form that is safe in a file's."""
    return re.sub(r"[^\w.-]+", "-", location.name.removesuffix(".honbu"))[:60] or "store"
