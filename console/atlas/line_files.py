"""Reads files of road lines, such as N10, by the same rules as an import."""

import contextlib
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import shapely

from console import ragged
from console.atlas.collector import BuildContext
from console.errors import HonbuError
from console.i18n import _
from console.importers import FileError, ImportOptions, import_file
from console.osm.elements import Tags, Ways
from console.routing.links import RoadLink, Trait
from console.routing.road_reports import links_of
from console.store import Store, StoreError

_STREETS_OF_A_TOWN = 1000


def read_links(path: Path, context: BuildContext) -> list[RoadLink]:
    """Return the drivable roads of a file, or raise if it holds anything else."""
    with _scratch_store(context.scratch) as store:

        def take_in(kind: str | None) -> str:
            options = ImportOptions(kind=kind, progress=lambda _done, _total: context.check())
            result = import_file(store, path, options)
            if result.rejected:
                message = _("{name}: {count:,} rows were left out; {first}")
                first = result.rejections[0]
                context.warn(message.format(name=path.name, count=result.rejected, first=first))
            return result.kind

        try:
            kind = take_in(None)
        except FileError as refusal:
            try:
                kind = take_in("road")
            except FileError:
                raise _foreign(path) from refusal
            message = _(
                "{name} does not say that its lines are roads, but they were taken as roads."
            )
            context.warn(message.format(name=path.name))
        if kind != "road" or not (links := links_of(store.latest("road"))):
            raise _foreign(path)
    if _lacks_one_way_streets(links):
        message = _("{name} marks no street as one-way, so routes may go the wrong way along them.")
        context.warn(message.format(name=path.name))
    return links


def as_ways(links: Sequence[RoadLink]) -> Ways:
    """Return links as OpenStreetMap would give them, for the collectors that draw roads."""
    parts, owners = shapely.get_parts([link.geometry for link in links], return_index=True)
    xy, offsets = shapely.get_coordinates(parts), ragged.offsets_of(shapely.get_num_points(parts))
    tags = Tags.of(map(_tags, links)).take(owners)
    return Ways(np.zeros(len(parts), np.int64), offsets, np.zeros(len(xy), np.int64), xy, tags)


def _lacks_one_way_streets(links: Sequence[RoadLink]) -> bool:
    """Return whether a town's streets all run both ways, as in a network made for walking."""
    streets = sum(Trait.MAJOR not in link.traits and link.joins != "nearby" for link in links)
    return streets >= _STREETS_OF_A_TOWN and not any(link.one_way for link in links)


@contextlib.contextmanager
def _scratch_store(scratch: Path) -> Iterator[Store]:
    """Yield a store whose failures are the disk's, so that the build names the atlas and not it."""
    try:
        with Store(Path(tempfile.mkdtemp(dir=scratch)) / "lines.honbu") as store:
            yield store
    except StoreError as error:
        raise OSError(None, str(error.cause)) from error


def _tags(link: RoadLink) -> dict[str, str]:
    if link.limited_access:
        highway = "motorway"
    elif Trait.MAJOR in link.traits:
        highway = "trunk" if link.is_national else "primary"
    else:
        highway = "service" if Trait.MINOR in link.traits else "unclassified"
    tags = {
        "highway": highway,
        "name": link.name,
        "ref": link.number,
        "bridge": "yes" * (Trait.BRIDGE in link.traits),
        "tunnel": "yes" * (Trait.TUNNEL in link.traits),
    }
    return {key: value for key, value in tags.items() if value}


def _foreign(path: Path) -> HonbuError:
    message = _(
        "{path} is not an OpenStreetMap extract, road lines, boundaries, hazard zones or population"
    )
    return HonbuError(message.format(path=path))
