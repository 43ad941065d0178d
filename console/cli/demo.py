from typing import Annotated

import typer

from console.cli._launch import open_window
from console.cli.common import say
from console.i18n import _
from console.settings import DRILL, profile_store


def run(
    store: Annotated[
        str | None, typer.Option(metavar="FILE", help="Default: the drill profile's store.")
    ] = None,
    no_window: Annotated[bool, typer.Option("--no-window", help="Only fill the store.")] = False,
    seed: Annotated[int, typer.Option(help="Another seed gives another drill.")] = 1,
) -> None:
    """Open the drill: a fictional earthquake in Kanagawa, in a store of its own."""
    from console.drill import load_drill
    from console.store import Store

    with Store(store or profile_store(DRILL), drill=True) as opened:
        load_drill(opened, seed)
    say(_("The drill is ready in {path}").format(path=opened.path))
    if not no_window:
        open_window(store, DRILL)
