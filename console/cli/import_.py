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

    kinds = ", ".join(importable_kinds())
    if kind and kind not in importable_kinds():
        raise HonbuError(_("--as: “{kind}” is none of {kinds}").format(kind=kind, kinds=kinds))
    options = ImportOptions(kind, parse_time(observed_at, "--observed-at"), crs)
    results = []
    with open_store(store, create=True) as opened:
        for path in files:
            try:
                results.append(result := import_file(opened, path, options))
            except UnknownKindError as error:
                say(f"honbu: {error}. " + _("Say which with --as: {kinds}").format(kinds=kinds))
            except FileError as error:
                say(f"honbu: {error}")
            else:
                _report(result, quietly=as_json)
    if as_json:
        keys = ("file", "kind", *_COUNTS, "rejections", "warnings")
        print_json([{key: getattr(each, key) for key in keys} for each in results])
    if len(results) < len(files):
        raise typer.Exit(2)


def _report(result: "ImportResult", *, quietly: bool) -> None:
    for line in [*result.warnings[:_LINES_SHOWN], *result.rejections[:_LINES_SHOWN]]:
        say(f"{result.file}: {line}")
    if (unshown := len(result.rejections) - _LINES_SHOWN) > 0:
        say(_("{count:,} more rejections are listed by --json").format(count=unshown))
    if not quietly:
        print(f"{result.file} ({result.kind}): {result.summary()}")
