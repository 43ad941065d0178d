import contextlib
import csv
import json
import sys
import tempfile
from collections.abc import Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from console.cli.common import (
    AtOption,
    ServerOption,
    StoreOption,
    open_store,
    parse_time,
    print_json,
)
from console.errors import HonbuError
from console.i18n import _

if TYPE_CHECKING:
    from console.layers.layer import Layer
    from console.layers.subject import Subject
    from console.store import Store


class Format(StrEnum):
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
    output: Annotated[Format, typer.Option("--format")] = Format.GEOJSON,
    server: ServerOption = None,
    store: StoreOption = None,
) -> None:
    """Print each subject's latest state."""
    from console.layers import find_layer
    from console.layers.picture import load_subjects
    from console.layers.records import feature_collection

    when = parse_time(at)
    with _copy_of(server) if server else open_store(store) as opened:
        layer = find_layer(opened.catalogue, kind)
        subjects = load_subjects(opened, kind, when, history=history)
    if output is Format.GEOJSON:
        print_json(feature_collection(layer, subjects))
    elif output is Format.CSV:
        _print_csv(layer, subjects)
    else:
        _print_table(layer, subjects)


@contextlib.contextmanager
def _copy_of(url: str) -> Iterator["Store"]:
    """A passing copy, so that a server's reports get exactly the rules of local ones."""
    from console.misp.client import Client
    from console.store import Store
    from console.sync.pull import Puller

    is_drill = Client(url).capabilities().is_drill
    with (
        tempfile.TemporaryDirectory() as folder,
        Store(Path(folder, "copy.honbu"), drill=is_drill) as copy,
    ):
        link = copy.links.add(url)
        puller = Puller(copy, link)
        puller.pull()
        if problems := puller.problems + copy.links.refusals(link.name):
            raise HonbuError(
                _("the server's picture is incomplete: {cause}").format(cause=problems[0])
            )
        yield copy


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

    columns = [each for each in layer.fields if each.column]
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
    for each in subjects:
        cells = [
            each.id,
            each.name,
            _(each.state.label),
            value_text(each.observed),
            each.doubts_text,
        ]
        table.add_row(*map(Text, cells + [field.text(each) for field in columns]))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)
