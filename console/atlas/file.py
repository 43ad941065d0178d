"""Opens an atlas file, whose named sections are arrays that are mapped into memory.

The file is a fixed header, the sections, and a JSON table of contents. The header gives the format
and the table's position, size and CRC-32. The table gives each section's position, type and CRC-32.
"""

import json
import math
import mmap
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.progress import Progress, ignore_progress

SUFFIX = ".atlas"
MAGIC = b"HONBU-ATLAS\n"
FORMAT = 1
HEADER = struct.Struct("<12sIQQI")  # magic, format, and the contents' offset, size and CRC-32
PIECE_BYTES = 2**22


class AtlasError(HonbuError):
    """An atlas that is missing, damaged, too new, or no atlas at all."""


@dataclass(frozen=True)
class AtlasFacts:
    """What an atlas says about itself."""

    built: datetime
    dated: datetime | None = None  # of its oldest OpenStreetMap extract, where that says
    area: str = ""
    bounds: tuple[float, float, float, float] | None = None
    sources: tuple[str, ...] = ()
    credits: tuple[str, ...] = ()
    counts: dict[str, int] = field(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        """Return the facts as plain JSON values."""
        moments = {"built": self.built, "dated": self.dated}
        return vars(self) | {key: time and times.to_iso(time) for key, time in moments.items()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "AtlasFacts":
        """Read what `as_json` wrote."""
        return cls(
            times.parse_iso(stored["built"]),
            stored["dated"] and times.parse_iso(stored["dated"]),
            stored["area"],
            stored["bounds"] and tuple(stored["bounds"]),
            tuple(stored["sources"]),
            tuple(stored["credits"]),
            stored["counts"],
        )


def is_atlas(path: Path) -> bool:
    """Return whether a file starts as an atlas does."""
    try:
        with path.open("rb") as file:
            return file.read(len(MAGIC)) == MAGIC
    except OSError:
        return False


class Atlas:
    """An open atlas. It is safe to share between threads, and stays mapped while it is in use."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with path.open("rb") as file:
                contents = self._read_contents(file.read(HEADER.size))
                self._map = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            self.edition: str = contents["edition"]
            self.about = AtlasFacts.from_json(contents["about"])
            self.sections: dict[str, dict[str, Any]] = contents["sections"]
        except OSError as error:
            raise self._unreadable(error) from error
        except (ValueError, LookupError, TypeError) as error:
            raise self._damaged() from error
        self.size = len(self._map)
        self._verified: set[str] = set()

    @property
    def parts(self) -> frozenset[str]:
        """The groups of its sections, such as `roads` and `population`."""
        return frozenset(name.partition("/")[0] for name in self.sections)

    def has(self, name: str) -> bool:
        """Return whether there is a section of this name."""
        return name in self.sections

    def array(self, name: str, *, verify: bool = True) -> NDArray[Any]:
        """Return a section as a read-only array, checking it on first use."""
        section = self.sections[name]
        if verify:
            self._verify(name)
        dtype, shape = np.lib.format.descr_to_dtype(section["dtype"]), section["shape"]
        return np.frombuffer(self._map, dtype, math.prod(shape), section["offset"]).reshape(shape)

    def texts(self, name: str) -> Sequence[str]:
        """Return a section of texts, each decoded when it is asked for."""
        return _Texts(self.array(name), self.array(f"{name}.offsets"))

    def json(self, name: str) -> Any:
        """Return a section that holds one JSON value."""
        return json.loads(self.array(name).tobytes())

    def verify(self, progress: Progress = ignore_progress) -> None:
        """Check every section, and raise AtlasError if any is damaged."""
        for name, section in self.sections.items():
            progress(section["offset"], self.size)
            self._verify(name)

    def read(self, offset: int, size: int) -> bytes:
        """Return bytes of the file, without keeping them in this process's memory."""
        try:
            with self.path.open("rb") as file:
                file.seek(offset)
                return file.read(size)
        except FileNotFoundError:  # a newer atlas has replaced it, but the mapping still holds
            return self._map[offset : offset + size]
        except OSError as error:
            raise self._unreadable(error) from error

    def _read_contents(self, header: bytes) -> Any:
        if not header.startswith(MAGIC):
            raise AtlasError(_("{path} is not a Honbu atlas").format(path=self.path))
        if len(header) < HEADER.size:
            raise self._damaged()
        _magic, version, offset, size, checksum = HEADER.unpack(header)
        if version > FORMAT:
            message = _(
                "{path} was built by a newer Honbu; update this one, or build the atlas here"
            )
            raise AtlasError(message.format(path=self.path))
        if offset + size != self.path.stat().st_size:
            raise self._damaged()
        if zlib.crc32(contents := self.read(offset, size)) != checksum:
            raise self._damaged()
        return json.loads(contents)

    def _verify(self, name: str) -> None:
        if name in self._verified:
            return
        section, checksum = self.sections[name], 0
        end = section["offset"] + section["bytes"]
        for start in range(section["offset"], end, PIECE_BYTES):
            checksum = zlib.crc32(self.read(start, min(PIECE_BYTES, end - start)), checksum)
        if checksum != section["crc32"]:
            raise self._damaged()
        self._verified.add(name)

    def _damaged(self) -> AtlasError:
        message = _("the atlas {path} is damaged or cut short; copy it again, or build a new one")
        return AtlasError(message.format(path=self.path))

    def _unreadable(self, error: OSError) -> AtlasError:
        message = _("the atlas {path} cannot be read: {cause}")
        return AtlasError(message.format(path=self.path, cause=error.strerror or error))


class _Texts(Sequence[str]):
    def __init__(self, data: NDArray[np.uint8], offsets: NDArray[np.int64]) -> None:
        self._data, self._starts, self._ends = data, offsets[:-1], offsets[1:]

    def __len__(self) -> int:
        return len(self._starts)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        return self._data[self._starts[index] : self._ends[index]].tobytes().decode()
