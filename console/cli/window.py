from typing import Annotated

import typer

from console import __version__
from console.cli._launch import open_window
from console.cli.common import StoreOption


def run(
    context: typer.Context,
    store: StoreOption = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """An operations console for disaster headquarters. With no command, opens the window."""
    if version:
        print(__version__)
        raise typer.Exit
    if context.invoked_subcommand is None:
        open_window(store)
    elif store is not None:
        raise typer.BadParameter("give --store after the command")
