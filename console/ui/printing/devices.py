"""Puts laid-out pages into a PDF file, or sends them to a printer."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from PySide6.QtCore import QBuffer, QMarginsF, QRectF
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter

from console import __version__
from console.errors import HonbuError
from console.files import write_whole
from console.i18n import _
from console.ui.printing.searchable import searchable

if TYPE_CHECKING:
    from PySide6.QtPrintSupport import QPrinter

Destination: TypeAlias = "Path | QPrinter"
Draw = Callable[[QPainter, QRectF], object]
_Pages = Sequence[Sequence[tuple[Draw, QRectF]]]

_PIXELS_AN_INCH = 96


def paper_size(size: str, landscape: bool) -> tuple[int, int]:
    """Return the width and height of a paper such as A4, in pixels."""
    pixels = QPageSize(QPageSize.PageSizeId[size]).sizePixels(_PIXELS_AN_INCH)
    return (pixels.height(), pixels.width()) if landscape else (pixels.width(), pixels.height())


def write_pages(
    destination: Destination, title: str, pages: _Pages, size: str, landscape: bool
) -> None:
    """Draw pages to a file or a printer. A printer's pages are scaled to fit its paper."""
    turned = QPageLayout.Orientation.Landscape if landscape else QPageLayout.Orientation.Portrait
    if not isinstance(destination, Path):
        destination.setDocName(title)
        destination.setPageOrientation(turned)
        destination.setFullPage(True)  # the pages have margins of their own
        width, height = paper_size(size, landscape)
        first, last = destination.fromPage() or 1, destination.toPage() or len(pages)
        scale = min(destination.width() / width, destination.height() / height)
        _paint(destination, pages[first - 1 : last], scale)
        return
    buffer = QBuffer()  # Qt would not say that a disk is full
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setCreator(f"Honbu {__version__}")
    writer.setResolution(_PIXELS_AN_INCH)
    writer.setPageLayout(QPageLayout(QPageSize(QPageSize.PageSizeId[size]), turned, QMarginsF()))
    _paint(writer, pages, 1)
    write_whole(destination, searchable(bytes(buffer.data().data())))


def _paint(device: QPagedPaintDevice, pages: _Pages, scale: float) -> None:
    painter, refusal = QPainter(), _("The printer did not take the pages. Check it, or save a PDF.")
    if not painter.begin(device):
        raise HonbuError(refusal)
    try:
        painter.scale(scale, scale)
        for number, blocks in enumerate(pages):
            if number and not device.newPage():
                raise HonbuError(refusal)
            for draw, box in blocks:
                painter.save()
                draw(painter, box)
                painter.restore()
    finally:
        is_sent = painter.end()
    if not is_sent:
        raise HonbuError(refusal)
