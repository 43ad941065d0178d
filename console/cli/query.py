import csv
import json
import sys
from collections.abc import Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from console.cli.common import (
    AtOption,
    ServerOption,
    StoreOption,
    TokenOption,
    open_store,
    parse_time,
    print_json,
    say,
)
from console.i18n import _

if TYPE_CHECKING:
    from console.layers.layer import Layer
    from console.layers.subject import Subject
    from console.store import Store


class QueryOutputFormat(StrEnum):
    """The output formats of `honbu query`."""

    GEOJSON = "geojson"
    CSV = "csv"
    TABLE = "table"


def run(
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help="Such as hospital, or a registered type's name.")
    ],
    at: AtOption = None,
    history: Annotated[
        bool, typer.Option("--history", help="Every report, not only the latest.")
    ] = False,
    output: Annotated[QueryOutputFormat, typer.Option("--format")] = QueryOutputFormat.GEOJSON,
    server: ServerOption = None,
    token: TokenOption = "",
    store: StoreOption = None,
) -> None:
    """Print each subject's latest state."""
    from console.layers import find_layer
    from console.layers.picture import load_subjects
    from console.layers.records import feature_collection
    from console.sync.once import temporary_replica

    when = parse_time(at)
    with temporary_replica(server, token) if server else open_store(store) as opened:
        layer = find_layer(opened.catalogue, kind)
        subjects = load_subjects(opened, kind, when, history=history)
        if server and _may_be_personal(opened, layer) and _withholds_personal_data(server, token):
            say(_("The server gives you no personal data, so reports that hold any are left out."))
    if output is QueryOutputFormat.GEOJSON:
        print_json(feature_collection(layer, subjects))
    elif output is QueryOutputFormat.CSV:
        _print_csv(layer, subjects)
    else:
        _print_table(layer, subjects)


def _may_be_personal(store: "Store", layer: "Layer") -> bool:
    types = map(store.catalogue.find, layer.sources)
    return any(source.is_personal or source.personal_paths for source in types)


def _withholds_personal_data(url: str, token: str) -> bool:
    from console.misp.client import Client

    server = Client(url, token=token).capabilities()
    return bool(server.store_id) and not server.audience.personal


def _print_csv(layer: "Layer", subjects: Sequence["Subject"]) -> None:
    from console.layers.records import record

    writer = csv.writer(sys.stdout, lineterminator="\n")
    for index, subject in enumerate(subjects):
        point = subject.geometry.point_on_surface() if subject.geometry else None
        row = record(layer, subject) | {
            "longitude": point and point.x,
            "latitude": point and point.y,
        }
        if index == 0:
            writer.writerow(map(_cell, row))
        writer.writerow(map(_cell, row.values()))


def _cell(value: Any) -> Any:
    from console.exports.sheets import no_formula

    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False) if value else ""
    return no_formula(value) if isinstance(value, str) else value


def _print_table(layer: "Layer", subjects: Sequence["Subject"]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from console.layers.fields import value_text

    columns = [field for field in layer.fields if field.column]
    headings = [
        _("ID"),
        _("Name"),
        _("State"),
        _("Observed"),
        _("Caution"),
        *(_(f.label) for f in columns),
    ]
    table = Table(box=None)
    for heading in headings:
        table.add_column(Text(heading), overflow="fold")
    for subject in subjects:
        cells = [
            subject.id,
            subject.name,
            _(subject.state.label),
            value_text(subject.observed),
            subject.doubts_text,
        ]
        table.add_row(*map(Text, cells + [field.text(subject) for field in columns]))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)
