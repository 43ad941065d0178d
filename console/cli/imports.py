import time
from pathlib import Path
from typing import Annotated

import typer

from console import times
from console.cli.common import StoreOption, open_store, print_json, say
from console.i18n import _
from console.settings import Settings

app = typer.Typer(
    help="List and undo imports, end what they no longer list, or watch a folder.",
    no_args_is_help=True,
)


@app.command("list")
def list_(store: StoreOption = None) -> None:
    """List the imports that changed the store, newest first."""
    from console.importers import ledger

    with open_store(store) as opened:
        for past in ledger.past_imports(opened):
            state = _("undone") if past.is_undone else ""
            print(
                past.id,
                times.clock_text(past.time),
                past.kind,
                past.rows,
                past.file,
                state,
                sep="\t",
            )


@app.command()
def undo(
    which: Annotated[
        str | None, typer.Argument(metavar="[ID|FILE]", help="Default: the newest import.")
    ] = None,
    store: StoreOption = None,
) -> None:
    """Withdraw what an import brought, except what another import brought too."""
    from console.importers import ledger

    with open_store(store) as opened:
        past, count = ledger.undo(opened, which and Path(which).name, Settings.load().operator)
    print(_("{file}: {count:,} reports withdrawn").format(file=past.file, count=count))


@app.command()
def unlisted(
    kind: Annotated[
        str | None, typer.Argument(metavar="[KIND]", help="Default: every kind.")
    ] = None,
    end: Annotated[bool, typer.Option("--end", help="End them all, in one step.")] = False,
    by: Annotated[
        str, typer.Option(metavar="NAME", help="Who decides. Default: the last operator.")
    ] = "",
    store: StoreOption = None,
) -> None:
    """Print as JSON what newer editions of the imported lists no longer name."""
    from console.layers import find_layer
    from console.operations.entry import lists

    with open_store(store) as opened:
        kinds = [find_layer(opened.catalogue, kind).kind] if kind else None
        found = lists.load_unlisted(opened, kinds)
        if end and found:
            lists.end_unlisted(opened, found, by or Settings.load().operator)
    print_json([{"kind": s.kind, "id": s.id, "name": s.name, "status": s.state.key} for s in found])


@app.command()
def watch(
    folder: Annotated[Path, typer.Argument(exists=True, file_okay=False)],
    by_file_time: Annotated[
        bool, typer.Option("--by-file-time", help="Rows with no time take their file's.")
    ] = False,
    store: StoreOption = None,
) -> None:
    """Import each file that appears in a folder, until interrupted."""
    from console.importers import FileError
    from console.importers.watch import FolderWatch, WatchSettings

    with open_store(store, create=True) as opened:
        watching, failure = (
            FolderWatch(opened, WatchSettings(str(folder.resolve()), by_file_time)),
            "",
        )
        while True:
            try:
                arrivals, failure = watching.poll(), ""
            except FileError as error:  # a shared folder may come back
                if str(error) != failure:
                    say(f"honbu: {error}")
                arrivals, failure = [], str(error)
            for arrival in arrivals:
                if arrival.problem:
                    say(f"honbu: {arrival.path}: {arrival.problem}")
                if arrival.result:
                    print(
                        f"{arrival.path} ({arrival.result.kind}): {arrival.result.summary()}",
                        flush=True,
                    )
            time.sleep(1)
