"""Builds an atlas from OpenStreetMap extracts and other files, in bounded memory."""

import contextlib
import dataclasses
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from console import times
from console.atlas import library, line_files
from console.atlas.collector import MARGIN_METRES, BuildContext, Collector
from console.atlas.collectors import collector_types
from console.atlas.file import Atlas, AtlasFacts, is_atlas
from console.atlas.roads import RoadCollector
from console.atlas.writer import AtlasWriter
from console.errors import HonbuError
from console.files import whole_file
from console.geo.boundaries import Region
from console.geo.distance import Bounds, grown
from console.i18n import _
from console.osm import extract
from console.osm.elements import ExtractError, Nodes, Ways
from console.progress import Progress, ignore_progress

_STEPS = 1000
_READING_SHARE = 0.6  # of a build's time
_ROAD_FILES = "roads/files"
_FROM_EXTRACTS = {"roads", "streets", "places"}


@dataclass(frozen=True)
class BuildResult:
    """A new atlas, and what staff should know about it."""

    atlas: Atlas
    warnings: list[str]


def build_atlas(
    paths: Sequence[Path],
    out: Path | None = None,
    *,
    area: Region | None = None,
    bounds: Bounds | None = None,
    keep: bool = False,
    progress: Progress = ignore_progress,
) -> BuildResult:
    """Build an atlas of an area with its margin, of exact bounds, or of the whole input.

    Without `out` it becomes the console's. With `keep`, the files add to the console's atlas,
    except that new roads replace its roads. A build that fails or is cancelled changes nothing.
    """
    _check_inputs(paths, out)
    earlier = library.current_atlas() if keep else None
    bounds = bounds or (grown(area.outline.bounds, MARGIN_METRES) if area else None)
    with (
        whole_file(out) if out else library.new_edition() as draft,
        tempfile.TemporaryDirectory(dir=draft.parent, ignore_cleanup_errors=True) as scratch,
        draft.open("wb") as file,
    ):
        build = _Build(
            BuildContext(Path(scratch), bounds, area.outline if area else None, earlier), progress
        )
        build.read(paths)
        if earlier:
            _check_replaced_roads(build, earlier)
        writer = AtlasWriter(file)
        build.write(writer)
        about = AtlasFacts(
            times.now(),
            min(build.dates, default=None),
            area.name if area else "",
            bounds,
            tuple(path.name for path in paths),
            tuple(build.context.credits),
            writer.counts,
        )
        writer.finish(_with_kept_parts(writer, about, earlier) if earlier else about)
        progress(_STEPS, _STEPS)
    return BuildResult(Atlas(out) if out else library.installed(), build.context.warnings)


class _Build:
    """Passes the inputs to the collectors, and says how far it has got."""

    def __init__(self, context: BuildContext, progress: Progress) -> None:
        self.context = dataclasses.replace(context, check=lambda: self._advance(self._done))
        self.dates: list[datetime] = []
        self._progress, self._done = progress, 0.0
        self._roads = RoadCollector(self.context)
        self._others: list[Collector] = [kind(self.context) for kind in collector_types()]
        self._seen_ways = np.empty((0, 2), np.int64)  # sorted rows of id and number of nodes
        self.road_files: list[str] = []

    def read(self, paths: Sequence[Path]) -> None:
        extracts = [path for path in paths if extract.is_extract(path)]
        dates = {path: self._date_of(path) for path in extracts}
        self.dates = list(filter(None, dates.values()))
        # Where extracts overlap, the newest says what a way is.
        extracts.sort(key=lambda path: -date.timestamp() if (date := dates[path]) else 0)
        total = sum(path.stat().st_size for path in paths) / _READING_SHARE
        for path in (*(path for path in paths if path not in dates), *extracts):
            start, share = self._done, path.stat().st_size / total
            if path in dates:
                with _naming(path):
                    self._read_extract(path, start, share, is_last=path == extracts[-1])
            elif not any(collector.take_file(path) for collector in self._others):
                self._read_lines(path)
            self._advance(start + share)
        if self.road_files and not self._roads.has_roads_inside:
            raise HonbuError(
                _("none of its roads lies in the area; is it the right region's file?")
            )

    def write(self, writer: AtlasWriter) -> None:
        waiting = [self._roads, *self._others]
        del self._roads, self._others  # so that each one's memory goes when it has finished
        while waiting:
            waiting.pop(0).finish(writer)
            self._advance(self._done + (1 - self._done) / 2)
        if "roads/edges" in writer.sections:
            writer.add_json(_ROAD_FILES, self.road_files)
        if not writer.sections:
            raise HonbuError(_("the files hold nothing for an atlas of this area"))

    def _date_of(self, path: Path) -> datetime | None:
        with _naming(path):
            return extract.date_of(path)

    def _read_extract(self, path: Path, start: float, share: float, *, is_last: bool) -> None:
        def progress(done: int, total: int) -> None:
            self._advance(start + share * done / total)

        seen, has_roads = [self._seen_ways], False
        for batch in extract.read_extract(path, self.context.scratch, progress):
            if isinstance(batch, Ways):
                has_roads = has_roads or bool(batch.tags.has("highway").any())
                batch = self._unseen(batch)
                seen += [] if is_last else [np.column_stack([batch.ids, np.diff(batch.offsets)])]
            for collector in (self._roads, *self._others):
                if isinstance(batch, Ways):
                    collector.take_ways(batch)
                elif isinstance(batch, Nodes):
                    collector.take_nodes(batch)
                else:
                    collector.take_relations(batch)
        if not has_roads:
            raise ExtractError(_("it holds no roads; the download may have been cut short"))
        self._seen_ways = np.unique(np.concatenate(seen), axis=0)
        self.road_files.append(path.name)
        self.context.credit(extract.CREDIT)

    def _unseen(self, ways: Ways) -> Ways:
        """Return the ways that no earlier extract gave with as many nodes."""
        ids, sizes = self._seen_ways.T
        if not len(ids):
            return ways
        longest = (np.searchsorted(ids, ways.ids, "right") - 1).clip(min=0)
        return ways.select((ids[longest] != ways.ids) | (sizes[longest] < np.diff(ways.offsets)))

    def _read_lines(self, path: Path) -> None:
        links = line_files.read_links(path, self.context)
        self._roads.take_links(links)
        self.road_files.append(path.name)
        ways = line_files.as_ways(links)
        for collector in self._others:
            collector.take_ways(ways)

    def _advance(self, done: float) -> None:
        self._done = done
        self._progress(int(done * _STEPS), _STEPS)


def _check_inputs(paths: Sequence[Path], out: Path | None) -> None:
    for path in paths:
        try:
            with path.open("rb") as file:
                is_empty = not file.read(1)
        except OSError as error:
            message = _("{path} cannot be read: {cause}")
            raise HonbuError(message.format(path=path, cause=error.strerror)) from error
        if is_empty:
            raise HonbuError(_("{path} is empty; download it again").format(path=path))
        if is_atlas(path):
            raise HonbuError(_("{path} is an atlas already; use it as it is").format(path=path))
    if out and out.is_file() and out.stat().st_size and not is_atlas(out):
        raise HonbuError(_("{path} is not an atlas, so it was not replaced").format(path=out))


def _check_replaced_roads(build: _Build, earlier: Atlas) -> None:
    """Say which files' roads go, and refuse to let a line file replace a whole street network."""
    had_extract, has_extract = (
        extract.CREDIT in credits for credits in (earlier.about.credits, build.context.credits)
    )
    if build.road_files and had_extract and not has_extract and earlier.has("roads/edges"):
        message = _(
            "{name} would replace all the atlas's roads. Add the OpenStreetMap extract too, "
            "or start afresh by not keeping the present atlas's other parts"
        )
        raise HonbuError(message.format(name=build.road_files[0]))
    before = earlier.json(_ROAD_FILES) if build.road_files and earlier.has(_ROAD_FILES) else ()
    if gone := [name for name in before if name not in build.road_files]:
        message = _("The roads of {names} were replaced. To have both, build from them together.")
        build.context.warn(message.format(names=_(", ").join(gone)))


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except ExtractError as error:
        raise ExtractError(f"{path}: {error}") from error


def _with_kept_parts(writer: AtlasWriter, about: AtlasFacts, earlier: Atlas) -> AtlasFacts:
    """Copy the parts of an earlier atlas that were not built again, and return the joint facts."""
    built = {name.partition("/")[0] for name in writer.sections}
    has_new_roads = "roads" in built
    built |= _FROM_EXTRACTS if has_new_roads else set()  # or old streets would lie on new roads
    kept = [name for name in earlier.sections if name.partition("/")[0] not in built]
    for name in kept:
        writer.copy_section(earlier, name)
    if not kept:
        return about
    before = earlier.about
    counts = {name: n for name, n in before.counts.items() if name.partition("/")[0] not in built}
    replaced = earlier.json(_ROAD_FILES) if has_new_roads and earlier.has(_ROAD_FILES) else ()
    sources = [name for name in before.sources if name not in replaced]
    return dataclasses.replace(
        about if has_new_roads else before,
        sources=tuple(dict.fromkeys([*sources, *about.sources])),
        credits=tuple(dict.fromkeys(before.credits + about.credits)),
        counts=counts | about.counts,
    )
