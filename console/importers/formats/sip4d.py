"""Reads SIP4D-ZIP, in which prefectures and ministries exchange data. See docs/sip4d.md."""

import json
import re
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import PurePosixPath
from typing import Any

from console import sip4d, times
from console.i18n import _
from console.importers import limits
from console.importers.formats import records
from console.importers.formats.decoding import decode
from console.importers.mapping import cell_times
from console.importers.outcome import FileError, choose_part
from console.importers.source import Source, SourceRow
from console.importers.worded_ids import id_from
from console.sip4d import Column, Dataset


def is_package(archive: zipfile.ZipFile) -> bool:
    """Return whether an archive is a SIP4D-ZIP."""
    return _member(archive, sip4d.META_FILE) is not None


def read(archive: zipfile.ZipFile, wanted: str | None) -> dict[str, Source]:
    """Return by name the table of each of the package's data files, or of the wanted one.

    A file of hospitals gives two tables: their entries in the register, and their status.
    """
    meta = _object(archive, sip4d.META_FILE)
    entries = {str(entry.get("file")): entry for entry in _objects(meta.get("entry"))}
    if not entries:
        raise FileError(_("the archive holds no data file"))
    warnings: list[str] = []
    as_of, readers = _as_of(meta, warnings), str(meta.get("openflg") or sip4d.PUBLIC)
    sender = next((author.get("name") for author in _objects([meta.get("author")])), None)
    sources: dict[str, Source] = {}
    for name in [choose_part(list(entries), wanted.partition("/")[0], "")] if wanted else entries:
        title = f"{meta.get('title') or ''}\n{entries[name].get('title') or ''}"
        for source in _tables(archive, name, title, sip4d.datasets_of(str(meta.get("code")))):
            source.as_of, source.is_drill = as_of, meta.get("testflg") in sip4d.EXERCISE_FLAGS
            source.readers = () if readers == sip4d.PUBLIC else (readers,)
            source.series = f"{sender}/{meta.get('code')}/{source.series}" if sender else ""
            source.package_id = str(meta.get("ttid"))
            source.parts = list(entries) if len(entries) > 1 else []
            sources[f"{name}/{source.kind}" if name in sources else name] = source
    next(iter(sources.values())).warnings += warnings
    return sources


def _tables(
    archive: zipfile.ZipFile, name: str, title: str, datasets: Sequence[Dataset]
) -> list[Source]:
    if not name.lower().endswith("json"):
        raise FileError(_("its data is not GeoJSON, which alone can be read from a SIP4D-ZIP"))
    source = replace(next(iter(records.read(_object(archive, name)).values())), title=title)
    definitions, defined = f"{PurePosixPath(name).stem}_columns.json", {}
    if _member(archive, definitions):
        defined = {
            str(c.get("name")): c for c in _objects(_object(archive, definitions).get("columns"))
        }
    else:
        source.warnings.append(_("Its file of column definitions is missing."))
    if not source.rows:
        source.headings = list(defined)
    known = [_decoded(source, defined, dataset) for dataset in datasets]
    return known or [_decoded(source, defined, None)]


def _decoded(source: Source, defined: dict[str, dict[str, Any]], dataset: Dataset | None) -> Source:
    """Return the table with its columns named as staff know them, and its codes as words.

    The columns that the standard defines for this dataset are tied to their properties.
    """
    standard = {column.connid: column for column in dataset.columns} if dataset else {}
    ties = {name: str(defined.get(name, {}).get("connid") or name) for name in source.headings}
    meanings = {name: standard.get(tie) for name, tie in ties.items()}
    titles = {name: str(defined.get(name, {}).get("jname") or name) for name in source.headings}
    uses = Counter(titles.values())
    headings = {n: title if uses[title] == 1 else f"{title} ({n})" for n, title in titles.items()}
    words = {name: _words(defined.get(name, {}), meanings[name]) for name in source.headings}
    rows = [_renamed(row, headings, words) for row in source.rows]
    decoded = replace(source, headings=[*headings.values()], rows=rows, warnings=[*source.warnings])
    if dataset:
        decoded.kind, decoded.dates_its_rows = dataset.kind, "observedat" in ties.values()
        decoded.columns = {headings[name]: c.path for name, c in meanings.items() if c}
        _add_implied(decoded, dataset)
        tied = {tie: headings[name] for name, tie in ties.items()}
        if {"passstts", "detail"} <= tied.keys():  # the standard has few words, so senders explain
            for row in rows:
                row.cells[tied["passstts"]] = row.cells.get(tied["passstts"]) or row.cells.get(
                    tied["detail"]
                )
    return decoded


def _add_implied(source: Source, dataset: Dataset) -> None:
    """Add as columns what the code or the title says of every row."""
    implied, tied = dict(dataset.implied), {path: name for name, path in source.columns.items()}
    if dataset.kind == "outage":
        said = " ".join([source.title, *source.headings])
        said = said.replace("下水道", "").replace("水道", "断水").replace("電力", "停電")
        named = [utility for utility, word in sip4d.UTILITIES.items() if word in said]
        implied |= {"utility": named[0]} if len(named) == 1 else {}
        source.series = implied.get("utility", "")  # one sender has a list for each
    for path, value in implied.items():
        if path not in tied:
            source.headings.append(path)
            source.columns[path] = path
            for row in source.rows:
                row.cells[path] = value
    if dataset.kind.startswith("hospital"):  # the two tables need an id to join them
        if (heading := tied.get("hospitalId")) is None:
            source.headings.append(heading := "hospitalId")
            source.columns[heading] = heading
        for row in source.rows:
            where = (
                f"{row.geometry.centroid.x:.2f},{row.geometry.centroid.y:.2f}"
                if row.geometry
                else ""
            )
            name = str(row.cells.get(tied.get("name", "")))
            row.cells[heading] = row.cells.get(heading) or f"sip4d-{id_from([name, where])}"


def _renamed(
    row: SourceRow, headings: dict[str, str], words: dict[str, dict[str, str]]
) -> SourceRow:
    cells = {headings[name]: words[name].get(str(cell), cell) for name, cell in row.cells.items()}
    return replace(row, cells=cells)


def _words(definition: dict[str, Any], column: Column | None) -> dict[str, str]:
    """Return the word that stands for each of a column's codes.

    A sender may use any codes and words, and tie them to the standard's in `conn_attr_list`.
    """
    keys, labels, attributes = (
        list(map(str, listed)) if isinstance(listed := definition.get(name), list) else []
        for name in ("key_list", "value_list", "conn_attr_list")
    )
    words = dict(zip(keys, labels, strict=False))
    if column and column.type == "Integer":
        return {"-1": ""} | words  # what databases write for a count that is unknown
    if column is None or not column.choices:
        return words
    by_label = {choice.label: choice.read_as for choice in column.choices}
    by_attribute = {choice.attribute: choice.read_as for choice in column.choices}
    tied = {k: by_attribute[a] for k, a in zip(keys, attributes, strict=False) if a in by_attribute}
    # Some prefectures' systems write 1 for a shelter that has not opened, and do not define it.
    unopened = {"1": by_attribute["notopen"]} if "notopen" in by_attribute else {}
    return unopened | by_label | {k: by_label.get(word, word) for k, word in words.items()} | tied


def _as_of(meta: dict[str, Any], warnings: list[str]) -> datetime | None:
    """Return when the data was true, or else, with a warning, when the package was made."""
    if stated := _instant(meta.get("information_date")):
        return stated
    if made := _instant(meta.get("updated")):
        message = _(
            "Its information_date cannot be read, so the time it was made, {time}, is used."
        )
        warnings.append(message.format(time=times.clock_text(made)))
    return made


def _instant(value: object) -> datetime | None:
    text = str(value or "")
    return None if re.search(r"T\d{3}", text) else cell_times.instant_or_none(text)


def _member(archive: zipfile.ZipFile, name: str) -> str | None:
    """Return a member's full name. Packages should be flat, but some are zipped with their folder."""
    return next((full for full in archive.namelist() if PurePosixPath(full).name == name), None)


def _object(archive: zipfile.ZipFile, name: str) -> dict[str, Any]:
    if (member := _member(archive, PurePosixPath(name).name)) is None:
        raise FileError(_("the SIP4D-ZIP lacks its file {name}").format(name=name))
    limits.check_json_depth(text := decode(archive.read(member)))
    try:
        document = json.loads(text)
    except ValueError as error:
        raise FileError(f"{name}: " + _("not valid JSON: {cause}").format(cause=error)) from error
    return document if isinstance(document, dict) else {}


def _objects(listed: object) -> list[dict[str, Any]]:
    return [item for item in listed if isinstance(item, dict)] if isinstance(listed, list) else []
