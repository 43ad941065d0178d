"""Draws QR codes."""

import io

import segno
from PySide6.QtGui import QPixmap


def qr_code(text: str, scale: int) -> QPixmap:
    """Return the QR code of a text, black on white, with `scale` pixels to a module."""
    segno.make(text).save(png := io.BytesIO(), "png", scale=scale)
    (image := QPixmap()).loadFromData(png.getvalue())
    return image
