"""Large bulletins are kept deflated, since a year of weather telegrams would fill the disk.

Deflated XML is stored as a zero byte, its true size in four bytes, and a zlib stream.
"""

import contextlib
import zlib

from console.misp.feature import Feature

HEAD_BYTES = 5

_MARK = b"\0"
_SMALLEST_PACKED = 4096  # bytes; smaller ones gain too little


def is_worth_packing(feature: Feature) -> bool:
    """Return whether a report is one to deflate."""
    return len(feature.xml) >= _SMALLEST_PACKED and feature.type.kind == "bulletin"


def packed(xml: bytes) -> bytes:
    """Return XML in its deflated form."""
    return _MARK + len(xml).to_bytes(HEAD_BYTES - 1) + zlib.compress(xml)


def unpacked(stored: bytes) -> bytes:
    """Return the XML of a stored report, deflated or not.

    Damaged bytes come back as they are, and then fail to parse as any damaged report does.
    """
    if is_packed(stored):
        with contextlib.suppress(zlib.error):
            return zlib.decompress(stored[HEAD_BYTES:])
    return stored


def is_packed(stored: bytes) -> bool:
    """Return whether bytes are in the deflated form. After `unpacked`, only damaged ones are."""
    return stored[:1] == _MARK


def unpacked_size(head: bytes, stored_size: int) -> int:
    """Return the size of a stored report's XML, given its first HEAD_BYTES."""
    return int.from_bytes(head[1:]) if is_packed(head) else stored_size
