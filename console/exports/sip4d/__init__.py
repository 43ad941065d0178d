"""One layer of a hand-out as SIP4D-ZIP, for the national system. See docs/sip4d.md."""

import json
import re
import unicodedata
import zipfile
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from console import sip4d, times
from console.errors import HonbuError
from console.exports.handout import NO_REPORTS, Handout
from console.exports.sip4d.rows import TABLES, Sip4dRow, Sip4dTable
from console.files import whole_file
from console.i18n import _
from console.settings import Remembered
from console.sip4d import Column, Dataset

_EMAIL = re.compile(r"[\w.+-]+@[a-z0-9-]+\.[a-z0-9.-]+", re.I | re.ASCII)
_UNKNOWN, _NO_EMAIL = "不明", "unknown@example.invalid"
_COLLECTORS: dict[int, Any] = {
    0: shapely.multipoints,
    1: shapely.multilinestrings,
    2: shapely.multipolygons,
}


@dataclass
class Sip4dSender(Remembered):
    """Who sends the packages, and about which disaster. The standard asks for all three."""

    file_name = "sip4d.json"

    organisation: str = ""
    email: str = ""
    disaster: str = ""

    def keep(self) -> None:
        """Save it, refusing an address that the receiver would."""
        self.email = unicodedata.normalize("NFKC", self.email)  # as typed through an input method
        if self.email and not _EMAIL.fullmatch(self.email):
            raise HonbuError(_("“{text}” is not an e-mail address").format(text=self.email))
        self.save()


def write_sip4d(handout: Handout, path: Path) -> list[str]:
    """Write the hand-out's one layer, and return what staff should know was left out."""
    kinds = [view.layer.kind for view in handout.views]
    if len(kinds) != 1 or kinds[0] not in TABLES:
        raise HonbuError(
            _("A SIP4D-ZIP holds one layer. Choose one of: {kinds}").format(kinds=", ".join(TABLES))
        )
    if handout.failures:  # the format cannot say "could not load"
        raise HonbuError(handout.failures[0])
    table, sender = TABLES[kinds[0]](handout), Sip4dSender.load()
    if table.omissions and not table.rows:  # an empty list would say that there are none
        raise HonbuError(" ".join(table.omissions))
    stem = f"{table.dataset.code}_{handout.time.astimezone(times.JST):%Y%m%d%H%M%S}"
    files = {f"{stem}_{n}": rows for n, rows in enumerate(_by_geometry(table.rows), 1)}
    meta = _meta(handout, table, sender) | _entries(handout, table.dataset, files)
    with whole_file(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(sip4d.META_FILE, _json(meta))
        for name, rows in files.items():
            archive.writestr(f"{name}.geojson", _json(_collection(table.dataset, rows)))
            archive.writestr(f"{name}_columns.json", _json(_definitions(table.dataset)))
    unsigned = _("The sender's name or e-mail address is not set, and is written as unknown.")
    empty = [] if table.rows else [_(NO_REPORTS)]
    return empty + table.omissions + [unsigned] * (not (sender.organisation and sender.email))


def _by_geometry(rows: list[Sip4dRow]) -> list[list[Sip4dRow]]:
    """Return the rows in groups of one geometry type, since a data file may not mix them."""
    groups: dict[tuple[str, int], list[Sip4dRow]] = defaultdict(list)
    for row in rows:
        groups[row.topic, int(shapely.get_dimensions(row.geometry))].append(row)
    return [
        group
        if {row.geometry.geom_type for row in group} <= {"Point", "LineString", "Polygon"}
        else [row._replace(geometry=_multipart(row.geometry, dimension)) for row in group]
        for (_topic, dimension), group in sorted(groups.items())
    ] or [[]]


def _multipart(geometry: BaseGeometry, dimension: int) -> BaseGeometry:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    collected: BaseGeometry = _COLLECTORS[dimension](
        parts[shapely.get_dimensions(parts) == dimension]
    )
    return collected


def _meta(handout: Handout, table: Sip4dTable, sender: Sip4dSender) -> dict[str, Any]:
    dataset, store = table.dataset, handout.picture.moment.store
    # Damage totals have rows even where their own layer is empty.
    cautions = [text for text in handout.cautions if not table.rows or text != _(NO_REPORTS)]
    party = {"name": sender.organisation or _UNKNOWN, "e-mail": sender.email or _NO_EMAIL}
    return {
        "version": "1.1",
        "format": "SIP4D-ZIP",
        "payload_type": "VECTOR",
        "character": "UTF-8",
        "ttid": sip4d.new_package_id(store.id),
        "code": dataset.code,
        "title": dataset.title,
        "category": dataset.category,
        "tags": [dataset.title],
        "updated": store.now(),
        "information_date": handout.time,
        "author": party,
        "maintainer": party,
        "disaster": {"name": sender.disaster or _UNKNOWN},
        "openflg": sip4d.PUBLIC,
        "testflg": sip4d.DRILL if handout.is_drill else sip4d.REAL,
        "license_id": "other-closed",  # Honbu cannot grant a licence on the sender's behalf
        "note": " ".join([handout.title, *cautions, *table.omissions]),
    }


def _entries(
    handout: Handout, dataset: Dataset, files: dict[str, list[Sip4dRow]]
) -> dict[str, Any]:
    entries = [
        {
            "type": "GeoJSON",
            "title": (rows and rows[0].topic) or dataset.title,
            "file": f"{name}.geojson",
            "updated": handout.time,
        }
        for name, rows in files.items()
    ]
    return {"entry_num": len(entries), "entry": entries}


def _written(dataset: Dataset) -> list[Column]:
    return [column for column in dataset.columns if column.heading]


def _collection(dataset: Dataset, rows: list[Sip4dRow]) -> dict[str, Any]:
    features = [
        {
            "type": "Feature",
            "geometry": shapely.geometry.mapping(shapely.orient_polygons(row.geometry)),
            "properties": {c.connid: row.cells.get(c.connid) for c in _written(dataset)},
        }
        for row in rows
    ]
    return {"type": "FeatureCollection", "features": features}


def _definitions(dataset: Dataset) -> dict[str, Any]:
    columns = []
    for connid, heading, _path, sort, choices in _written(dataset):
        column: dict[str, Any] = {"name": connid, "jname": heading, "connid": connid}
        column |= {"show": True, "type": sort}
        if choices:
            labels = [choice.label for choice in choices]
            column |= {"num_key": len(labels), "key_list": labels, "value_list": labels}
            column["conn_attr_list"] = [choice.attribute for choice in choices]
        columns.append(column)
    return {"version": "1", "code": dataset.code, "num_column": len(columns), "columns": columns}


def _json(document: object) -> bytes:
    def spelt(instant: datetime) -> str:
        return f"{instant.astimezone(times.JST):%Y-%m-%dT%H:%M:%S}"  # JST, with no zone

    return json.dumps(document, ensure_ascii=False, allow_nan=False, default=spelt).encode()
