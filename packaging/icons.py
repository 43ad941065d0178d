"""Makes the icons of Windows and macOS from honbu.svg. Both formats are lists of PNG images."""

import struct
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

SOURCE = Path(__file__).with_name("honbu.svg")
ICO_SIZES = (16, 24, 32, 48, 64, 256)
ICNS_SIZES = {b"ic11": 32, b"ic12": 64, b"ic07": 128, b"ic08": 256, b"ic09": 512, b"ic10": 1024}


def png(size: int) -> bytes:
    """Draw the icon as a square PNG."""
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(SOURCE)).render(painter)
    buffer = QBuffer()
    image.save(buffer, "PNG")
    return bytes(buffer.data())


def ico() -> bytes:
    """Return the icon in Windows' format."""
    images = [png(size) for size in ICO_SIZES]
    directory, offset = struct.pack("<3H", 0, 1, len(images)), 6 + 16 * len(images)
    for size, image in zip(ICO_SIZES, images, strict=True):
        directory += struct.pack("<2B2x2H2I", size % 256, size % 256, 1, 32, len(image), offset)
        offset += len(image)
    return directory + b"".join(images)


def icns() -> bytes:
    """Return the icon in macOS's format."""

    def chunk(name: bytes, content: bytes) -> bytes:
        return name + struct.pack(">I", 8 + len(content)) + content

    return chunk(b"icns", b"".join(chunk(name, png(size)) for name, size in ICNS_SIZES.items()))
