"""The kinds of file that a hand-out can be."""

import importlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from console.errors import HonbuError
from console.exports.handout import Handout, HandoutRequest, ProgressCallback, gather
from console.i18n import N_, _
from console.store import Store

Write = Callable[[Handout, Path], Sequence[str] | None]
"""Writes a file, and may return sentences on what it had to leave out."""


@dataclass(frozen=True)
class ExportFormat:
    """A file format for hand-outs, with the words that offer it and its writer."""

    suffix: str
    title: str
    purpose: str
    writer: str = ""  # as module.function, imported when it is used; the PDF's needs Qt
    with_roads: bool = True  # whether the road network is in it unless staff say otherwise
    only: str = ""  # the one layer that it can hold


PDF = ExportFormat(
    ".pdf",
    N_("Brief (PDF or printer)"),
    N_(
        "One A4 page: totals, changes, what needs deciding, and the map. Details follow as annexes."
    ),
)
LARGE_MAP = ExportFormat(
    ".pdf",
    N_("Large map (PDF or printer)"),
    N_("A3 to A0, with a grid and an index, for the table when the power fails."),
)
SIP4D = ExportFormat(
    ".zip",
    N_("SIP4D-ZIP"),
    N_(
        "For the national system. One layer: shelters, hospitals, road regulation, outages,"
        " water points, or damage totals (Form 4)."
    ),
    "sip4d.write_sip4d",
    with_roads=False,
)
FORMATS = (
    PDF,
    LARGE_MAP,
    ExportFormat(
        ".html",
        N_("Map for a web browser (HTML)"),
        N_("One file, which opens on any computer with no network."),
        "page.write_page",
    ),
    ExportFormat(
        ".xlsx",
        N_("Excel workbook (xlsx)"),
        N_("A sheet for each layer."),
        "workbook.write_workbook",
        with_roads=False,
    ),
    ExportFormat(
        ".kmz",
        N_("Google Earth (KMZ)"),
        N_("A folder for each layer, with the symbols inside."),
        "kml.write_kmz",
        with_roads=False,
    ),
    ExportFormat(
        ".kml",
        N_("Google Earth (KML)"),
        N_("For programs that do not open KMZ."),
        "kml.write_kml",
        with_roads=False,
    ),
    ExportFormat(
        ".gpkg",
        N_("GeoPackage"),
        N_("For QGIS and ArcGIS: a table for each layer."),
        "data.write_geopackage",
    ),
    ExportFormat(
        ".geojson", N_("GeoJSON"), N_("For web maps and other systems."), "data.write_geojson"
    ),
    ExportFormat(
        ".csv",
        N_("CSV"),
        N_("One table with fixed English headings, for Excel and other systems."),
        "data.write_flat_csv",
        with_roads=False,
    ),
    ExportFormat(
        ".xml",
        N_("Hospital status (EDXL-HAVE)"),
        N_("Hospitals only, for medical systems that read this international standard."),
        "have.write_have",
        only="hospital",
    ),
    SIP4D,
)


def format_of(path: Path) -> ExportFormat:
    """Return the format that a file name's suffix asks for, or refuse the name."""
    for candidate in FORMATS:
        if candidate.suffix == path.suffix.lower():
            return candidate
    message = _("{path}: the name must end in one of {suffixes}")
    raise HonbuError(
        message.format(
            path=path, suffixes=" ".join(dict.fromkeys(known.suffix for known in FORMATS))
        )
    )


def export(
    store: Store,
    path: Path,
    choice: HandoutRequest,
    *,
    write: Write | None = None,
    progress: ProgressCallback = bool,
) -> Handout:
    """Write a hand-out in the format that the file's suffix asks for.

    A PDF needs `write`, from `console.ui`.
    """
    chosen = format_of(path)
    if write is None:
        module, function = chosen.writer.split(".")
        write = getattr(importlib.import_module(f"{__package__}.{module}"), function)
    choice = replace(choice, kinds=[chosen.only]) if chosen.only else choice
    handout = gather(store, choice, with_roads=chosen.with_roads, progress=progress)
    return replace(handout, omissions=tuple(write(handout, path) or ()))
