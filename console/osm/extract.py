"""Streams an OpenStreetMap file of any format, giving each way the positions of its nodes."""

import bz2
import contextlib
import gzip
import json
import re
import zlib
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import IO, BinaryIO, cast

import numpy as np

from console import safe_xml, times
from console.i18n import _
from console.osm import pbf, text
from console.osm.elements import Batch, ExtractError, Nodes, Ways
from console.progress import Progress, ignore_progress
from console.ragged import Integers

CREDIT = "© OpenStreetMap contributors"

_HEAD_BYTES = 4096
_XML = re.compile(rb"<osm[\s>]")
_OVERPASS = re.compile(rb'\{.*"elements"\s*:\s*\[\s*(\]|\{[^}]*"type"\s*:\s*"(node|way|rel))', re.S)
_DATE = re.compile(rb'(?:osm_base"?\s*[:=]\s*|<osm\s[^>]*timestamp=)["\']([\d:TZ-]{20})')
_SCALE = 10**7  # OpenStreetMap's own precision
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, zlib.error)


def is_extract(path: Path) -> bool:
    """Return whether a file starts as OpenStreetMap's PBF, XML or Overpass JSON does."""
    try:
        head = _head(path)
    except (OSError, EOFError, zlib.error):
        return False
    return bool(pbf.is_pbf(head) or _XML.search(head) or _OVERPASS.search(head))


def date_of(path: Path) -> datetime | None:
    """Return the time of an extract's data, if the file says."""
    with readable_errors():
        if pbf.is_pbf(head := _head(path)):
            with path.open("rb") as file:
                return pbf.read_date(cast(BinaryIO, _unpacked(file)))
        return times.parse_iso(found[1].decode()) if (found := _DATE.search(head)) else None


def read_extract(
    path: Path, scratch: Path | None = None, progress: Progress = ignore_progress
) -> Iterator[Batch]:
    """Yield a file's tagged nodes and its relations, and then its ways, in two sweeps.

    With a `scratch` folder the nodes' positions wait on disk, so the file's size hardly matters.
    """
    date_of(path)  # refuses history and change files
    head, size = _head(path), path.stat().st_size

    def sweep(ways: bool) -> Iterator[Batch]:
        with path.open("rb") as file, readable_errors():
            for batch in _batches(_unpacked(file), head, ways):
                progress(size * ways + file.tell(), 2 * size)
                yield batch

    return located(sweep, scratch)


def located(
    sweep: Callable[[bool], Iterator[Batch]],
    scratch: Path | None = None,
    on_lost: Callable[[Ways], object] | None = None,
) -> Iterator[Batch]:
    """Yield the nodes and relations of `sweep(False)`, then the located ways of `sweep(True)`.

    `on_lost` is given the ways whose nodes are not in the file.
    """
    positions = _NodePositions(scratch)
    for batch in sweep(False):
        if isinstance(batch, Nodes):
            positions.add(batch)
            batch = batch.select(np.diff(batch.tags.offsets) > 0)
        if len(batch):
            yield batch
    for ways in sweep(True):
        assert isinstance(ways, Ways)
        positions.fill_in(ways)
        runs = ways.located_runs()
        if on_lost:
            on_lost(ways.select(~np.isin(ways.ids, runs.ids)))
        yield runs


@contextlib.contextmanager
def readable_errors() -> Iterator[None]:
    """Turn the faults of a damaged file into an ExtractError that staff can act on."""
    try:
        yield
    except EOFError as error:
        raise ExtractError(_("the file is cut short; download it again")) from error
    except (*_MALFORMED, safe_xml.XmlError) as error:
        message = _("the OpenStreetMap data is malformed: {cause}")
        raise ExtractError(message.format(cause=error)) from error
    except OSError as error:  # which is also how damaged gzip and bzip2 show
        raise ExtractError(_("it cannot be read: {cause}").format(cause=error)) from error


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return _unpacked(file).read(_HEAD_BYTES)


def _unpacked(file: BinaryIO) -> IO[bytes]:
    magic = file.read(3)
    file.seek(0)
    if magic == b"BZh":
        return bz2.BZ2File(file)
    return cast(IO[bytes], gzip.GzipFile(fileobj=file)) if magic[:2] == b"\x1f\x8b" else file


def _batches(file: IO[bytes], head: bytes, ways: bool) -> Iterator[Batch]:
    if pbf.is_pbf(head):
        return pbf.read_batches(cast(BinaryIO, file), ways=ways)
    if _XML.search(head):
        return text.read_batches(text.xml_records(text.stream_xml(file)), ways=ways)
    return text.read_batches(text.overpass_records(json.load(file)), ways=ways)


class _NodePositions:
    """The position of every node, in sorted chunks that are read back only when needed."""

    _CHUNK = 2**20
    _ROW = np.dtype([("id", "<i8"), ("xy", "<i4", 2)])

    def __init__(self, scratch: Path | None) -> None:
        self._scratch = scratch
        self._pending: list[np.ndarray] = []
        self._chunks: list[tuple[int, int, np.ndarray | Path]] = []  # first id, last id, rows

    def add(self, nodes: Nodes) -> None:
        if not (np.abs(nodes.xy) <= (180, 90)).all():
            raise ExtractError(_("a node is not on the Earth"))
        rows = np.empty(len(nodes), self._ROW)
        rows["id"], rows["xy"] = nodes.ids, np.rint(nodes.xy * _SCALE)
        self._pending.append(rows)
        if sum(map(len, self._pending)) >= self._CHUNK:
            self._close_chunk()

    def fill_in(self, ways: Ways) -> None:
        self._close_chunk()
        missing = np.flatnonzero(np.isnan(ways.xy[:, 0]))
        missing = missing[np.argsort(ways.refs[missing])]
        refs = ways.refs[missing]
        for first, last, rows in self._chunks:
            own = slice(np.searchsorted(refs, first), np.searchsorted(refs, last, "right"))
            if own.start < own.stop:
                self._look_up(rows, refs[own], missing[own], ways)

    def _look_up(
        self, rows: np.ndarray | Path, refs: Integers, slots: Integers, ways: Ways
    ) -> None:
        # Mapped afresh each time, so that the pages do not stay in this process's memory.
        ids, xy = np.memmap(rows, "<i8", "r").reshape(2, -1) if isinstance(rows, Path) else rows
        found = np.searchsorted(ids, refs)
        is_there = ids[found] == refs
        ways.xy[slots[is_there]] = xy[found[is_there]].view("<i4").reshape(-1, 2) / _SCALE

    def _close_chunk(self) -> None:
        pending, self._pending = self._pending, []
        if not sum(map(len, pending)):
            return
        rows = np.concatenate(pending)
        rows = rows[np.argsort(rows["id"], kind="stable")]
        columns = np.ascontiguousarray(rows.view("<i8").reshape(-1, 2).T)
        path = self._scratch / f"nodes-{len(self._chunks)}" if self._scratch else None
        if path:
            path.write_bytes(columns.data)  # NumPy's own writers do not say that the disk is full
        self._chunks.append((int(rows["id"][0]), int(rows["id"][-1]), path or columns))
