"""Finds the encoding of text."""

import codecs
import re

from console.i18n import _
from console.importers.outcome import FileError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What EUC-JP looks like when read as CP932: half-width kana and private-use characters.
_GARBLED = re.compile("[\uff61-\uff9f\ue000-\uf8ff]")
_JAPANESE = ("cp932", "euc_jis_2004")
_EVERYDAY = re.compile("[ぁ-ヿ]{2}|[市町村県区名所道院校館数日]")
_FOREIGN_XML = re.compile(
    rb"(?i)\s*<\?xml[^>]*encoding=.(iso-8859-[1-9]|windows-125[0-8]|gbk|gb2312|gb18030|big5|euc-kr)\b"
)


def decode(data: bytes) -> str:
    """Decode text in its detected encoding."""
    return data.decode(encoding_of(data))


def is_doubtful(text: str, encoding: str) -> bool:
    """Return whether text that was decoded as Japanese has no everyday Japanese in it.

    Text in another country's code page often decodes as Japanese, into nonsense.
    """
    return encoding in _JAPANESE and not _EVERYDAY.search(text)


def read_as(data: bytes, encoding: str) -> str:
    """Decode text in the given encoding, without its byte-order mark."""
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except (UnicodeError, LookupError) as error:
        message = _("it is not text in {encoding}: {cause}")
        raise FileError(message.format(encoding=encoding, cause=error)) from error


def encoding_of(data: bytes) -> str:
    """Detect the encoding of text, or raise FileError."""
    marked = [name for mark, name in _MARKS.items() if data.startswith(mark)][:1]
    if not marked and data[:4096].count(0) > 1:
        is_big_endian = data[0:4096:2].count(0) > data[1:4096:2].count(0)
        marked = ["utf-16-be" if is_big_endian else "utf-16-le"]
    garble, furthest = {}, 0
    declared = [match[1].decode()] if (match := _FOREIGN_XML.match(data)) else []
    for name in marked or ("utf-8", *(declared or _JAPANESE)):
        try:
            text = data.decode(name)
        except UnicodeDecodeError as error:
            furthest = max(furthest, error.start)
            continue
        if "\0" in text:
            furthest = max(furthest, data.index(0))
        elif name.startswith("utf"):
            return name
        else:
            garble[name] = len(_GARBLED.findall(text))
    if not garble:
        message = _("it is not text in UTF-8, UTF-16, CP932 or EUC-JP; see line {number}")
        raise FileError(message.format(number=data.count(b"\n", 0, furthest) + 1))
    return min(garble, key=garble.__getitem__)
