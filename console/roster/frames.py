"""A packed roster is a run of checksummed frames. Each stands alone, and says how many are in all."""

import contextlib
import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from console.i18n import _
from console.progress import Progress, ignore_progress
from console.roster import compact, paper
from console.roster.person import Person, RosterError

CODECS = {"default": compact, "paper": paper}  # a frame names its codec by position
LARGEST_FRAME, SMALLEST_FRAME = 1024, 64  # in people

_MARK = b"\xa7HR"
_HEAD = struct.Struct(">3sBHIIHI")
_CHECKSUM = struct.Struct(">I")
_FRAMES_WANTED = 32


class _Head(NamedTuple):
    mark: bytes
    codec: int
    batch: int  # with `total`, tells apart rosters that were joined end to end
    total: int
    first: int
    people: int
    length: int


@dataclass(frozen=True)
class Unpacked:
    """The people recovered from a packed roster, and how many were not."""

    people: list[Person]
    lost: int  # in frames that are damaged or missing


def pack(people: Sequence[Person], codec: str = "default", per_frame: int = 0) -> bytes:
    """Pack people into frames, each of about 3% of them by default.

    Larger frames pack tighter, and lose more people when one is damaged.
    """
    usual = min(max(len(people) // _FRAMES_WANTED, SMALLEST_FRAME), LARGEST_FRAME)
    contents = list(CODECS[codec].encode(people, per_frame or usual)) or [(0, b"")]
    batch = zlib.crc32(b"".join(content for _count, content in contents)) & 0xFFFF
    frames, first = [], 0
    for count, content in contents:
        head = _Head(_MARK, [*CODECS].index(codec), batch, len(people), first, count, len(content))
        frame = _HEAD.pack(*head) + content
        frames.append(frame + _CHECKSUM.pack(zlib.crc32(frame)))
        first += count
    return b"".join(frames)


def unpack(data: bytes, progress: Progress = ignore_progress) -> Unpacked:
    """Return everyone in the undamaged frames, in whatever order and number they came."""
    frames = dict(_frames(data))
    if not frames:
        raise RosterError(_("it is not a packed roster, or every frame of it is damaged"))
    total = sum(total for _batch, total in {(head.batch, head.total) for head in frames})
    people: list[Person] = []
    for head, content in frames.items():
        if head.codec >= len(CODECS):
            raise RosterError(_("it was packed by a newer version of Honbu"))
        with contextlib.suppress(ValueError, LookupError, TypeError, OverflowError):
            people += [*CODECS.values()][head.codec].decode(content, head.people)
        progress(len(people), total)
    return Unpacked(people, total - len(people))


def is_packed(data: bytes) -> bool:
    """Return whether the data holds at least one undamaged frame."""
    return next(_frames(data), None) is not None


def _frames(data: bytes) -> Iterator[tuple[_Head, bytes]]:
    """Yield each undamaged frame. After damage, resume at the next valid checksum."""
    start = 0
    while 0 <= (start := data.find(_MARK, start)) <= len(data) - _HEAD.size:
        head = _Head(*_HEAD.unpack_from(data, start))
        end = start + _HEAD.size + head.length
        if (
            head.people <= LARGEST_FRAME
            and end + _CHECKSUM.size <= len(data)
            and _CHECKSUM.unpack_from(data, end)[0] == zlib.crc32(data[start:end])
        ):
            yield head, data[start + _HEAD.size : end]
            start = end + _CHECKSUM.size
        else:
            start += 1
