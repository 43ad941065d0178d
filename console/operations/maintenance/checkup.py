"""Whether the store is sound, and this copy of Honbu can work offline. Each part is really tried."""

import importlib
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shapely import Point

from console import i18n, paths, times
from console.errors import HonbuError
from console.i18n import N_, _
from console.progress import Progress
from console.store import Store
from console.store.backup import backup_folder
from console.store.backup_names import backups_in
from console.store.check import faults_in
from console.store.rotation import SPARE_BYTES

_STATION = Point(139.7671, 35.6812)  # Tokyo Station, in Chiyoda


@dataclass(frozen=True)
class Finding:
    """The result of checking one part of the store or installation."""

    part: str
    detail: str = ""
    is_sound: bool = True


def check_store(store: Store, progress: Progress) -> Iterator[Finding]:
    """Yield the store's integrity, and the age of its newest backup."""
    if faults := faults_in(store, progress):
        advice = _("Stop entering reports, and restore a backup.")
        yield Finding(_("Store"), "\n".join([*faults, advice]), is_sound=False)
    else:
        detail = _("{path}: {count:,} reports").format(path=store.path, count=store.size())
        yield Finding(_("Store"), detail)
    if made := backups_in(backup_folder(store.path)):
        yield Finding(_("Newest backup"), times.age_text(made[0].made, times.now()))


def check_installation() -> Iterator[Finding]:
    """Try each part that offline work needs, and yield how it went."""
    for part, trial in _TRIALS.items():
        try:
            yield Finding(_(part), trial() or "")
        except Exception as error:  # a broken library can raise anything
            cause = str(error) if isinstance(error, HonbuError) else repr(error)
            yield Finding(_(part), cause, is_sound=False)


def _expect(is_right: object) -> None:
    if not is_right:
        raise HonbuError(_("it gives a wrong answer; install Honbu again"))


def _folder(folder: Path) -> str:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder):
            free = shutil.disk_usage(folder).free
    except OSError as error:
        raise HonbuError(f"{folder}: {error.strerror}") from error
    if free < SPARE_BYTES:
        raise HonbuError(_("the disk of {folder} is nearly full").format(folder=folder))
    return _("{folder}, {size:,.1f} GB free").format(folder=folder, size=free / 1e9)


def _storing() -> None:
    from console.misp.compose import compose

    hospital = compose("hospital", {"hospitalId": "1", "place/geometry": _STATION})
    with tempfile.TemporaryDirectory() as folder, Store(Path(folder, "trial.honbu")) as store:
        with store.writing("check") as writer:
            writer.insert(hospital)
        _expect(store.latest("hospital", within=(139, 35, 140, 36), subjects=["1"]))


def _japanese() -> None:
    import pylopdf_fonts_jp

    with i18n.speaking("ja"):
        _expect(not _("Drill").isascii())
    _expect(Path(pylopdf_fonts_jp.sans_path()).stat().st_size)


def _guide() -> None:
    for language in i18n.LANGUAGES:
        first = paths.guide(language)
        targets = re.findall(r"\]\(((?:guide|images)/[^)#]+)", first.read_text(encoding="utf-8"))
        _expect(targets and all((first.parent / target).is_file() for target in targets))


def _places() -> None:
    from console.geo import gazetteer
    from console.geo.boundaries import japan

    for text in ("東京都千代田区", "東京都千代田区丸の内一丁目", "100-0005"):
        _expect(any(_STATION.distance(p.point) < 0.05 for p in gazetteer.search(text, japan())))


def _datum() -> None:
    from console.geo.crs import ReferenceSystem

    shifted = ReferenceSystem.named("EPSG:4301").to_lon_lat(_STATION)
    _expect(shifted.distance(Point(_STATION.x - 0.00323, _STATION.y + 0.00324)) < 0.0001)


def _solver() -> None:
    import highspy
    from scipy.sparse.csgraph import dijkstra

    _expect(dijkstra([[0, 2], [0, 0]], indices=0)[1] == 2)
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    highs.setOptionValue("threads", 1)  # as the planner has it: a process can choose only once
    highs.maximize(highs.addIntegral(0, 2.5))
    _expect(highs.getObjectiveValue() == 2)


def _file_readers() -> None:
    import pyogrio

    for name in ("openpyxl", "python_calamine"):
        importlib.import_module(name)
    _expect({"GPKG", "ESRI Shapefile"} <= pyogrio.list_drivers().keys())


_TRIALS: dict[str, Callable[[], str | None]] = {
    N_("Data folder"): lambda: _folder(paths.home()),
    N_("Cache folder"): lambda: _folder(paths.cache()),
    N_("Saving and finding a report"): _storing,
    N_("Japanese text and font"): _japanese,
    N_("Staff guide"): _guide,
    N_("Boundaries and addresses"): _places,
    N_("Coordinate conversion"): _datum,
    N_("Routing and planning"): _solver,
    N_("Reading GIS files and workbooks"): _file_readers,
}
