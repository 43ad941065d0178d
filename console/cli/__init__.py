"""The `honbu` command. Each module is one command, and imports what it needs only when run."""

import functools
import importlib
import io
import pkgutil
import sys
from typing import TYPE_CHECKING

from console import i18n
from console.cli._launch import open_window
from console.errors import HonbuError
from console.settings import Settings

if TYPE_CHECKING:
    import typer


@functools.cache
def commands() -> "typer.Typer":
    """Build the Typer application from this package's modules.

    A module with `run` is a command, and one with `app` is a group of commands.
    """
    import typer

    from console.cli import window

    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True)(window.run)
    for found in pkgutil.iter_modules(__path__):
        module, name = importlib.import_module(f"{__name__}.{found.name}"), found.name.rstrip("_")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        elif hasattr(module, "run") and module is not window:
            app.command(name)(module.run)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run the `honbu` command, exiting with 2 on an error that the user can put right."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows would be CP932
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    i18n.set_language(Settings.load().language or i18n.system_language())
    try:
        match sys.argv[1:] if arguments is None else arguments:
            case []:  # typer is slow to start, so the two ways to open the window go without it
                open_window(None)
            case ["--store", store] if not store.startswith("-"):
                open_window(store)
            case _:
                commands()(arguments, prog_name="honbu")
        sys.exit(0)
    except HonbuError as error:
        print(f"honbu: {error}", file=sys.stderr)
        sys.exit(2)
