"""Opens zip and gzip files."""

import contextlib
import gzip
import io
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from console.i18n import _
from console.importers import limits
from console.importers.outcome import FileError

SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx", ".qmd")
# The same data often comes in several formats. The first that is there is read.
_PREFERRED = ".shp .gpkg .fgb .geojson .csv .tsv .xlsx .xls .ods .kml .kmz .topojson .json .gpx .gml .xml .pbf .osm .graphml .zip .gz .txt"  # noqa: E501
_FORMAT_FOLDER = re.compile(
    r"(?<![^/])(shift.jis|utf-?8|shp|shape(file)?|geojson|csv|kml|gml)/", re.I
)
_UTF8_NAME = 0x800


@contextlib.contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
        raise FileError(_("the archive cannot be read: {cause}").format(cause=error)) from error


@contextlib.contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    """Open a zip file, after checking it against the size limits."""
    with _unpacking(), zipfile.ZipFile(path) as archive:
        limits.check_members(len(archive.infolist()))
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.check_expansion(path.stat().st_size, unpacked)
        yield archive


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Return whether the zip is an xlsx, xlsb or ods workbook."""
    return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))


def data_files(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """Return the data files by name, each in the most preferred of the formats that it comes in."""
    members = {
        name: member
        for member in archive.infolist()
        if not member.is_dir()
        and not PurePosixPath(name := _name_of(member)).name.upper().startswith((".", "KS-META"))
    }
    ranks = {suffix: rank for rank, suffix in enumerate(_PREFERRED.split())}
    suffixes = {name: PurePosixPath(name).suffix.lower() for name in members}
    present = ranks.keys() & suffixes.values()
    # Beside other data, text and XML describe it or repeat it.
    useful = present - {".txt", ".xml"} or present - {".txt"} or present
    best: dict[str, str] = {}
    for name in sorted(
        (n for n in members if suffixes[n] in useful), key=lambda n: ranks[suffixes[n]]
    ):
        # 国土数値情報 repeats its files in a folder for each encoding.
        stem = _FORMAT_FOLDER.sub("", name[: -len(suffixes[name])])
        if stem not in best or ("UTF-8" in name and suffixes[name] == suffixes[best[stem]]):
            best[stem] = name
    if not best:
        raise FileError(_("the archive holds no data file"))
    return {name: members[name] for name in best.values()}


@contextlib.contextmanager
def unpacked(archive: zipfile.ZipFile, wanted: zipfile.ZipInfo) -> Iterator[Path]:
    """Yield a temporary copy of a member, with a Shapefile's other parts beside it."""
    chosen = PurePosixPath(wanted.filename)
    with tempfile.TemporaryDirectory() as folder:
        for member in archive.infolist():
            path = PurePosixPath(member.filename)
            is_part = path.suffix.lower() in SHAPEFILE_PARTS
            if path == chosen or (is_part and path.with_suffix(chosen.suffix) == chosen):
                copy = Path(folder, f"data{path.suffix.lower()}")
                with archive.open(member) as packed, copy.open("wb") as file:
                    shutil.copyfileobj(packed, file)
        yield Path(folder, f"data{chosen.suffix.lower()}")


@contextlib.contextmanager
def gunzipped(path: Path) -> Iterator[Path]:
    """Yield a temporary file with the contents of a gzip file."""
    with tempfile.TemporaryDirectory() as folder:
        copy, size = Path(folder, "data"), path.stat().st_size
        with _unpacking(), gzip.open(path) as packed, copy.open("wb") as file:
            while chunk := packed.read(io.DEFAULT_BUFFER_SIZE * 128):
                limits.check_expansion(size, file.tell() + len(chunk))
                file.write(chunk)
        yield copy


def _name_of(member: zipfile.ZipInfo) -> str:
    """Return a member's decoded name.

    Windows writes names in CP932, and macOS in UTF-8, without saying so.
    """
    for encoding in () if member.flag_bits & _UTF8_NAME else ("utf-8", "cp932"):
        with contextlib.suppress(UnicodeError):
            return member.filename.encode("cp437").decode(encoding)
    return member.filename
