from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from console.cli.common import open_store, print_json, say
from console.errors import HonbuError

if TYPE_CHECKING:
    from console.bulletins.places import AreaShapes


class BulletinOutputFormat(StrEnum):
    """The output formats of `honbu bulletin`."""

    XML = "xml"
    JSON = "json"
    HTML = "html"


def run(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="JMA XML, CAP, L-Alert or USGS GeoJSON.")
    ],
    output: Annotated[BulletinOutputFormat, typer.Option("--format")] = BulletinOutputFormat.XML,
    store: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Draw maps with the shapes imported into this store."),
    ] = None,
) -> None:
    """Convert a bulletin into the unified document, JSON or a web page with its map."""
    from console.bulletins import document, page, records
    from console.importers.formats.documents import bulletins_in, read_bulletin_file

    try:
        conversion = bulletins_in(read_bulletin_file(file))
    except HonbuError as error:
        raise HonbuError(f"{file}: {error}") from error
    if output is BulletinOutputFormat.XML:
        print('<?xml version="1.0" encoding="UTF-8"?>')
        print(document.indented(conversion.bulletins), end="")
    elif output is BulletinOutputFormat.JSON:
        print_json([records.record(bulletin) for bulletin in conversion.bulletins])
    else:
        print(page.render(conversion.bulletins, _places(store)), end="")
    for problem in conversion.problems:
        say(f"honbu: {file}: {problem}")
    if conversion.problems:
        raise typer.Exit(2)


def _places(store: str | None) -> "AreaShapes":
    from console.bulletins.places import AreaShapes
    from console.geo.boundaries import japan
    from console.layers.kinds.area import boundaries_of, shapes_of

    if store is None:
        return AreaShapes(japan())
    with open_store(store) as opened:
        return AreaShapes(boundaries_of(opened), shapes_of(opened))
