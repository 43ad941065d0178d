from pathlib import Path
from typing import Annotated

import typer

from console.cli.common import AtOption, StoreOption, open_store, parse_time


def run(
    out: Annotated[Path, typer.Argument(metavar="OUT.{xlsx,csv,pdf}")],
    at: AtOption = None,
    kind: Annotated[str, typer.Option(help="Only this kind of report.")] = "",
    find: Annotated[str, typer.Option(metavar="WORDS", help="Only lines with these words.")] = "",
    everything: Annotated[
        bool, typer.Option("--all", help="Also the reports that changed no state.")
    ] = False,
    store: StoreOption = None,
) -> None:
    """Write the chronology: all that was reported and ordered, in order of time."""
    from console.layers import find_layer
    from console.layers.picture import PictureLoader
    from console.operations.command.chronology import ChronologyReader, filter_entries
    from console.ui.printing import documents

    documents.prepare(out, documents.CHRONOLOGY_SUFFIXES)
    with open_store(store) as opened:
        picture = PictureLoader(opened).load(parse_time(at))
        kind = kind and find_layer(opened.catalogue, kind).kind
        entries = filter_entries(
            ChronologyReader().entries(picture), kind=kind, words=find, everything=everything
        )
        documents.save_chronology(out, entries, picture.moment.time, opened.is_drill)
