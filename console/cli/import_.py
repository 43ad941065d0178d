import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from console.cli.common import StoreOption, open_store, parse_time, print_json, say
from console.errors import HonbuError
from console.i18n import _

if TYPE_CHECKING:
    from console.importers import ImportResult
    from console.misp.catalogue import Catalogue

_LINES_SHOWN = 50


def run(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    kind: Annotated[
        str | None,
        typer.Option("--as", metavar="KIND", help="What the files list. Default: detect it."),
    ] = None,
    observed_at: Annotated[
        str | None, typer.Option(metavar="TIME", help="The time of rows that give none.")
    ] = None,
    crs: Annotated[
        str | None, typer.Option(metavar="EPSG:N", help="Overrides the files' reference system.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Such as cp932. Default: detect it.")
    ] = None,
    part: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Only this sheet, folder, layer or archived file."),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="HEADING=PROPERTY", help="What a column holds."),
    ] = None,
    within: Annotated[
        str, typer.Option(metavar="NAME", help="The municipality of addresses that name none.")
    ] = "",
    area: Annotated[
        str,
        typer.Option(metavar="NAME|home", help="Only rows in this area, or within 20 km of it."),
    ] = "",
    words: Annotated[
        list[str] | None,
        typer.Option("--word", metavar="PROPERTY:WORD=VALUE", help="What a file's own word means."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would be imported, and store nothing.")
    ] = False,
    allow_drill: Annotated[
        bool, typer.Option("--allow-drill", help="Let a drill's data into a real store, marked.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the counts as JSON.")] = False,
    store: StoreOption = None,
) -> None:
    """Import files. One that cannot be read does not stop the others."""
    from console.importers import (
        FileError,
        ImportOptions,
        UnknownKindError,
        importable_kinds,
    )
    from console.importers.formats.detection import main_files
    from console.importers.intake import import_parts
    from console.importers.outcome import DrillDataError, SeveralPartsError

    chosen = dict(column.rpartition("=")[::2] for column in columns or ())
    if "" in chosen:
        raise HonbuError(_("--column takes HEADING=PROPERTY, as in 施設=name"))
    observed = parse_time(observed_at, "--observed-at")
    options = ImportOptions(
        kind,
        observed,
        crs,
        encoding=encoding,
        part=part,
        columns=chosen,
        within=within,
        area=area and _area_code(area),
        words=_meanings(words or []),
        dry_run=dry_run,
        allow_drill=allow_drill,
    )
    results, refused = [], 0
    with open_store(store, create=True) as opened:
        kinds = ", ".join(known := importable_kinds(opened.catalogue))
        if kind and kind not in known:
            raise HonbuError(_("--as: “{kind}” is none of {kinds}").format(kind=kind, kinds=kinds))
        for path in main_files(files):
            refused += 1
            try:
                parts = import_parts(opened, path, options)
            except DrillDataError as error:
                say(f"honbu: {error}. " + _("To import it all the same, add --allow-drill"))
            except UnknownKindError as error:
                say(f"honbu: {error}. " + _("Say which with --as: {kinds}").format(kinds=kinds))
            except SeveralPartsError as error:
                say(f"honbu: {error}. " + _("Say which with --part"))
            except FileError as error:
                say(f"honbu: {error}")
            else:
                refused -= 1
                results += parts
                for result in parts:
                    _report(result, opened.catalogue, quietly=as_json)
    if dry_run:
        say(_("This was a dry run: nothing was stored."))
    if as_json:
        print_json([result.as_json() for result in results])
    if refused:
        raise typer.Exit(2)


def _meanings(words: list[str]) -> dict[str, dict[str, str]]:
    meanings: dict[str, dict[str, str]] = {}
    for text in words:
        if not (found := re.fullmatch("([^:]+):(.+)=([^=]*)", text)):
            raise HonbuError(_("--word takes PROPERTY:WORD=VALUE, as in crowding:3=満員"))
        meanings.setdefault(found[1], {})[found[2]] = found[3]
    return meanings


def _report(result: "ImportResult", catalogue: "Catalogue", *, quietly: bool) -> None:
    from console.importers import readback

    for line in [*result.warnings[:_LINES_SHOWN], *result.rejections[:_LINES_SHOWN]]:
        say(f"{result.file}: {line}")
    if (unshown := len(result.rejections) - _LINES_SHOWN) > 0:
        say(_("{count:,} more rejections are listed by --json").format(count=unshown))
    if not quietly:
        print(f"{result.file} ({result.kind}): {result.summary()}")
        states = readback.sentence(catalogue, result.kind, result.states)
        for line in filter(None, [states, readback.unread_sentence(result.unread)]):
            print(f"  {line}")


def _area_code(given: str) -> str:
    from console.geo.home_area import find_area, home_code

    if given == "home" and not home_code():
        raise HonbuError(_("there is no home area; give --area, or set one with honbu area"))
    return home_code() if given == "home" else find_area(given).code
