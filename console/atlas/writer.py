"""Writes an atlas file, one section after another."""

import json
import uuid
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from console import ragged
from console.atlas.file import FORMAT, HEADER, MAGIC, PIECE_BYTES, Atlas, AtlasFacts

_ALIGNMENT = 64


class AtlasWriter:
    """Appends sections to an open file. It is an atlas only once `finish` has been called."""

    def __init__(self, file: BinaryIO) -> None:
        self.counts: dict[str, int] = {}
        self.sections: dict[str, dict[str, Any]] = {}
        self._file = file
        file.write(bytes(HEADER.size))

    def add_array(self, name: str, array: NDArray[Any]) -> None:
        """Add an array of numbers, or of records of numbers."""
        if array.dtype.hasobject:
            raise TypeError(f"{name} holds Python objects")
        data = np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
        self._add(name, [data], np.lib.format.dtype_to_descr(array.dtype), array.shape)

    def add_file(self, name: str, path: Path) -> None:
        """Add a file's content as an array of bytes, without loading it whole."""
        with path.open("rb") as file:
            pieces = iter(lambda: file.read(PIECE_BYTES), b"")
            self._add(name, pieces, "|u1", (path.stat().st_size,))

    def add_texts(self, name: str, texts: Iterable[str]) -> None:
        """Add a list of texts."""
        encoded = [text.encode(errors="replace") for text in texts]
        self.add_array(name, np.frombuffer(b"".join(encoded), np.uint8))
        self.add_array(f"{name}.offsets", ragged.offsets_of([len(text) for text in encoded]))

    def add_json(self, name: str, value: object) -> None:
        """Add one JSON value."""
        self.add_array(name, np.frombuffer(json.dumps(value).encode(), np.uint8))

    def copy_section(self, atlas: Atlas, name: str) -> None:
        """Add a section of another atlas, after checking it."""
        self.add_array(name, atlas.array(name))

    def finish(self, about: AtlasFacts) -> None:
        """Write the table of contents and the header."""
        table = {"edition": uuid.uuid4().hex, "about": about.as_json(), "sections": self.sections}
        contents, offset = json.dumps(table).encode(), self._file.tell()
        self._file.write(contents)
        self._file.seek(0)
        self._file.write(HEADER.pack(MAGIC, FORMAT, offset, len(contents), zlib.crc32(contents)))

    def _add(
        self, name: str, pieces: Iterable[bytes | memoryview], dtype: Any, shape: tuple[int, ...]
    ) -> None:
        if name in self.sections:
            raise ValueError(f"the section {name} was written twice")
        self._file.write(bytes(-self._file.tell() % _ALIGNMENT))
        offset, checksum = self._file.tell(), 0
        for piece in pieces:
            self._file.write(piece)
            checksum = zlib.crc32(piece, checksum)
        self.sections[name] = {
            "offset": offset,
            "bytes": self._file.tell() - offset,
            "crc32": checksum,
            "dtype": dtype,
            "shape": shape,
        }
