"""Makes the text of Qt's PDFs come out right when it is searched or copied.

Qt names each glyph by the first character that uses it, so 石川 would be the radicals ⽯川.
"""

import functools
import re

from PySide6.QtGui import QRawFont

from console.ui.kit import theme

_TABLE = re.compile(rb"beginbfrange\n.*?endbfrange", re.S)
_LIST = re.compile(rb"\[.*?\]", re.S)
_CODE = re.compile(rb"<([0-9A-F]{4})>")


def searchable(pdf: bytes) -> bytes:
    """Return the PDF with its character tables corrected, at the same length so offsets hold."""

    def corrected(codes: re.Match[bytes]) -> bytes:
        return _CODE.sub(lambda code: b"<%s>" % _meant().get(code[1], code[1]), codes[0])

    return _TABLE.sub(lambda table: _LIST.sub(corrected, table[0]), pdf)


@functools.cache
def _meant() -> dict[bytes, bytes]:
    font = QRawFont.fromFont(theme.font())

    def by_glyph(codes: range) -> dict[int, list[bytes]]:
        found: dict[int, list[bytes]] = {}
        glyphs = font.glyphIndexesForString("".join(map(chr, codes)))
        for glyph, code in zip(glyphs, codes, strict=True):
            found.setdefault(glyph, []).append(b"%04X" % code)
        return found

    radicals, kanji = by_glyph(range(0x2E80, 0x2FE0)), by_glyph(range(0x4E00, 0xA000))
    shared = radicals.keys() & kanji.keys() - {0}
    return {b"0009": b"0020"} | {radicals[glyph][0]: kanji[glyph][0] for glyph in shared}
