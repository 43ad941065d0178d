"""How much a file may hold. Each check runs before the work that it guards against."""

import numpy as np

from console.i18n import _
from console.importers.outcome import FileError

MAX_FILE_BYTES = 2**30
MAX_EXPANSION = 200  # times its packed size, for contents above _ANY_EXPANSION_BYTES
MAX_MEMBERS = 10_000
MAX_ARCHIVE_DEPTH = 3
MAX_JSON_DEPTH = 64
MAX_COLUMNS = 16_384
MAX_CELLS = 20_000_000

_ANY_EXPANSION_BYTES = 32 * 2**20
_CHUNK = 2**17


def check_size(size: int) -> None:
    """Refuse a file that is too large."""
    if size > MAX_FILE_BYTES:
        message = _("it is larger than the limit of {limit:,} bytes")
        raise FileError(message.format(limit=MAX_FILE_BYTES))


def check_expansion(packed: int, unpacked: int) -> None:
    """Refuse contents that are too large, or too many times their packed size."""
    check_size(unpacked)
    if unpacked > max(_ANY_EXPANSION_BYTES, packed * MAX_EXPANSION):
        message = _("it unpacks to more than the limit of {limit:,} times its size")
        raise FileError(message.format(limit=MAX_EXPANSION))


def check_members(count: int) -> None:
    """Refuse an archive with too many files."""
    if count > MAX_MEMBERS:
        message = _("the archive holds more than the limit of {limit:,} files")
        raise FileError(message.format(limit=MAX_MEMBERS))


def check_depth(depth: int, limit: int) -> None:
    """Refuse nesting that is deeper than `limit`."""
    if depth > limit:
        raise FileError(
            _("it is nested deeper than the limit of {limit} levels").format(limit=limit)
        )


def check_table(rows: int, columns: int) -> None:
    """Refuse a table with too many columns or cells."""
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        message = _(
            "the table is past the limit of {columns:,} columns or {cells:,} cells; look for a stray cell"
        )
        raise FileError(message.format(columns=MAX_COLUMNS, cells=MAX_CELLS))


def check_json_depth(text: str) -> None:
    """Refuse JSON that is nested too deeply, without parsing it."""
    depth = quotes = start = 0
    while start < len(text):
        chunk = text[start : start + _CHUNK]
        plain = chunk.replace("\\\\", "").replace('\\"', "")
        start += len(chunk) + plain.endswith("\\")  # skip what a last backslash escapes
        codes = np.frombuffer(plain.encode(errors="replace") + b" ", np.uint8)
        marks = codes[np.isin(codes, list(b'"[]{} '))]
        seen = quotes + np.cumsum(marks == ord('"'))
        steps = np.isin(marks, list(b"[{")).astype(int) - np.isin(marks, list(b"]}"))
        depths = depth + np.cumsum(steps * (seen % 2 == 0))
        check_depth(depths.max(), MAX_JSON_DEPTH)
        depth, quotes = depths[-1], seen[-1]
