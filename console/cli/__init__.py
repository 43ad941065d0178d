"""The `honbu` command. Each module is one command, and imports what it needs only when run."""

import io
import sys

import typer

from console import i18n
from console.cli import (
    bulletin,
    demo,
    feed,
    import_,
    link,
    plan,
    query,
    request,
    route,
    serve,
    simulate,
    snapshot,
    transfer,
    window,
)
from console.errors import HonbuError
from console.settings import Settings

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(window.run)
app.command("demo")(demo.run)
app.command("import")(import_.run)
app.command("query")(query.run)
app.command("transfer")(transfer.run)
app.command("route")(route.run)
app.command("plan")(plan.run)
app.command("bulletin")(bulletin.run)
app.command("simulate")(simulate.run)
app.command("snapshot")(snapshot.run)
app.command("request")(request.run)
app.command("serve")(serve.run)
app.add_typer(feed.app, name="feed")
app.add_typer(link.app, name="link")


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows would be CP932
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    i18n.set_language(Settings.load().language or i18n.system_language())
    try:
        app(arguments, prog_name="honbu")
    except HonbuError as error:
        print(f"honbu: {error}", file=sys.stderr)
        sys.exit(2)
