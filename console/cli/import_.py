from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from console.cli.common import StoreOption, open_store, parse_time, print_json, say
from console.errors import HonbuError
from console.i18n import _

if TYPE_CHECKING:
    from console.importers import ImportResult

_COUNTS = ("added", "unchanged", "unlocated", "rejected")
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
        typer.Option(metavar="NAME", help="The sheet, the layer, or the file in an archive."),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="HEADING=PROPERTY", help="What a column holds."),
    ] = None,
    within: Annotated[
        str, typer.Option(metavar="NAME", help="The municipality of addresses that name none.")
    ] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print the counts as JSON.")] = False,
    store: StoreOption = None,
) -> None:
    """Import files. One that cannot be read does not stop the others."""
    from console.importers import (
        FileError,
        ImportOptions,
        UnknownKindError,
        import_file,
        importable_kinds,
    )
    from console.importers.formats.detection import main_files
    from console.importers.outcome import SeveralPartsError

    chosen = dict(column.rpartition("=")[::2] for column in columns or ())
    if "" in chosen:
        raise HonbuError(_("--column takes HEADING=PROPERTY, as in 施設=name"))
    observed = parse_time(observed_at, "--observed-at")
    options = ImportOptions(
        kind, observed, crs, encoding=encoding, part=part, columns=chosen, within=within
    )
    files, results = main_files(files), []
    with open_store(store, create=True) as opened:
        kinds = ", ".join(known := importable_kinds(opened.catalogue))
        if kind and kind not in known:
            raise HonbuError(_("--as: “{kind}” is none of {kinds}").format(kind=kind, kinds=kinds))
        for path in files:
            try:
                results.append(result := import_file(opened, path, options))
            except UnknownKindError as error:
                say(f"honbu: {error}. " + _("Say which with --as: {kinds}").format(kinds=kinds))
            except SeveralPartsError as error:
                say(f"honbu: {error}. " + _("Say which with --part"))
            except FileError as error:
                say(f"honbu: {error}")
            else:
                _report(result, quietly=as_json)
    if as_json:
        keys = ("file", "kind", *_COUNTS, "geocoded", "rejections", "warnings")
        print_json([{key: getattr(result, key) for key in keys} for result in results])
    if len(results) < len(files):
        raise typer.Exit(2)


def _report(result: "ImportResult", *, quietly: bool) -> None:
    for line in [*result.warnings[:_LINES_SHOWN], *result.rejections[:_LINES_SHOWN]]:
        say(f"{result.file}: {line}")
    if (unshown := len(result.rejections) - _LINES_SHOWN) > 0:
        say(_("{count:,} more rejections are listed by --json").format(count=unshown))
    if not quietly:
        print(f"{result.file} ({result.kind}): {result.summary()}")
